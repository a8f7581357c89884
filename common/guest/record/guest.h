/* A guest with no kernel: an address space, an engine, the running hart, and how it is
 * observed. The live process and the replay of its log both drive one. */
#ifndef PHASEKIT_RECORD_GUEST_H
#define PHASEKIT_RECORD_GUEST_H

#include "common/guest/engine/engine.h"

typedef enum { WATCH_NOTHING, WATCH_RECORDS, WATCH_UNDOABLE, WATCH_TOUCHES } Watch;

typedef struct {
    const Isa *isa;
    AddressSpace *space;
    Engine *engine;
    Hart hart;
    Watch watch;
    /* Where the next record goes, in the observer's arrays: see engine_run_undoable(). */
    Insn *records;
    uint64_t *overwritten;
} Guest;

/* `engine` is an EngineChoice. A long run gains from huge pages; a checkpoint does not. */
void guest_init(Guest *guest, const Isa *isa, int engine, bool long_run);
void guest_free(Guest *guest);
Stop guest_run(Guest *guest, uint64_t budget);

#endif
