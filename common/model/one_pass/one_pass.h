/* Sampling a run as it goes by, with no profile: each method takes a rig from the run's start to
 * its end, and says where to measure. Faults in the run fail the tool. */
#ifndef PHASEKIT_ONE_PASS_ONE_PASS_H
#define PHASEKIT_ONE_PASS_ONE_PASS_H

#include "common/model/warmup/plan.h"
#include "common/model/warmup/rig.h"

/* Borrows the rig. */
typedef struct {
    Rig *rig;
    uint64_t unit_length, longest_run; /* in instructions */
    double budget;                     /* the share of the run to simulate in detail */
    uint64_t seed;
    void *context;
    /* Measures the unit at the rig's position, which stands for `units` like it. */
    void (*measure)(void *context, double units);
} OnePass;

/* Khan et al. (2010). `mode` is WARM_ADAPTIVE, or WARM_THRESHOLD for the variant that keeps no
 * average. */
void transparent_sampling(const OnePass *pass, WarmMode mode);
/* Units lie anywhere, or at a fixed period, or one anywhere in each period. The last stratifies the
 * run by time, which follows its phases, and cannot fall into step with a loop. */
typedef enum { SPACING_RANDOM, SPACING_SYSTEMATIC, SPACING_SECTIONS } Spacing;

/* Every unit has the same chance, and the same warm-up. */
void periodic_sampling(const OnePass *pass, const WarmPlan *plan, Spacing spacing);

#endif
