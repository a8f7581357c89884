/* One region of a threaded program, from its checkpoint: caches are rebuilt, the threads warm them
 * and the predictors in lockstep, and from the detailed warm-up on, time decides every race. */
#ifndef PHASEKIT_MULTICORE_THREADS_REGION_H
#define PHASEKIT_MULTICORE_THREADS_REGION_H

#include "common/model/multicore/chip.h"
#include "common/source/driver.h"

typedef struct {
    /* Summed over the cores, each of which counts all the cycles that the region took. */
    double counts[SIMULATOR_MAX_COUNTERS];
    /* The cycles by which each core has fallen behind its progress in lockstep; negative if it is
     * ahead. What a core loses in every region, the others must wait for in the end. */
    double lags[MEMORY_MAX_CORES];
} RegionCost;

/* `threads` has just been restored, and stays the caller's. The last `detailed` of the warm-up, or
 * all of it if that is less, is simulated in detail. */
RegionCost threads_measure(const Machine *machine, const char *model, ThreadedRegion *threads,
                           Region region, uint64_t detailed);

#endif
