/* One checkpoint from its stored state to its measurement: restore, warm, simulate.
 * A checkpoint that is damaged fails the tool. */
#ifndef PHASEKIT_WARMUP_RESTORED_H
#define PHASEKIT_WARMUP_RESTORED_H

#include "common/model/warmup/plan.h"
#include "common/model/warmup/rig.h"
#include "common/source/storage.h"

/* Restores checkpoints of one run, one after another, on one thread. */
typedef struct {
    const Driver *driver;
    const Storage *storage;
    int engine;
    uint64_t likely_lines; /* from restored_likely_lines() */
    Source *used;          /* the last, if the driver can restore over it; owned */
} Restorer;

/* How much of a recency order is likely to fill every set of every cache of these machines. */
uint64_t restored_likely_lines(const Machine *machines, size_t count);
/* Writes rows as rig_measure() does. False if the checkpoint ends before its region does. */
bool restored_measure(Restorer *restorer, const void *checkpoint, Region region,
                      const WarmPlan *plan, Rig *rig, double *rows);
/* Only warms, from recency. That leaves the rig at the region's start, and without a source; or
 * earlier, if the checkpoint ends too soon. */
void restored_warm(Restorer *restorer, const void *checkpoint, Region region, const WarmPlan *plan,
                   Rig *rig);
void restorer_free(Restorer *restorer);

#endif
