/* Tells how many of a region's mispredictions may be due to a short warm-up.
 *
 * A predictor learns over many uses, so counting first uses says little. Instead an understudy of
 * each machine's predictor gets only the last quarter of the warm-up. What it misses more is what
 * the other three quarters taught. That is no less than what is left to learn, if the excess falls
 * at least as the square root of the warm-up. A Rehearsal stands between a rig and its source, and
 * must not move while it does. Only allocation can fail. */
#ifndef PHASEKIT_WARMUP_REHEARSAL_H
#define PHASEKIT_WARMUP_REHEARSAL_H

#include "common/model/branch/branch_unit.h"
#include "common/model/warmup/rig.h"

/* A shorter warm-up teaches too little to tell by, and leaves first uses to count. */
enum { REHEARSAL_LEAST_WARMUP = 100000 };

typedef struct {
    BranchUnit unit;
    uint64_t misses, cold_misses; /* its own and the machine's, before the region */
} Understudy;

typedef struct {
    Source tap, *source;
    Rig *rig;
    Understudy *understudies;
    Sieve sieve;
    uint64_t position, from;
} Rehearsal;

/* The region at `start` will be warmed for `warmup` instructions, and the rig has seen none yet. */
void rehearsal_begin(Rehearsal *rehearsal, Rig *rig, uint64_t start, uint64_t warmup);
/* At the region's start. */
void rehearsal_enter_region(Rehearsal *rehearsal);
/* Puts the count in each row of rig_measure(), as branch.unwarmed, and gives the rig its source. */
void rehearsal_end(Rehearsal *rehearsal, double *rows);

#endif
