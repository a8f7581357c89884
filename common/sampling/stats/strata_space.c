#include "common/sampling/stats/strata_space.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"

/* Each part's standard deviation, where the code's is 1. Errors change little when any of these is
 * halved or doubled. */
static const double FEATURE_SCALE = 0.7;
static const double FEATURE_SUM_SCALE = 0.5;
static const double GUIDE_SCALE = 1;
/* The same code changes speed as its data grows. Time tells such intervals apart, but must not
 * outweigh a real difference. */
static const double TIME_SCALE = 0.1;

/* Features count stall cycles per instruction. This is a wide core's CPI without stalls. */
static const double BASE_CPI = 0.25;

static double feature_sum(const Space *profile, size_t interval)
{
    double sum = 0;
    for (size_t d = profile->code_dimensions; d < profile->dimensions; d++)
        sum += space_row(profile, interval)[d];
    return sum > 0 && profile->feature_scale > 0 ? sum / profile->feature_scale : 0;
}

double *expected_costs(const Space *profile, const Guide *guide)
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

Space strata_space(const Space *profile, const Guide *guide)
{
    size_t code = profile->code_dimensions, own = profile->dimensions,
           guides = guide->machine_count;
    size_t sum = own + guides, time = sum + 1;
    Space space = {.count = profile->count, .dimensions = time + 1};
    space.coordinates = xcalloc(space.count, space.dimensions * sizeof(float));
    for (size_t i = 0; i < space.count; i++) {
        float *place = space.coordinates + i * space.dimensions;
        memcpy(place, space_row(profile, i), own * sizeof(float));
        for (size_t m = 0; m < guides; m++)
            place[own + m] = narrowed(guide->costs[i * guides + m]);
        place[sum] = narrowed(feature_sum(profile, i));
        place[time] = (float)i;
    }
    rescale(&space, 0, code, 1);
    rescale(&space, code, own - code, FEATURE_SCALE);
    rescale(&space, own, guides, GUIDE_SCALE);
    rescale(&space, sum, 1, FEATURE_SUM_SCALE);
    rescale(&space, time, 1, TIME_SCALE);
    return space;
}
