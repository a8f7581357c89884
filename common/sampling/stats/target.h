/* Sampling to a target: whether a sample's bounds meet it, and how large a sample would. */
#ifndef PHASEKIT_STATS_TARGET_H
#define PHASEKIT_STATS_TARGET_H

#include "common/sampling/stats/sample.h"
#include "common/sampling/stats/survey.h"

typedef struct {
    double error, confidence;
    uint64_t drawn, units;
    /* Of the figures required so far. Without intervals it is not met, and 0 points are needed. */
    bool met;
    uint64_t points_needed;
} Target;

Target target_new(const Design *design, double error, double confidence);
/* The sample size that this figure needs, which exceeds the present one exactly when its bound is
 * too wide. 0 if it has no interval from the design. */
uint64_t target_size_for(const Target *target, Estimate estimate);
void target_require(Target *target, Estimate estimate);
/* The points of a first round, which are more on a long run. */
uint64_t target_first_size(const Population *population);
/* How many points the round after `sample` should have in all. The target is not met, and needs
 * some. */
uint64_t target_next_size(const Target *target, const Population *population, const Sample *sample);

#endif
