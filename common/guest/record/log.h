/* The log of a guest's run: all that the outside did to the guest, between stretches of execution.
 * A recording and a checkpoint are both such a log, in chunks that hold whole records;
 * phasekit-recording(5) gives the bytes. A malformed record fails the tool. */
#ifndef PHASEKIT_RECORD_LOG_H
#define PHASEKIT_RECORD_LOG_H

#include "common/guest/engine/isa/isa.h"
#include "common/guest/engine/space/space.h"
#include "common/source/driver.h"

/* Streams hold these numbers: add to them, never renumber. */
typedef enum {
    RECORD_END = 1,
    RECORD_RUN,
    RECORD_COUNTING,
    RECORD_REGISTERS,
    RECORD_MAP,
    RECORD_UNMAP,
    RECORD_PROTECT,
    RECORD_DISCARD,
    RECORD_MOVE,
    RECORD_WRITE,
    RECORD_WORDS,
    RECORD_TYPE_END
} RecordType;

typedef struct {
    RecordType type;
    uint64_t address;
    uint64_t length; /* in bytes; for a run, in instructions */
    /* A protection, a move's target, whether to count, or hart_check() at the end of a run. */
    uint64_t value;
    const uint8_t *bytes; /* borrowed: `length` of them, for registers, writes and words */
} Record;

/* Zeroed but for the first two, a writer is ready. */
typedef struct {
    const Isa *isa;
    ChunkWriter sink;
    Buffer chunk;
    uint64_t stretch; /* instructions executed and not yet logged: the owner adds to it */
} LogWriter;

void log_put(LogWriter *log, const Record *record);
/* Logs the stretch, unless it is empty, as ending with these registers. */
void log_end_stretch(LogWriter *log, const Hart *hart);
/* Logs the registers in which the harts differ, if there are any. */
void log_put_registers(LogWriter *log, const Hart *before, const Hart *after);
/* Adds the end record, passes on the last chunk and frees the buffer. */
void log_finish(LogWriter *log);

/* The record borrows from the cursor's bytes. */
Record log_get(Cursor *in);
/* Applies a RECORD_REGISTERS that was read from `origin`. */
void record_set_registers(const Record *record, const Isa *isa, Hart *hart, const char *origin);
/* Applies a record from RECORD_MAP to RECORD_WRITE. False if the space refuses it. */
bool record_change_space(const Record *record, AddressSpace *space);

/* A hash of every register, by which a replay knows that it is on track. */
uint32_t hart_check(const Isa *isa, const Hart *hart);

#endif
