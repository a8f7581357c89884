#include "common/sampling/stats/target.h"

#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/sampling/stats/quantile.h"

/* Every look at the bound is a chance to stop on a lucky one, so rounds must be few. Yet strata get
 * finer as a sample grows, so the forecast from a small one is too high to follow all the way. */
static const double LEAST_GROWTH = 1.25, MOST_GROWTH = 2.5;

/* Each round replays the whole run, which costs more than simulating 1% of it. So on a long run the
 * first is as large as leaves a further machine 100 times cheaper than a full run, and no later one
 * is small. A point costs at least its warm-up. */
enum { RUN_PER_FIRST_ROUND = 150, LEAST_POINT_COST = 1000000, MOST_FIRST_SIZE = 500 };

Target target_new(const Design *design, double error, double confidence)
{
    Target target = {.error = error, .confidence = confidence, .drawn = design->count, .met = true};
    for (size_t g = 0; g < design->group_count; g++)
        target.units += (uint64_t)design->groups[g].units;
    return target;
}

/* The variance goes as 1/n - 1/N. This is Luo and John's (2004) equation 5, squared as it should
 * be, with the finite-population correction. */
uint64_t target_size_for(const Target *target, Estimate estimate)
{
    if (target->units == 0 || !estimate_has_interval(estimate))
        return 0;
    if (target->drawn >= target->units)
        return target->drawn;
    double n = (double)target->drawn, all = (double)target->units;
    double now = normal_multiplier(target->confidence) * estimate.guarded_error / estimate.value;
    double needed = ceil(1 / (1 / all + pow(target->error / now, 2) * (1 / n - 1 / all)));
    if (estimate_bound(estimate) <= target->error)
        return (uint64_t)fmin(fmax(needed, 2), n);
    return (uint64_t)fmin(fmax(needed, n + 1), all);
}

void target_require(Target *target, Estimate estimate)
{
    target->met &= estimate_bound(estimate) <= target->error;
    target->points_needed = max_u64(target->points_needed, target_size_for(target, estimate));
}

uint64_t target_first_size(const Population *population)
{
    uint64_t size = population->instructions / RUN_PER_FIRST_ROUND /
                    max_u64(population->interval_length, LEAST_POINT_COST);
    return max_u64(min_u64(size, MOST_FIRST_SIZE), SAMPLE_DEFAULT_SIZE);
}

uint64_t target_next_size(const Target *target, const Population *population, const Sample *sample)
{
    INVARIANT(!target->met && target->points_needed > 0);
    double n = (double)target->drawn;
    uint64_t size = (uint64_t)ceil(
        fmin(fmax((double)target->points_needed, LEAST_GROWTH * n), MOST_GROWTH * n));
    if (sample->first_size > SAMPLE_DEFAULT_SIZE &&
        sample->first_size == target_first_size(population))
        size = max_u64(size, target->drawn * 5 / 3);
    return min_u64(size, target->units);
}
