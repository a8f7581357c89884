/* Reads the instructions of an RV64 STF trace, plain or packed, once from start to end. Values of
 * registers and memory are passed over. A trace that is cut short, damaged or of another
 * instruction set fails the tool. */
#ifndef PHASEKIT_STF_READER_H
#define PHASEKIT_STF_READER_H

#include <stdbool.h>

#include "common/base/input.h"

enum { STF_MAX_ACCESSES = 384, STF_MAX_ACCESS_BYTES = 64 };

typedef struct {
    uint64_t address;
    uint8_t size;
    bool writes;
} StfAccess;

typedef struct {
    uint64_t pc;
    uint32_t opcode;
    uint8_t length;
    bool has_target; /* it transferred control itself, and not by a trap */
    uint64_t target;
    size_t access_count; /* neighbours are joined */
    StfAccess accesses[STF_MAX_ACCESSES];
} StfInstruction;

typedef struct StfReader StfReader;

/* Leaves the bytes to be read. */
bool stf_recognises(Input *input);
/* Borrows the input. */
StfReader *stf_open(Input *input);
/* False at the end. */
bool stf_read(StfReader *reader, StfInstruction *instruction);
void stf_close(StfReader *reader);

#endif
