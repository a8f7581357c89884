#include "common/sampling/stats/strata_space.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/sampling/stats/cholesky.h"

/* Each part's standard deviation, where the code's is 1. Errors change little when any of these is
 * halved or doubled. */
static const double FEATURE_SCALE = 0.7;
static const double FEATURE_SUM_SCALE = 0.5;
static const double GUIDE_SCALE = 1;
static const double GUIDE_STACK_SCALE = 1;
/* The same code changes speed as its data grows. Time tells such intervals apart, but must not
 * outweigh a real difference. */
static const double TIME_SCALE = 0.1;

/* A good guide tells more than all else, so its slopes are held back less. A bad one must not take
 * the strata over, so there it has no such say. */
static const double GUIDE_COVARIATE_SCALE = 3;
/* A direction with less than this share of the variance is mostly noise, and is stretched less. */
static const double WHITENING_RIDGE = 0.001;

/* Features count stall cycles per instruction. This is a wide core's CPI without stalls. */
static const double BASE_CPI = 0.25;

static double feature_sum(const Space *profile, size_t interval)
{
    double sum = 0;
    for (size_t d = profile->code_dimensions; d < profile->dimensions; d++)
        sum += space_row(profile, interval)[d];
    return sum > 0 && profile->feature_scale > 0 ? sum / profile->feature_scale : 0;
}

static double *expected_costs(const Space *profile, const Guide *guide)
{
    double *costs = xcalloc(profile->count, sizeof *costs), mean = 0;
    for (size_t i = 0; i < profile->count; i++) {
        for (size_t m = 0; m < guide->machine_count; m++)
            costs[i] += guide->costs[i * guide->machine_count + m];
        if (guide->machine_count == 0)
            costs[i] = BASE_CPI + feature_sum(profile, i);
        mean += costs[i] / (double)profile->count;
    }
    for (size_t i = 0; i < profile->count; i++)
        costs[i] = mean > 0 && isfinite(mean) ? costs[i] / mean : 1;
    return costs;
}

static float narrowed(double value)
{
    return (float)fmax(-FLT_MAX, fmin(value, FLT_MAX));
}

/* Centres `count` dimensions from `first` on, and scales them together. */
static void rescale(Space *space, size_t first, size_t count, double deviation)
{
    size_t step = space->dimensions, end = space->count * step;
    float *begin = space->coordinates + first;
    double *means = xcalloc(count, sizeof *means), variance = 0, n = (double)space->count;
    for (size_t at = 0; at < end; at += step)
        for (size_t d = 0; d < count; d++)
            means[d] += begin[at + d];
    for (size_t d = 0; d < count; d++)
        means[d] /= n;
    for (size_t at = 0; at < end; at += step)
        for (size_t d = 0; d < count; d++)
            variance += (begin[at + d] - means[d]) * (begin[at + d] - means[d]) / n;
    double factor = variance > 0 ? deviation / sqrt(variance) : 0;
    for (size_t at = 0; at < end; at += step)
        for (size_t d = 0; d < count; d++)
            begin[at + d] = (float)((begin[at + d] - means[d]) * factor);
    free(means);
}

static Space places_of(const Space *profile, const Guide *guide)
{
    size_t code = profile->code_dimensions, sum = profile->dimensions, time = sum + 1;
    size_t stacks = time + 1, costs = stacks + guide->part_count, machines = guide->machine_count;
    Space space = {.count = profile->count, .dimensions = costs + machines};
    space.coordinates = xcalloc(space.count, space.dimensions * sizeof(float));
    for (size_t i = 0; i < space.count; i++) {
        float *place = space_row(&space, i);
        memcpy(place, space_row(profile, i), sum * sizeof(float));
        place[sum] = narrowed(feature_sum(profile, i));
        place[time] = (float)i;
        for (size_t p = 0; p < guide->part_count; p++)
            place[stacks + p] = narrowed(guide->parts[i * guide->part_count + p]);
        for (size_t m = 0; m < machines; m++)
            place[costs + m] = narrowed(guide->costs[i * machines + m]);
    }
    rescale(&space, 0, code, 1);
    rescale(&space, code, sum - code, FEATURE_SCALE);
    rescale(&space, sum, 1, FEATURE_SUM_SCALE);
    rescale(&space, time, 1, TIME_SCALE);
    rescale(&space, stacks, guide->part_count, GUIDE_STACK_SCALE);
    rescale(&space, costs, machines, GUIDE_SCALE);
    return space;
}

static void widen(const Space *space, size_t interval, double *place)
{
    for (size_t d = 0; d < space->dimensions; d++)
        place[d] = space_row(space, interval)[d];
}

/* The places are centred. */
static Space whitened(const Space *places)
{
    size_t size = places->dimensions;
    Space space = {.count = places->count,
                   .dimensions = size,
                   .coordinates = xcalloc(places->count, size * sizeof(float))};
    double *place = xcalloc(size, sizeof *place);
    Symmetric covariance = symmetric_zero(size);
    for (size_t i = 0; i < space.count; i++) {
        widen(places, i, place);
        symmetric_add_square(&covariance, place, 1 / (double)space.count);
    }
    Symmetric factor =
        cholesky_factor(&covariance, WHITENING_RIDGE * fmax(symmetric_trace(&covariance), 1));
    for (size_t i = 0; i < space.count; i++) {
        widen(places, i, place);
        cholesky_whiten(&factor, place);
        for (size_t d = 0; d < size; d++)
            space_row(&space, i)[d] = (float)place[d];
    }
    symmetric_free(&factor);
    symmetric_free(&covariance);
    free(place);
    return space;
}

/* Places are rates, and what they explain is counts. */
void covariates_of(const StrataSpace *space, uint64_t interval, float *values)
{
    const Population *population = space->population;
    size_t size = space->places.dimensions;
    double length = (double)population_length(population, interval, 1) *
                    (double)population->intervals / (double)population->instructions;
    for (size_t d = 0; d < size; d++)
        values[d] = (float)(space_row(&space->places, interval)[d] * length *
                            (d + space->guide_dimensions < size ? 1 : GUIDE_COVARIATE_SCALE));
}

StrataSpace strata_space(const Population *population, const Space *profile, const Guide *guide)
{
    StrataSpace space = {.population = population,
                         .profile = profile,
                         .places = places_of(profile, guide),
                         .costs = expected_costs(profile, guide),
                         .guide_dimensions = guide->machine_count};
    space.whitened = whitened(&space.places);
    size_t size = space.places.dimensions;
    space.totals = xcalloc(size, sizeof *space.totals);
    float *values = xcalloc(size, sizeof *values);
    for (size_t i = 0; i < space.places.count; i++) {
        covariates_of(&space, i, values);
        for (size_t d = 0; d < size; d++)
            space.totals[d] += values[d];
    }
    free(values);
    return space;
}

void strata_space_free(StrataSpace *space)
{
    free(space->places.coordinates);
    free(space->whitened.coordinates);
    free(space->costs);
    free(space->totals);
    *space = (StrataSpace){0};
}
