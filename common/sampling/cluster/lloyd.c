#include "common/sampling/cluster/lloyd.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/sampling/cluster/kernels.h"

typedef struct {
    double weight;
    size_t members; /* that have weight */
    bool changed;
} Tally;

struct Lloyd {
    Assignment assignment;
    const Kernels *kernels;
    uint32_t k;
    EmptyRule rule;
    Tally *tallies;
    double *sums;  /* k rows of weighted coordinates, kept up to date as points come and go */
    float *target; /* scratch: one row */
    unsigned iterations;
    bool settled;
};

static float *centre_of(const Lloyd *lloyd, size_t cluster)
{
    return lloyd->assignment.centres + cluster * lloyd->assignment.points->dimensions;
}

/* Adds a slot to a cluster, or with a sign of -1 takes it out. */
static void count_slot(Lloyd *lloyd, size_t slot, uint32_t cluster, int sign)
{
    const PointSet *points = lloyd->assignment.points;
    double weight = sign * points->weights[slot];
    if (weight == 0)
        return;
    const float *point = points->packs + packed_at(slot, points->dimensions);
    double *sums = lloyd->sums + cluster * points->dimensions;
    for (size_t d = 0; d < points->dimensions; d++)
        sums[d] += weight * point[d * LANES];
    Tally *tally = &lloyd->tallies[cluster];
    *tally = (Tally){tally->weight + weight, tally->members + (size_t)sign, true};
}

/* Gives a pack to the centre nearest its ball, and bounds the others by the ball. */
static void guess_pack(Lloyd *lloyd, size_t pack, const float *packed_centres)
{
    const Assignment *assignment = &lloyd->assignment;
    const PointSet *points = assignment->points;
    size_t dimensions = points->dimensions;
    float *margins = assignment->margins + pack * assignment->stride;
    unpack_row(points->balls, pack, dimensions, lloyd->target);
    lloyd->kernels->measure(packed_centres, packs_for(lloyd->k), dimensions, lloyd->target,
                            margins);
    uint32_t nearest = 0;
    float least = INFINITY;
    for (uint32_t cluster = 0; cluster < lloyd->k; cluster++) {
        if (margins[cluster] < least) {
            least = margins[cluster];
            nearest = cluster;
        }
    }
    lloyd->kernels->measure(points->packs + pack * LANES * dimensions, 1, dimensions,
                            centre_of(lloyd, nearest), assignment->squares);
    float reach =
        points->radii[pack] + sqrtf(largest_lane(assignment->squares)) * ROUNDING_ALLOWANCE;
    lloyd->kernels->beyond(margins, assignment->stride, reach);
    for (size_t cluster = lloyd->k; cluster < assignment->stride; cluster++)
        margins[cluster] = INFINITY;
    for (size_t lane = 0; lane < LANES; lane++)
        assignment->labels[pack * LANES + lane] = nearest;
}

static void assign_afresh(Lloyd *lloyd)
{
    const Assignment *assignment = &lloyd->assignment;
    const PointSet *points = assignment->points;
    float *packed = xcalloc_aligned(assignment->stride, points->dimensions * sizeof(float));
    for (uint32_t cluster = 0; cluster < lloyd->k; cluster++)
        pack_row(packed, cluster, points->dimensions, centre_of(lloyd, cluster));
    for (size_t pack = 0; pack < points->pack_count; pack++) {
        guess_pack(lloyd, pack, packed);
        uint32_t nearest[LANES], *labels = assignment->labels + pack * LANES;
        if (lloyd->kernels->reassign(assignment, pack, nearest))
            memcpy(labels, nearest, sizeof nearest);
        for (size_t lane = 0; lane < LANES; lane++)
            count_slot(lloyd, pack * LANES + lane, labels[lane], 1);
    }
    free(packed);
}

Lloyd *lloyd_new(const PointSet *points, const float *centres, uint32_t k, EmptyRule rule)
{
    size_t stride = packs_for(k) * LANES, dimensions = points->dimensions;
    Lloyd *lloyd = xmalloc(sizeof *lloyd);
    *lloyd = (Lloyd){
        .assignment = {.points = points,
                       .stride = stride,
                       .centres = xmemdup(centres, k, dimensions * sizeof(float)),
                       .moves = xcalloc_aligned(stride, sizeof(float)),
                       .margins = xcalloc_aligned(points->pack_count, stride * sizeof(float)),
                       .labels = xcalloc_aligned(points->pack_count, LANES * sizeof(uint32_t)),
                       .suspects = xcalloc(stride, sizeof(uint32_t)),
                       .squares = xcalloc_aligned(stride, LANES * sizeof(float))},
        .kernels = kernels_chosen(),
        .k = k,
        .rule = rule,
        .tallies = xcalloc(k, sizeof(Tally)),
        .sums = xcalloc(k, dimensions * sizeof(double)),
        .target = xcalloc(dimensions, sizeof(float)),
    };
    assign_afresh(lloyd);
    return lloyd;
}

void lloyd_free(Lloyd *lloyd)
{
    free(lloyd->assignment.centres);
    free(lloyd->assignment.moves);
    free(lloyd->assignment.margins);
    free(lloyd->assignment.labels);
    free(lloyd->assignment.suspects);
    free(lloyd->assignment.squares);
    free(lloyd->tallies);
    free(lloyd->sums);
    free(lloyd->target);
    free(lloyd);
}

static double slot_distortion(const PointSet *points, size_t slot, const float *centre)
{
    const float *point = points->packs + packed_at(slot, points->dimensions);
    double square = 0;
    for (size_t d = 0; d < points->dimensions; d++) {
        double difference = (double)point[d * LANES] - centre[d];
        square += difference * difference;
    }
    return points->weights[slot] * square;
}

static size_t furthest_slot(const Lloyd *lloyd)
{
    const PointSet *points = lloyd->assignment.points;
    size_t furthest = 0;
    double most = -1;
    for (size_t slot = 0; slot < points->count; slot++) {
        const float *centre = centre_of(lloyd, lloyd->assignment.labels[slot]);
        double distortion = slot_distortion(points, slot, centre);
        if (distortion > most) {
            most = distortion;
            furthest = slot;
        }
    }
    return furthest;
}

static bool is_empty(const Lloyd *lloyd, size_t cluster)
{
    return lloyd->tallies[cluster].members == 0 || lloyd->tallies[cluster].weight <= 0;
}

static void find_mean(const Lloyd *lloyd, size_t cluster, float *mean)
{
    size_t dimensions = lloyd->assignment.points->dimensions;
    const double *sums = lloyd->sums + cluster * dimensions;
    bool empty = is_empty(lloyd, cluster);
    for (size_t d = 0; d < dimensions; d++)
        mean[d] = empty ? 0 : (float)(sums[d] / lloyd->tallies[cluster].weight);
}

/* Returns the squared length of the move. */
static double move_centre(Lloyd *lloyd, size_t cluster)
{
    const PointSet *points = lloyd->assignment.points;
    float *centre = centre_of(lloyd, cluster), *target = lloyd->target;
    if (is_empty(lloyd, cluster) && lloyd->rule == EMPTY_TO_FURTHEST_POINT)
        unpack_row(points->packs, furthest_slot(lloyd), points->dimensions, target);
    else
        find_mean(lloyd, cluster, target);
    double square = 0;
    for (size_t d = 0; d < points->dimensions; d++) {
        double step = (double)target[d] - centre[d];
        square += step * step;
        centre[d] = target[d];
    }
    return square;
}

/* Returns by how much the distortion fell; infinity if a cluster was empty. */
static double move_centres(Lloyd *lloyd)
{
    double gain = 0;
    for (size_t cluster = 0; cluster < lloyd->k; cluster++) {
        Tally *tally = &lloyd->tallies[cluster];
        bool empty = is_empty(lloyd, cluster);
        double square = tally->changed || empty ? move_centre(lloyd, cluster) : 0;
        lloyd->assignment.moves[cluster] = (float)sqrt(square) * ROUNDING_ALLOWANCE;
        gain += empty ? INFINITY : tally->weight * square;
        tally->changed = false;
    }
    return gain;
}

/* Returns whether any label changed. */
static bool reassign_all(Lloyd *lloyd)
{
    const Assignment *assignment = &lloyd->assignment;
    bool any = false;
    for (size_t pack = 0; pack < assignment->points->pack_count; pack++) {
        uint32_t nearest[LANES];
        unsigned changed = lloyd->kernels->reassign(assignment, pack, nearest);
        any |= changed != 0;
        for (; changed; changed &= changed - 1) {
            size_t lane = (size_t)__builtin_ctz(changed), slot = pack * LANES + lane;
            count_slot(lloyd, slot, assignment->labels[slot], -1);
            count_slot(lloyd, slot, nearest[lane], 1);
            assignment->labels[slot] = nearest[lane];
        }
    }
    return any;
}

void lloyd_run(Lloyd *lloyd, unsigned limit, double enough)
{
    while (!lloyd->settled && lloyd->iterations < limit) {
        double gain = move_centres(lloyd);
        lloyd->settled = !reassign_all(lloyd);
        lloyd->iterations++;
        if (gain < enough)
            break;
    }
}

unsigned lloyd_iterations(const Lloyd *lloyd)
{
    return lloyd->iterations;
}

double lloyd_distortion(const Lloyd *lloyd)
{
    const PointSet *points = lloyd->assignment.points;
    size_t dimensions = points->dimensions;
    float *means = xcalloc(lloyd->k, dimensions * sizeof(float));
    for (size_t cluster = 0; cluster < lloyd->k; cluster++)
        find_mean(lloyd, cluster, means + cluster * dimensions);
    double total = 0;
    for (size_t slot = 0; slot < points->count; slot++)
        total += slot_distortion(points, slot, means + lloyd->assignment.labels[slot] * dimensions);
    free(means);
    return total;
}

uint32_t *lloyd_labels(const Lloyd *lloyd)
{
    const PointSet *points = lloyd->assignment.points;
    uint32_t *labels = xcalloc(points->count, sizeof *labels);
    for (size_t slot = 0; slot < points->count; slot++)
        labels[points->origins[slot]] = lloyd->assignment.labels[slot];
    return labels;
}
