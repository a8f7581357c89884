#include "common/stats/estimate.h"

#include "common/stats/quantile.h"

Estimate estimate_scaled(Estimate estimate, double factor)
{
    return (Estimate){estimate.value * factor, estimate.low * factor, estimate.high * factor,
                      estimate.standard_error * factor, estimate.guarded_error * factor};
}

Estimate estimate_inverse(Estimate estimate)
{
    double value = 1 / estimate.value;
    if (!estimate_has_interval(estimate) || estimate.low <= 0)
        return estimate_unbounded(value);
    return (Estimate){value, 1 / estimate.high, 1 / estimate.low,
                      estimate.standard_error * value * value,
                      estimate.guarded_error * value * value};
}

double estimate_bound(Estimate estimate)
{
    return fmax(estimate.high - estimate.value, estimate.value - estimate.low) /
           fabs(estimate.value);
}

/* The logarithms add, and so do the squares of their distances to each end of the interval (Zou
 * and Donner, 2008). That keeps each workload's own skew and degrees of freedom. */
Estimate estimate_geometric_mean(const Estimate *estimates, size_t count)
{
    double sum = 0, below = 0, above = 0, plain = 0, guarded = 0, n = (double)count;
    for (const Estimate *one = estimates; one < estimates + count; one++) {
        sum += log(one->value);
        below = hypot(below, log(one->value / one->low));
        above = hypot(above, log(one->high / one->value));
        plain = hypot(plain, one->standard_error / one->value);
        guarded = hypot(guarded, one->guarded_error / one->value);
    }
    double value = exp(sum / n);
    if (!isfinite(above))
        return estimate_unbounded(value);
    return (Estimate){value, value * exp(-below / n), value * exp(above / n), value * plain / n,
                      value * guarded / n};
}

/* The variance goes as 1/n - 1/N. This is Luo and John's (2004) equation 5, squared as it should
 * be, with the finite-population correction. */
uint64_t estimate_size_needed(Estimate estimate, uint64_t drawn, uint64_t units, double target,
                              double confidence)
{
    if (drawn >= units || estimate.guarded_error == 0)
        return drawn;
    double n = (double)drawn, all = (double)units;
    double now = normal_multiplier(confidence) * estimate.guarded_error / fabs(estimate.value);
    double needed = ceil(1 / (1 / all + pow(target / now, 2) * (1 / n - 1 / all)));
    if (estimate_bound(estimate) <= target)
        return (uint64_t)fmax(2, fmin(needed, n));
    return (uint64_t)fmin(fmax(needed, n + 1), all);
}
