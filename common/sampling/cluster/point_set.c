#include "common/sampling/cluster/point_set.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/cluster/kernels.h"

enum { SPLIT_SAMPLE = 24 };

typedef struct {
    size_t dimension;
    float value;
} Split;

/* The mean of the dimension that varies most, judged from evenly spaced rows. */
static Split choose_split(const Space *space, const size_t *rows, size_t count)
{
    size_t taken = min_u64(count, SPLIT_SAMPLE), step = count / taken;
    Split best = {0};
    double widest = -1;
    for (size_t d = 0; d < space->dimensions; d++) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < taken; i++) {
            double value = space_row(space, rows[i * step])[d];
            sum += value;
            squares += value * value;
        }
        double mean = sum / (double)taken, spread = squares - sum * mean;
        if (spread > widest) {
            widest = spread;
            best = (Split){d, (float)mean};
        }
    }
    return best;
}

/* Returns how many rows lie below the split; they come first. */
static size_t partition(const Space *space, size_t *rows, size_t count, Split split)
{
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        size_t row = rows[i];
        rows[i] = rows[below];
        rows[below] = row;
        below += space_row(space, row)[split.dimension] < split.value;
    }
    return below;
}

/* The order of a k-d tree's leaves. Only the smaller side recurses, which bounds the depth. */
static void sort_by_nearness(const Space *space, size_t *rows, size_t count)
{
    while (count > LANES) {
        size_t below = partition(space, rows, count, choose_split(space, rows, count));
        if (below == 0 || below == count)
            below = count / 2;
        if (below < count - below) {
            sort_by_nearness(space, rows, below);
            rows += below;
            count -= below;
        } else {
            sort_by_nearness(space, rows + below, count - below);
            count = below;
        }
    }
}

static void set_weights(PointSet *points, const double *weights)
{
    double total = 0;
    for (size_t i = 0; weights && i < points->count; i++)
        total += weights[i];
    for (size_t slot = 0; slot < points->count; slot++) {
        points->weights[slot] =
            weights ? weights[points->origins[slot]] / total * (double)points->count : 1;
        points->lane_weights[slot] = (float)points->weights[slot];
    }
}

static void set_balls(PointSet *points)
{
    size_t dimensions = points->dimensions;
    const Kernels *kernels = kernels_chosen();
    float *middle = xcalloc(dimensions, sizeof *middle);
    for (size_t pack = 0; pack < points->pack_count; pack++) {
        const float *lanes = points->packs + pack * LANES * dimensions;
        for (size_t d = 0; d < dimensions; d++) {
            float sum = 0;
            for (size_t lane = 0; lane < LANES; lane++)
                sum += lanes[d * LANES + lane];
            middle[d] = sum / LANES;
        }
        pack_row(points->balls, pack, dimensions, middle);
        _Alignas(PACK_ALIGNMENT) float squares[LANES];
        kernels->measure(lanes, 1, dimensions, middle, squares);
        points->radii[pack] = sqrtf(largest_lane(squares)) * ROUNDING_ALLOWANCE;
    }
    free(middle);
}

PointSet *point_set_new(const Space *space, const double *weights)
{
    size_t count = space->count, dimensions = space->dimensions;
    size_t pack_count = packs_for(count), slots = pack_count * LANES;
    PointSet *points = xmalloc(sizeof *points);
    *points = (PointSet){
        .count = count,
        .dimensions = dimensions,
        .pack_count = pack_count,
        .packs = xcalloc_aligned(slots, dimensions * sizeof(float)),
        .origins = xcalloc(slots, sizeof(size_t)),
        .weights = xcalloc(slots, sizeof(double)),
        .lane_weights = xcalloc_aligned(slots, sizeof(float)),
        .balls = xcalloc_aligned(packs_for(pack_count) * LANES, dimensions * sizeof(float)),
        .radii = xcalloc(pack_count, sizeof(float)),
    };
    for (size_t i = 0; i < count; i++)
        points->origins[i] = i;
    sort_by_nearness(space, points->origins, count);
    for (size_t slot = 0; slot < slots; slot++) {
        size_t row = points->origins[min_u64(slot, count - 1)];
        pack_row(points->packs, slot, dimensions, space_row(space, row));
    }
    set_weights(points, weights);
    set_balls(points);
    return points;
}

void point_set_free(PointSet *points)
{
    free(points->packs);
    free(points->origins);
    free(points->weights);
    free(points->lane_weights);
    free(points->balls);
    free(points->radii);
    free(points);
}
