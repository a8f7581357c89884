/* Multi-program mixes: one job on each core, competing for the last level and for memory.
 *
 * A job that has been measured starts again, unmeasured, until all have been, so that none runs on
 * an emptier machine. A source that ends before its region does fails the tool. */
#ifndef PHASEKIT_MULTICORE_MIX_H
#define PHASEKIT_MULTICORE_MIX_H

#include "common/model/multicore/chip.h"
#include "common/source/storage.h"

typedef struct {
    const char *name; /* for messages */
    const Storage *storage;
    const void *stored;
    Source *(*play)(ChunkReader reader, int engine); /* a driver's `replay` or `restore` */
    int engine;
    uint64_t position; /* instructions of the run before the first; at 0, empty tables are true */
    /* Instructions, in this order. At least one is measured. */
    uint64_t functional_warmup, detailed_warmup, measured;
    double expected_cpi; /* in this company: it sets the pace of functional warming */
    uint64_t line_age;   /* likewise, as in port.h: it sets the first share of the shared cache */
    bool in_background;  /* it only keeps the others company, and is not waited for */
} MixJob;

/* Writes what each job's measured instructions counted. One job alone gives its baseline. */
void mix_run(const Machine *machine, const char *model, const MixJob *jobs, unsigned job_count,
             CoreCounters *counted);

#endif
