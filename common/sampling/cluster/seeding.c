#include "common/sampling/cluster/seeding.h"

#include <float.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/sampling/cluster/kernels.h"

#define NO_SLOT SIZE_MAX

/* Candidates need only be ranked, and thousands of evenly spaced points are enough for that. */
enum { JUDGED_PACKS = 512 };

typedef struct {
    size_t *packs, count;
} PackList;

typedef struct {
    const PointSet *points;
    const Kernels *kernels;
    Rng rng;
    Coverage coverage;
    /* A binary tree of sums, from index 1; the distortion of each pack is a leaf. */
    double *tree;
    size_t leaves;
    PackList reached, tried; /* by the centre chosen, and by a candidate */
} Seeder;

static double slot_distortion(const Seeder *seeder, size_t slot)
{
    return seeder->points->weights[slot] * seeder->coverage.squares[slot];
}

static void set_leaf(Seeder *seeder, size_t pack)
{
    double sum = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        sum += slot_distortion(seeder, pack * LANES + lane);
    seeder->tree[seeder->leaves + pack] = sum;
}

/* Redoes the sums above the listed leaves, which rise, one level at a time. Spoils the list. */
static void sum_upwards(Seeder *seeder, PackList list)
{
    for (size_t level = seeder->leaves / 2; level; level /= 2) {
        size_t kept = 0;
        for (size_t i = 0; i < list.count; i++) {
            size_t parent = list.packs[i] / 2, node = level + parent;
            seeder->tree[node] = seeder->tree[2 * node] + seeder->tree[2 * node + 1];
            kept -= kept && list.packs[kept - 1] == parent;
            list.packs[kept++] = parent;
        }
        list.count = kept;
    }
}

/* A slot drawn in proportion to its distortion. Rounding never leads to one that has none. */
static size_t draw_slot(Seeder *seeder)
{
    const double *tree = seeder->tree;
    double left = rng_unit(&seeder->rng) * tree[1];
    size_t node = 1, drawn = NO_SLOT;
    while (node < seeder->leaves) {
        node *= 2;
        if (left >= tree[node] && tree[node + 1] > 0)
            left -= tree[node++];
    }
    for (size_t lane = 0; lane < LANES && (left >= 0 || drawn == NO_SLOT); lane++) {
        size_t slot = (node - seeder->leaves) * LANES + lane;
        double share = slot_distortion(seeder, slot);
        drawn = share > 0 ? slot : drawn;
        left -= share;
    }
    return drawn;
}

static void list_reach(const Seeder *seeder, size_t slot, float *centre, PackList *list)
{
    const PointSet *points = seeder->points;
    unpack_row(points->packs, slot, points->dimensions, centre);
    list->count = seeder->kernels->within_reach(points, &seeder->coverage, centre, list->packs);
}

/* Of several drawn points, the one that lowers the distortion most. */
static void choose_greedily(Seeder *seeder, unsigned draws, float *centre)
{
    const PointSet *points = seeder->points;
    size_t best = 0;
    double best_gain = 0;
    for (unsigned draw = 0; draw < draws; draw++) {
        size_t slot = draw_slot(seeder);
        list_reach(seeder, slot, centre, &seeder->tried);
        PackList tried = seeder->tried;
        size_t step = tried.count / JUDGED_PACKS + 1;
        double gain = (double)step * seeder->kernels->gain(points, &seeder->coverage, centre,
                                                           tried.packs, tried.count, step);
        if (draw == 0 || gain > best_gain) {
            best = slot;
            best_gain = gain;
            seeder->tried = seeder->reached;
            seeder->reached = tried;
        }
    }
    unpack_row(points->packs, best, points->dimensions, centre);
}

static void cover(Seeder *seeder, const float *centre, bool first)
{
    const PointSet *points = seeder->points;
    for (size_t i = 0; i < seeder->reached.count; i++) {
        size_t pack = seeder->reached.packs[i];
        float *squares = seeder->coverage.squares + pack * LANES;
        _Alignas(PACK_ALIGNMENT) float now[LANES];
        seeder->kernels->measure(points->packs + pack * LANES * points->dimensions, 1,
                                 points->dimensions, centre, now);
        for (size_t lane = 0; lane < LANES; lane++) {
            float before = first ? FLT_MAX : squares[lane];
            squares[lane] = now[lane] < before ? now[lane] : before;
        }
        float reach = points->radii[pack] + sqrtf(largest_lane(squares)) * ROUNDING_ALLOWANCE;
        seeder->coverage.reaches[pack] = reach * reach;
        set_leaf(seeder, pack);
    }
    sum_upwards(seeder, seeder->reached);
}

static void reach_all(Seeder *seeder)
{
    seeder->reached.count = seeder->points->pack_count;
    for (size_t pack = 0; pack < seeder->reached.count; pack++)
        seeder->reached.packs[pack] = pack;
}

/* With every point at distance 1, the first centre is drawn by weight alone. */
static void choose_first(Seeder *seeder, float *centre)
{
    const PointSet *points = seeder->points;
    for (size_t slot = 0; slot < points->count; slot++)
        seeder->coverage.squares[slot] = 1;
    for (size_t pack = 0; pack < points->pack_count; pack++)
        set_leaf(seeder, pack);
    reach_all(seeder);
    sum_upwards(seeder, seeder->reached);
    unpack_row(points->packs, draw_slot(seeder), points->dimensions, centre);
    reach_all(seeder);
}

uint32_t seeding_choose(const PointSet *points, uint32_t k, Rng rng, float *centres,
                        double *distortion)
{
    size_t packs = points->pack_count, leaves = 1;
    while (leaves < packs)
        leaves *= 2;
    Seeder seeder = {.points = points,
                     .kernels = kernels_chosen(),
                     .rng = rng,
                     .coverage = {xcalloc_aligned(packs * LANES, sizeof(float)),
                                  xcalloc_aligned(packs_for(packs) * LANES, sizeof(float))},
                     .tree = xcalloc(2 * leaves, sizeof(double)),
                     .leaves = leaves,
                     .reached.packs = xcalloc(packs, sizeof(size_t)),
                     .tried.packs = xcalloc(packs, sizeof(size_t))};
    unsigned draws = 2 + (unsigned)log(k);
    uint32_t count = 0;
    for (; count == 0 || (count < k && seeder.tree[1] > 0); count++) {
        float *centre = centres + count * points->dimensions;
        if (count == 0)
            choose_first(&seeder, centre);
        else
            choose_greedily(&seeder, draws, centre);
        cover(&seeder, centre, count == 0);
    }
    *distortion = seeder.tree[1];
    free(seeder.coverage.squares);
    free(seeder.coverage.reaches);
    free(seeder.tree);
    free(seeder.reached.packs);
    free(seeder.tried.packs);
    return count;
}
