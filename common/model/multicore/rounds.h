/* What programs cost in a mix and alone, when each is known by weighted regions.
 *
 * A round runs one region of each core's program side by side. Every region has at least one round,
 * and further ones go to the regions in which the program spends most time, as those are what the
 * other cores meet most. Each core takes its rounds in its own fixed random order. A whole program
 * is a single region, so a mix of whole programs is a single round. Failures are those of mix.h. */
#ifndef PHASEKIT_MULTICORE_ROUNDS_H
#define PHASEKIT_MULTICORE_ROUNDS_H

#include "common/model/multicore/mix.h"

typedef struct {
    MixJob job;
    double instructions; /* of the program's, that the region stands for */
} MixRegion;

typedef struct {
    MixRegion *regions;
    size_t region_count;
} MixProgram;

typedef struct {
    const Machine *machines;
    size_t machine_count;
    const char *model;
    const MixProgram *programs; /* core c runs number c modulo their count */
    unsigned program_count, cores, threads;
} MixPlan;

/* For a whole program on one core. */
typedef struct {
    double counts[SIMULATOR_MAX_COUNTERS]; /* in the mix */
    double cycles_alone;                   /* with the same machine to itself */
    double detailed_instructions;          /* in the mix, before any restart */
} MixCost;

/* Returns the costs by machine, then core. The caller frees them. */
MixCost *rounds_run(const MixPlan *plan);

#endif
