/* A source yields the instructions of one run, in order, to a timing model.
 *
 * Whoever opens a source closes it. A source is used by one thread at a time, but several may run
 * at once. A guest fault, a failed exit status or a replay that diverges ends the tool through
 * fail(). */
#ifndef PHASEKIT_SOURCE_SOURCE_H
#define PHASEKIT_SOURCE_SOURCE_H

#include "common/source/insn.h"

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

#endif
