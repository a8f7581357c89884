#include "common/sampling/stats/stratified.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "common/base/rng.h"
#include "common/sampling/cluster/kmeans.h"
#include "common/sampling/stats/spread.h"
#include "common/sampling/stats/strata_space.h"

enum {
    LEAST_DRAWS = 2, /* from a stratum, or it shows no variance */
    /* On average. Fewer would leave nothing to give to the large and varied strata. */
    DRAWS_PER_STRATUM = 3,
    MAX_CLUSTERS = 100, /* a larger sample gets its further strata by halving, which is quicker */
    STARTS = 8,
};

/* Clusters the intervals. The cells share `members`; empty intervals belong to none. */
static Cell *form_cells(const Population *population, const Space *space,
                        const StratifiedOptions *options, Keyed *members, size_t *count)
{
    double *weights = xcalloc(space->count, sizeof *weights);
    for (size_t i = 0; i < space->count; i++)
        weights[i] = (double)population_length(population, i, 1);
    PointSet *points = point_set_new(space, weights);
    uint64_t k = min_u64(max_u64(options->first_size / DRAWS_PER_STRATUM, 1), MAX_CLUSTERS);
    KmeansOptions fitting = {.seed = options->seed, .starts = STARTS, .threads = options->threads};
    progress_begin("k-means starts", kmeans_starts((uint32_t)k, &fitting));
    Clustering clustering = kmeans(points, (uint32_t)k, &fitting);
    progress_end();
    size_t used = 0;
    for (size_t i = 0; i < space->count; i++)
        if (weights[i] > 0)
            members[used++] = (Keyed){clustering.labels[i], i};
    keyed_sort(members, used);

    /* Workloads that share a seed still get independent draws, as a suite's bound assumes. */
    Rng rng = rng_seeded(options->seed, population->instructions);
    Cell *cells = xcalloc(clustering.k, sizeof *cells);
    *count = 0;
    for (size_t i = 0; i < used; i++) {
        if (i == 0 || members[i].key != members[i - 1].key)
            cells[(*count)++] = (Cell){.members = members + i, .seed = rng_next(&rng)};
        cells[*count - 1].count++;
    }
    clustering_free(&clustering);
    point_set_free(points);
    free(weights);
    return cells;
}

/* Neyman's allocation wants each cell's size times its standard deviation. Half of that is taken
 * to follow the cell's radius. The other half is what no profile sees, and grows faster than the
 * cell's cost, since a slow cell is slow by its stalls and stalls are what varies. */
static double *claims_of(const Space *space, const double *costs, const Cell *cells, size_t count)
{
    double *claims = xcalloc(count, sizeof *claims), mean = 0;
    for (size_t h = 0; h < count; h++) {
        claims[h] = cell_radius(space, &cells[h]);
        mean += claims[h] * (double)cells[h].count / (double)space->count;
    }
    for (size_t h = 0; h < count; h++) {
        double cost = 0, size = (double)cells[h].count;
        for (size_t i = 0; i < cells[h].count; i++)
            cost += costs[cells[h].members[i].index] / size;
        claims[h] = size * (cost * sqrt(cost) + (mean > 0 ? claims[h] / mean : 1));
    }
    return claims;
}

/* Each draw goes where it cuts the variance most (Wright, 2012), so that no cell loses one when the
 * size grows. Returns the number given out, which is less than `size` only for a census. */
static size_t allocate(const Space *space, const double *costs, Cell *cells, size_t count,
                       uint64_t size)
{
    double *claims = claims_of(space, costs, cells, count);
    size_t given = 0;
    for (size_t h = 0; h < count; h++)
        given += cells[h].draws = min_u64(LEAST_DRAWS, cells[h].count);
    for (; given < size; given++) {
        Cell *best = NULL;
        double most = -1;
        for (size_t h = 0; h < count; h++) {
            double n = (double)cells[h].draws, gain = claims[h] * claims[h] / (n * (n + 1));
            if (cells[h].draws < cells[h].count && gain > most) {
                most = gain;
                best = &cells[h];
            }
        }
        if (!best)
            break;
        best->draws++;
    }
    free(claims);
    return given;
}

static void add_stratum(Sample *sample, const Population *population, const Space *space,
                        const Cell *cell)
{
    uint32_t stratum = (uint32_t)sample->stratum_count++;
    sample->strata[stratum].intervals = cell->count;
    for (size_t i = 0; i < cell->count; i++) {
        size_t interval = cell->members[i].index;
        sample->labels[interval] = stratum;
        sample->strata[stratum].instructions += population_length(population, interval, 1);
    }
    uint64_t *drawn = xcalloc(cell->draws, sizeof *drawn);
    cell_draw(space, cell, drawn);
    for (size_t i = 0; i < cell->draws; i++)
        sample->points[sample->point_count++] = (Point){drawn[i], 1, stratum, 0};
    free(drawn);
}

/* Given how many draws fell to each half of a cell, the halves are strata in their own right. So a
 * cell with draws to spare is divided, and the interval gets the credit for the finer design. */
static void add_strata(Sample *sample, const Population *population, const Space *space,
                       const Cell *cell)
{
    if (cell->draws >= 2 * DRAWS_PER_STRATUM && cell->draws < cell->count) {
        Cell halves[2];
        Cell trial = *cell;
        trial.members = xmemdup(cell->members, cell->count, sizeof(Keyed));
        cell_halve(space, &trial, halves);
        bool divides = halves[0].draws >= DRAWS_PER_STRATUM && halves[1].draws >= DRAWS_PER_STRATUM;
        for (int i = 0; divides && i < 2; i++)
            add_strata(sample, population, space, &halves[i]);
        free(trial.members);
        if (divides)
            return;
    }
    add_stratum(sample, population, space, cell);
}

Sample sample_stratified(const Population *population, const Space *profile, const Guide *guide,
                         const StratifiedOptions *options)
{
    StratifiedOptions plan = *options;
    plan.first_size = min_u64(plan.first_size ? plan.first_size : plan.size, population->intervals);
    Space space = strata_space(profile, guide);
    Keyed *members = xcalloc(space.count, sizeof *members);
    size_t cell_count;
    Cell *cells = form_cells(population, &space, &plan, members, &cell_count);
    double *costs = expected_costs(profile, guide);
    size_t size = allocate(&space, costs, cells, cell_count, plan.size);
    free(costs);
    Sample sample = {.method = METHOD_STRATIFIED,
                     .seed = plan.seed,
                     .first_size = plan.first_size,
                     .points = xcalloc(size, sizeof(Point)),
                     .strata = xcalloc(size, sizeof(Stratum)),
                     .labels = xcalloc(space.count, sizeof(uint32_t)),
                     .label_count = space.count};
    for (size_t h = 0; h < cell_count; h++)
        add_strata(&sample, population, &space, &cells[h]);
    sample_weigh_draws(&sample, population);
    free(cells);
    free(members);
    free(space.coordinates);
    return sample;
}
