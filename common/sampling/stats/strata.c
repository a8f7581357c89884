#include "common/sampling/stats/strata.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "common/sampling/cluster/kmeans.h"
#include "common/sampling/stats/allocation.h"

enum {
    LEAST_DRAWS = 2, /* from a stratum, or it shows no variance */
    /* On average. Fewer would leave nothing to give to the large and varied clusters. */
    DRAWS_PER_CLUSTER = 3,
    MAX_CLUSTERS = 100, /* a larger sample gets its further strata by halving, which is quicker */
    OUTLIER_STRATA = 2,
    STARTS = 4,
};

/* An outlier's squared distance from its cluster's centre is this many times the mean. */
static const double OUTLYING = 5;
/* Keeps every spread positive. */
static const double LEAST_SPREAD = 0.001;

typedef struct {
    const StrataSpace *space;
    Strata strata;
    double usual_radius, usual_whitened_radius;
} Planner;

/* Groups the members by their keys, in rising order of interval. */
static Cell *cells_by_key(Keyed *members, size_t member_count, size_t *count)
{
    keyed_sort(members, member_count);
    Cell *cells = NULL;
    size_t capacity = *count = 0;
    for (size_t i = 0; i < member_count; i++) {
        if (i == 0 || members[i].key != members[i - 1].key) {
            GROW(cells, capacity, *count + 1);
            cells[(*count)++] = (Cell){.members = members + i};
        }
        cells[*count - 1].count++;
    }
    return cells;
}

static size_t list_members(const Population *population, const uint32_t *labels, Keyed *members)
{
    size_t count = 0;
    for (size_t i = 0; i < population->intervals; i++)
        if (population_length(population, i, 1))
            members[count++] = (Keyed){labels[i], i};
    return count;
}

static bool is_serial(const StrataSpace *space, size_t interval)
{
    size_t dimension = space->profile->serial_dimension;
    return dimension && space_row(space->profile, interval)[dimension] > 0;
}

/* Only the labels of the serial intervals mean anything, or only those of the others. */
static Clustering cluster_one_kind(const StrataSpace *space, bool serial, uint32_t k, uint64_t seed,
                                   unsigned threads)
{
    double *weights = xcalloc(space->places.count, sizeof *weights);
    for (size_t i = 0; i < space->places.count; i++)
        weights[i] =
            is_serial(space, i) == serial ? (double)population_length(space->population, i, 1) : 0;
    PointSet *points = point_set_new(&space->places, weights);
    KmeansOptions fitting = {.seed = seed, .starts = STARTS, .threads = threads};
    progress_begin("k-means starts", kmeans_starts(k, &fitting));
    Clustering clustering = kmeans(points, k, &fitting);
    progress_end();
    point_set_free(points);
    free(weights);
    return clustering;
}

/* A threaded program's serial and parallel phases never share a cluster. They divide the clusters
 * by their expected time. */
static Clustering cluster(const StrataSpace *space, uint32_t k, uint64_t seed, unsigned threads)
{
    double times[2] = {0};
    for (size_t i = 0; i < space->places.count; i++)
        times[is_serial(space, i)] +=
            space->costs[i] * (double)population_length(space->population, i, 1);
    if (times[true] == 0 || times[false] == 0 || k == 1)
        return cluster_one_kind(space, times[false] == 0, k, seed, threads);
    uint32_t serial_k = (uint32_t)fmin(ceil(k * times[true] / (times[true] + times[false])), k - 1);
    Clustering all = cluster_one_kind(space, false, k - serial_k, seed, threads);
    Clustering serial = cluster_one_kind(space, true, serial_k, seed, threads);
    for (size_t i = 0; i < space->places.count; i++)
        if (is_serial(space, i))
            all.labels[i] = all.k + serial.labels[i];
    all.k += serial.k;
    clustering_free(&serial);
    return all;
}

/* A few strange intervals are too light to earn a cluster, and in a large one the draws would
 * mostly miss them. So those of all clusters are set apart, with draws of their own. They are
 * halved, or two draws could both fall on the mild ones. */
static void label_outliers(const StrataSpace *space, Keyed *members, Clustering *clustering)
{
    size_t count, member_count = list_members(space->population, clustering->labels, members);
    Cell *cells = cells_by_key(members, member_count, &count);
    double mean = 0;
    for (const Cell *cell = cells; cell < cells + count; cell++)
        mean += cell_measure(&space->whitened, cell) * (double)cell->count / (double)member_count;
    Cell outliers = {.members = members};
    size_t serial = 0;
    for (size_t i = 0; i < member_count; i++) {
        if (members[i].key > OUTLYING * mean) {
            serial += is_serial(space, members[i].index);
            members[outliers.count++] = members[i];
        }
    }
    bool mixed = serial > 0 && serial < outliers.count;
    if (outliers.count > LEAST_DRAWS && !mixed)
        cell_halve(&space->places, &outliers);
    for (size_t i = 0; i < outliers.count; i++)
        clustering->labels[members[i].index] =
            clustering->k + (mixed ? is_serial(space, members[i].index) : i < outliers.cut);
    free(cells);
}

/* What a cell's CPIs may be expected to deviate by. One part follows its radius, and one its radius
 * along the directions that few intervals take. The third is what no profile sees, and grows faster
 * than the cell's cost, since a slow cell is slow by its stalls and stalls are what varies. */
static double spread_of(const Planner *planner, const Cell *cell)
{
    const StrataSpace *space = planner->space;
    double cost = 0;
    for (size_t i = 0; i < cell->count; i++)
        cost += space->costs[cell->members[i].index] / (double)cell->count;
    double radius = sqrt(cell_measure(&space->places, cell)) / planner->usual_radius;
    double oddity = sqrt(cell_measure(&space->whitened, cell)) / planner->usual_whitened_radius;
    return (cost * sqrt(cost) + radius) / 2 + oddity + LEAST_SPREAD;
}

/* The space is centred. */
static double looseness_of(const Space *space, const Cell *cell)
{
    double squares = 0;
    for (size_t i = 0; i < cell->count; i++) {
        const float *place = space_row(space, cell->members[i].index);
        for (size_t d = 0; d < space->dimensions; d++)
            squares += (double)place[d] * place[d] / (double)cell->count;
    }
    return squares > 0 ? fmin(cell_measure(space, cell) / squares, 1) : 0;
}

static double usual_radius(const Space *space, const Cell *cells, size_t count)
{
    double sum = 0;
    for (const Cell *cell = cells; cell < cells + count; cell++)
        sum += sqrt(cell_measure(space, cell)) * (double)cell->count / (double)space->count;
    return sum > 0 ? sum : 1;
}

static size_t held_in(const Planner *planner, const Cell *cell)
{
    size_t held = 0;
    for (size_t i = 0; i < cell->count; i++)
        held += planner->strata.held[cell->members[i].index];
    return held;
}

static void divide(Planner *planner, Cell *cells, size_t count, uint64_t size);

/* A cell with draws to spare is halved, and the interval gets the credit for the finer design.
 * Whether it is must not depend on where in it the earlier draws fell. */
static void add_stratum(Planner *planner, Cell cell, double spread)
{
    size_t held = held_in(planner, &cell);
    bool spare = cell.draws >= max_u64(held, LEAST_DRAWS) + LEAST_DRAWS;
    if (cell.draws < cell.count && (spare || !held))
        cell_halve(&planner->space->places, &cell);
    if (cell.cut && spare) {
        Cell halves[2] = {{.members = cell.members, .count = cell.cut},
                          {.members = cell.members + cell.cut, .count = cell.count - cell.cut}};
        divide(planner, halves, 2, cell.draws);
        return;
    }
    Strata *strata = &planner->strata;
    INVARIANT(cell.draws >= held && cell.draws >= min_u64(cell.count, LEAST_DRAWS));
    strata->outlooks[strata->count] =
        (Outlook){spread, looseness_of(&planner->space->places, &cell)};
    strata->cells[strata->count++] = cell;
    strata->draws += cell.draws;
}

static void divide(Planner *planner, Cell *cells, size_t count, uint64_t size)
{
    Claim *claims = xcalloc(count, sizeof *claims);
    for (size_t h = 0; h < count; h++) {
        size_t least = max_u64(held_in(planner, &cells[h]), min_u64(LEAST_DRAWS, cells[h].count));
        claims[h] = (Claim){cells[h].count, spread_of(planner, &cells[h]), least};
    }
    allocate(claims, count, size);
    for (size_t h = 0; h < count; h++) {
        cells[h].draws = claims[h].draws;
        add_stratum(planner, cells[h], claims[h].spread);
    }
    free(claims);
}

/* Takes `members` and `held` over. */
static Strata strata_of(const StrataSpace *space, const uint32_t *labels, Keyed *members,
                        bool *held, uint64_t size)
{
    size_t count, member_count = list_members(space->population, labels, members);
    Cell *cells = cells_by_key(members, member_count, &count);
    size_t most = min_u64(max_u64(size, count * LEAST_DRAWS), member_count);
    Planner planner = {space,
                       {.cells = xcalloc(most, sizeof(Cell)),
                        .outlooks = xcalloc(most, sizeof(Outlook)),
                        .members = members,
                        .held = held},
                       usual_radius(&space->places, cells, count),
                       usual_radius(&space->whitened, cells, count)};
    divide(&planner, cells, count, size);
    free(cells);
    return planner.strata;
}

Strata strata_new(const StrataSpace *space, uint64_t size, uint64_t seed, unsigned threads)
{
    size_t intervals = space->places.count;
    size = min_u64(size, intervals);
    uint32_t k = (uint32_t)min_u64(max_u64(size / DRAWS_PER_CLUSTER, 1), MAX_CLUSTERS);
    Clustering clustering = cluster(space, k, seed, threads);
    Keyed *members = xcalloc(intervals, sizeof *members);
    if (size >= (k + OUTLIER_STRATA) * LEAST_DRAWS)
        label_outliers(space, members, &clustering);
    Strata strata =
        strata_of(space, clustering.labels, members, xcalloc(intervals, sizeof(bool)), size);
    INVARIANT(strata.draws <= size);
    clustering_free(&clustering);
    return strata;
}

Strata strata_refine(const StrataSpace *space, const Sample *earlier, uint64_t size)
{
    size_t count, intervals = space->places.count;
    INVARIANT(earlier->label_count == intervals);
    bool *held = xcalloc(intervals, sizeof *held);
    Point *points = sample_whole(earlier, &count);
    for (size_t i = 0; i < count; i++)
        held[points[i].interval] = true;
    free(points);
    return strata_of(space, earlier->labels, xcalloc(intervals, sizeof(Keyed)), held, size);
}

void strata_free(Strata *strata)
{
    free(strata->cells);
    free(strata->outlooks);
    free(strata->members);
    free(strata->held);
    *strata = (Strata){0};
}
