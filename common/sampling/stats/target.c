#include "common/sampling/stats/target.h"

#include "common/base/number.h"
#include "common/sampling/stats/quantile.h"

/* Every look at the bound is a chance to stop on a lucky one, so rounds must be few. Yet strata get
 * finer as a sample grows, so the forecast from a small one is too high to follow all the way. */
static const double LEAST_GROWTH = 1.25, MOST_GROWTH = 2.5;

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

uint64_t target_next_size(const Target *target)
{
    double n = (double)target->drawn;
    double size = fmin(fmax((double)target->points_needed, LEAST_GROWTH * n), MOST_GROWTH * n);
    return min_u64((uint64_t)ceil(size), target->units);
}
