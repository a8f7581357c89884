/* The layout behind PointSet, for the clustering code alone.
 *
 * Points are sorted so that near ones lie together, then cut into packs of LANES. A pack is stored
 * dimension by dimension, so one vector instruction serves many points, and it has a bounding ball,
 * so one distance can rule a centre out for all of them. */
#ifndef PHASEKIT_CLUSTER_POINT_SET_H
#define PHASEKIT_CLUSTER_POINT_SET_H

#include "common/sampling/cluster/kmeans.h"

enum { LANES = 16 };

/* A slot is one lane of one pack. Slots from `count` on repeat the last point and weigh nothing. */
struct PointSet {
    size_t count, dimensions, pack_count;
    float *packs;
    size_t *origins;      /* each slot's row in the Space */
    double *weights;      /* by slot, averaging 1 */
    float *lane_weights;  /* the same, rounded */
    float *balls, *radii; /* of each pack; the balls' centres are themselves packed */
};

static inline size_t packs_for(size_t count)
{
    return (count + LANES - 1) / LANES;
}

/* Where a packed row's first coordinate lies. The others follow at steps of LANES. */
static inline size_t packed_at(size_t slot, size_t dimensions)
{
    return slot / LANES * LANES * dimensions + slot % LANES;
}

static inline void pack_row(float *packs, size_t slot, size_t dimensions, const float *row)
{
    for (size_t d = 0; d < dimensions; d++)
        packs[packed_at(slot, dimensions) + d * LANES] = row[d];
}

static inline void unpack_row(const float *packs, size_t slot, size_t dimensions, float *row)
{
    for (size_t d = 0; d < dimensions; d++)
        row[d] = packs[packed_at(slot, dimensions) + d * LANES];
}

#endif
