/* The inner loops of projection and clustering, built once for each vector width.
 *
 * Every build does the same IEEE operations on each of LANES lanes, with no fused multiply-add and
 * no sum across lanes, so all give the same bits. Arrays of lanes are aligned to PACK_ALIGNMENT. */
#ifndef PHASEKIT_CLUSTER_KERNELS_H
#define PHASEKIT_CLUSTER_KERNELS_H

#include "common/sampling/cluster/point_set.h"
#include "common/sampling/cluster/projection.h"

enum { PACK_ALIGNMENT = LANES * sizeof(float) };

/* Distances that enter a bound are stretched by this, far more than their rounding error. */
#define ROUNDING_ALLOWANCE 1.0001F

/* The hash of LANES columns of a projection matrix: odd factors for each half of a 64-bit key. */
struct ColumnKeys {
    _Alignas(PACK_ALIGNMENT) uint32_t low[LANES];
    uint32_t high[LANES];
};

/* How near each point is to the centres chosen so far. */
typedef struct {
    float *squares; /* by slot: the squared distance to the nearest */
    /* By pack, and 0 beyond the last: a centre whose squared distance to the middle of the pack's
     * ball is at least this is the nearest for none of its points. */
    float *reaches;
} Coverage;

/* Lloyd's assignment of points to centres, with Elkan's (2003) bounds kept by pack, not by point.
 */
typedef struct {
    const PointSet *points;
    size_t stride;  /* k, rounded up to whole packs */
    float *centres; /* row by row */
    float *moves;   /* how far each centre went since the last assignment */
    /* For each pack, `stride` lower bounds: by how much that centre is further than their own from
     * those of the pack's points that belong to another. Infinite beyond k. */
    float *margins;
    uint32_t *labels;   /* by slot */
    uint32_t *suspects; /* scratch: `stride` centres */
    float *squares;     /* scratch: LANES for each suspect */
} Assignment;

typedef struct {
    /* Adds each count times its id's row of the matrix, in 16-bit integers, to LANES sums. */
    void (*project)(const ColumnKeys *keys, uint64_t salt, const Frequency *terms, size_t count,
                    double *sums);
    /* Squared distances from `point` to every lane of `count` packs. */
    void (*measure)(const float *packs, size_t count, size_t dimensions, const float *point,
                    float *squares);
    /* Turns squared distances, whole packs of them, into how far each is beyond `reach`. */
    void (*beyond)(float *squares, size_t count, float reach);
    /* Lists the packs that a new centre could serve, and returns how many they are. */
    size_t (*within_reach)(const PointSet *points, const Coverage *coverage, const float *centre,
                           size_t *packs);
    /* By how much a new centre would lower the distortion of every `step`th listed pack. */
    double (*gain)(const PointSet *points, const Coverage *coverage, const float *centre,
                   const size_t *packs, size_t count, size_t step);
    /* Brings one pack's margins up to date. Returns a bit for each lane whose label must change,
     * having put each lane's nearest centre, the first of equals, in `nearest`. */
    unsigned (*reassign)(const Assignment *assignment, size_t pack, uint32_t *nearest);
} Kernels;

extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;

/* The widest that the host has, up to what PHASEKIT_VECTOR names; a wrong name fails the tool. */
const Kernels *kernels_chosen(void);

static inline float largest_lane(const float *lanes)
{
    float largest = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        largest = lanes[lane] > largest ? lanes[lane] : largest;
    return largest;
}

#endif
