/* Replays a log, be it a whole recording or a checkpoint, with no kernel and no host file.
 *
 * The log is not trusted. One that is malformed fails the tool, as does a guest that faults or
 * whose registers are not those recorded at the end of a stretch. */
#ifndef PHASEKIT_REPLAY_REPLAY_H
#define PHASEKIT_REPLAY_REPLAY_H

#include "common/guest/record/log.h"
#include "common/guest/replay/runner.h"

/* A step either executes instructions or applies one record, never both. */
typedef struct {
    Runner runner;
    Guest guest;
    ChunkReader log;
    Cursor chunk;
    uint64_t stretch_left; /* instructions before the next record */
    uint64_t stretch_check;
    uint64_t executed;
    int engine;
    bool opening;         /* a checkpoint's first mappings are being laid over another's */
    uint64_t opened_end;  /* of the latest of those */
    uint64_t checkpoints; /* that this guest has held */
    uint64_t faults_at_start, faults_allowed;
    /* Optional: sees each record but runs and the end, before it is applied. */
    void (*observe)(void *context, const Record *record);
    void *context;
} Replay;

/* Release it by closing its runner. The arguments are those of guest_init(). */
Replay *replay_open(const Isa *isa, ChunkReader log, int engine, bool long_run);
/* Reads on to where `executed` instructions have run, and neither runs nor applies anything. */
void replay_pass_over(Replay *replay, uint64_t executed);
/* Goes on to another checkpoint, as a new replay would. The last one need not have ended. */
void replay_reopen(Replay *replay, ChunkReader log);

#endif
