/* The designs that need only the run's length. Each draws `size` regions of `span` consecutive
 * intervals, or all of them if there are no more. The caller frees the sample. */
#ifndef PHASEKIT_STATS_SIMPLE_DESIGNS_H
#define PHASEKIT_STATS_SIMPLE_DESIGNS_H

#include "common/base/rng.h"
#include "common/sampling/stats/sample.h"

/* Writes `size` different numbers below `units`. */
void draw_random(uint64_t *drawn, uint64_t size, uint64_t units, Rng *rng);

/* The method is one of three.
 * METHOD_RANDOM draws without replacement; with one seed, a larger sample holds every smaller one.
 * With a span above 1 it is the cluster sampling of Conte et al. (1996).
 * METHOD_SECTIONS draws one region from each of `size` equal parts of the run.
 * METHOD_SYSTEMATIC takes regions at even steps from a random start. */
Sample sample_simply(const Population *population, Method method, uint64_t size, uint64_t span,
                     uint64_t seed);

#endif
