/* Multi-program mixes: one job on each core, competing for the last level and for memory.
 *
 * A job that has been measured starts again, unmeasured, until all have been, so that none runs on
 * an emptier machine. A source that ends before its region does fails the tool. */
#ifndef PHASEKIT_MULTICORE_MIX_H
#define PHASEKIT_MULTICORE_MIX_H

#include "common/multicore/chip.h"
#include "common/source/source.h"

typedef struct {
    const char *name; /* for messages */
    void *context;
    /* The same instructions from their start, each time. At most one is open at once. */
    Source *(*open)(void *context);
    const Recency *recency; /* at that start, or NULL */
    bool starts_run;        /* no instruction came before, so empty tables are the truth */
    /* Instructions, in this order. At least one is measured. */
    uint64_t functional_warmup, detailed_warmup, measured;
} MixJob;

/* Writes what each job's measured instructions counted. One job alone gives its baseline. */
void mix_run(const Machine *machine, const char *model, const MixJob *jobs, unsigned job_count,
             CoreCounters *counted);

#endif
