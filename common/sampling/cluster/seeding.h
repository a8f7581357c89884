/* The centres from which k-means starts. */
#ifndef PHASEKIT_CLUSTER_SEEDING_H
#define PHASEKIT_CLUSTER_SEEDING_H

#include "common/base/rng.h"
#include "common/sampling/cluster/kmeans.h"

/* Fills up to k rows of `centres` with distinct points that have weight, and returns how many.
 * `distortion` is what they leave. */
uint32_t seeding_choose(const PointSet *points, uint32_t k, Rng rng, float *centres,
                        double *distortion);

#endif
