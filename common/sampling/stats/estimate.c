#include "common/sampling/stats/estimate.h"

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
