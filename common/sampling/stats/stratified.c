#include "common/sampling/stats/stratified.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"

/* Values in all. A sample too large for this needs no help, and its frame would not hold them. */
enum { MAX_COVARIATE_VALUES = 1 << 24 };

/* The earlier draws stay, and the rest fall evenly on what they left. */
static void top_up(const Cell *cell, const bool *held, Rng *rng, uint64_t *drawn)
{
    Cell rest = {.members = xcalloc(cell->count, sizeof(Keyed)), .draws = cell->draws};
    for (size_t i = 0; i < cell->count; i++) {
        if (held[cell->members[i].index])
            drawn[--rest.draws] = cell->members[i].index;
        else
            rest.members[rest.count++] = cell->members[i];
    }
    cell_draw(&rest, rng, drawn);
    free(rest.members);
}

static void add_stratum(Sample *sample, const Population *population, const Strata *strata,
                        Rng *rng)
{
    uint32_t stratum = (uint32_t)sample->stratum_count++;
    const Cell *cell = &strata->cells[stratum];
    sample->strata[stratum].intervals = cell->count;
    for (size_t i = 0; i < cell->count; i++) {
        size_t interval = cell->members[i].index;
        sample->labels[interval] = stratum;
        sample->strata[stratum].instructions += population_length(population, interval, 1);
    }
    uint64_t *drawn = xcalloc(cell->draws, sizeof *drawn);
    if (cell->cut)
        cell_draw(cell, rng, drawn);
    else
        top_up(cell, strata->held, rng, drawn);
    for (size_t i = 0; i < cell->draws; i++)
        sample->points[sample->point_count++] = (Point){drawn[i], 1, stratum, 0};
    free(drawn);
}

static Covariates covariates_at(const StrataSpace *space, const Point *points, size_t count)
{
    size_t dimensions = space->places.dimensions;
    Covariates covariates = {dimensions, xcalloc(count, dimensions * sizeof(float)),
                             xmemdup(space->totals, dimensions, sizeof(double))};
    for (size_t i = 0; i < count; i++)
        covariates_of(space, points[i].interval, covariates.values + i * dimensions);
    return covariates;
}

Sample sample_stratified(const StrataSpace *space, const Strata *strata, uint64_t seed)
{
    const Population *population = space->population;
    Sample sample = {.method = METHOD_STRATIFIED,
                     .seed = seed,
                     .first_size = strata->draws,
                     .points = xcalloc(strata->draws, sizeof(Point)),
                     .strata = xcalloc(strata->count, sizeof(Stratum)),
                     .outlooks = xmemdup(strata->outlooks, strata->count, sizeof(Outlook)),
                     .labels = xcalloc(population->intervals, sizeof(uint32_t)),
                     .label_count = population->intervals};
    /* Workloads that share a seed still get independent draws, as a suite's bound assumes, and so
     * do the rounds of one. */
    Rng rng = rng_seeded(seed, population->instructions + mix64(strata->draws));
    for (size_t h = 0; h < strata->count; h++)
        add_stratum(&sample, population, strata, &rng);
    INVARIANT(sample.point_count == strata->draws);
    points_sort(sample.points, sample.point_count);
    if (sample.point_count * space->places.dimensions <= MAX_COVARIATE_VALUES)
        sample.covariates = covariates_at(space, sample.points, sample.point_count);
    sample_weigh_draws(&sample, population);
    return sample;
}

bool sample_is_of_space(const Sample *sample, const StrataSpace *space)
{
    const Covariates *known = &sample->covariates;
    if (sample->label_count != space->places.count)
        return false;
    return !known->dimensions ||
           (known->dimensions == space->places.dimensions &&
            memcmp(known->totals, space->totals, known->dimensions * sizeof(double)) == 0);
}
