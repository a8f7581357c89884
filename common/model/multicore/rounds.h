/* What programs cost in a mix and alone, when each is known by some of its regions.
 *
 * Every region is measured in a round of its own. The other cores then run what their programs
 * would be running at that time in the whole mix, which all begin together (after Van Biesbrouck et
 * al., 2004). Those times follow from the regions' speeds: alone at first, and then as a first set
 * of rounds found them. Whole programs are one region each, and share a single round. Failures are
 * those of mix.h. */
#ifndef PHASEKIT_MULTICORE_ROUNDS_H
#define PHASEKIT_MULTICORE_ROUNDS_H

#include "common/model/multicore/mix.h"

typedef struct {
    MixJob *regions; /* all their warm-up is given as functional */
    size_t region_count;
    /* For each of the run's intervals, the region that is most like it. */
    size_t *stand_ins;
    size_t interval_count;
    uint64_t interval_length;
} MixProgram;

typedef struct {
    const Machine *machines;
    size_t machine_count;
    const char *model;
    const MixProgram *programs; /* core c runs number c modulo their count */
    unsigned program_count, cores, threads;
} MixPlan;

/* Of one region on one core. */
typedef struct {
    CoreCounters counted;  /* in the mix */
    uint64_t cycles_alone; /* with the same machine to itself */
    uint64_t detailed_instructions;
} RoundCost;

/* Returns an array for each machine, then core, with a cost for each region. The caller frees them
 * all. */
RoundCost **rounds_run(const MixPlan *plan);

#endif
