/* A process whose threads run on several simulated cores.
 *
 * The guest is told of that many processors. What the Launch leaves out (skipped instructions, and
 * those outside the region of interest) runs at full speed, as does any time for which every thread
 * sleeps: neither costs simulated time. A failed exit status fails the tool. */
#ifndef PHASEKIT_LINUX_THREADED_H
#define PHASEKIT_LINUX_THREADED_H

#include "common/guest/linux/selection.h"

enum { THREADED_BATCH = 4096 };

/* One run of the engine, before the kernel has served what stopped it. */
typedef struct {
    unsigned core;
    bool counted;
    uint64_t instructions, next_pc;
    InsnBatch batch;         /* empty unless records were asked for */
    const uint64_t *touches; /* otherwise these, if they are logged */
    size_t touch_count;
} Stint;

typedef struct {
    ThreadedSource source;
    Process *process;
    Selection selection;
    /* Optional. It may end the run at once, by setting selection.ended. */
    void (*observe)(void *observer, const Stint *stint);
    void *observer;
    uint64_t *touches; /* NULL until threaded_log_touches() */
    uint64_t lead;     /* of the running core's own clock over the scheduler's */
    bool timed;        /* the source has been stepped, and its time began then */
    Insn records[THREADED_BATCH + ISA_MAX_RECORDS];
} Threaded;

/* Takes the process and its Effects over: closing the source releases them. */
Threaded *threaded_adopt(Process *process);
void threaded_log_touches(Threaded *threaded);
/* As the source's `step`, for a caller that keeps the scheduler's time itself. Without
 * `with_records` the batch only counts its instructions. */
CoreActivity threaded_run(Threaded *threaded, unsigned core, uint64_t limit, bool with_records,
                          InsnBatch *batch);

/* From 1 to 64 cores. The Launch must outlive the source. */
ThreadedSource *threaded_launch(const Isa *isa, const Launch *launch, unsigned cores);

#endif
