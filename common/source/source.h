/* A source yields the instructions of one run, in order, to a timing model.
 *
 * Whoever opens a source closes it. A source is used by one thread at a time, but several may run
 * at once. A guest fault, a failed exit status or a replay that diverges ends the tool through
 * fail(). */
#ifndef PHASEKIT_SOURCE_SOURCE_H
#define PHASEKIT_SOURCE_SOURCE_H

#include "common/source/insn.h"
#include "common/source/recency.h"

typedef struct Source Source;
struct Source {
    /* At least one and at most `limit` instructions, valid until the next call; none at the end. */
    InsnBatch (*next)(Source *source, uint64_t limit);
    /* Passes over instructions at full speed. Returns how many: fewer only at the end. */
    uint64_t (*skip)(Source *source, uint64_t instructions);
    void (*close)(Source *source);
};

typedef enum { CORE_RAN, CORE_IDLE, CORE_PROGRAM_ENDED } CoreActivity;

/* A live program whose threads run on several cores. The caller always steps the core that is
 * furthest behind in simulated time, so that time decides every race between threads. */
typedef struct ThreadedSource ThreadedSource;
struct ThreadedSource {
    /* Runs at most `limit` instructions of the thread on `core`, placing a runnable thread there
     * if it has none. `nanoseconds` is that core's simulated time, which drives the guest's
     * clocks and timeouts. The batch is valid until the next call. */
    CoreActivity (*step)(ThreadedSource *source, unsigned core, uint64_t nanoseconds,
                         uint64_t limit, InsnBatch *batch);
    void (*close)(ThreadedSource *source);
};

/* Such a program, restored from a checkpoint. Positions count work: the instructions that it
 * executes whatever the schedule, so not those of spinning. */
typedef struct ThreadedRegion ThreadedRegion;
struct ThreadedRegion {
    ThreadedSource source;
    /* The caller's to set: there the source behaves as if the program had ended. One that really
     * ends too early fails the tool. */
    uint64_t stop;
    unsigned cores;
    double doubt;                 /* the share by which the run's work was seen to vary after all */
    const uint64_t *work_by_core; /* since the checkpoint */
    const uint64_t *even_shares;  /* of the measured region, when all cores ran at one speed */
    /* At the checkpoint, for the newest `lines`. Call it once, and free the touches. */
    SharedOrder (*order)(ThreadedRegion *region, uint64_t lines);
    /* For before the first step in time: runs the core whose turn it is at that one speed. */
    CoreActivity (*step_evenly)(ThreadedRegion *region, unsigned *core, InsnBatch *batch);
};

#endif
