/* A figure with its confidence interval. What is not known is NAN. */
#ifndef PHASEKIT_STATS_ESTIMATE_H
#define PHASEKIT_STATS_ESTIMATE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double value, low, high;
    double standard_error; /* the design's textbook one */
    double guarded_error;  /* what the interval rests on: never less than the textbook one */
} Estimate;

static inline Estimate estimate_exact(double value)
{
    return (Estimate){value, value, value, 0, 0};
}

static inline Estimate estimate_unbounded(double value)
{
    return (Estimate){value, NAN, NAN, NAN, NAN};
}

static inline bool estimate_has_interval(Estimate estimate)
{
    return !isnan(estimate.low);
}

/* The factor is positive. */
Estimate estimate_scaled(Estimate estimate, double factor);
/* Of a positive figure. It has no interval if the figure's own reaches 0. */
Estimate estimate_inverse(Estimate estimate);
/* The farther end of the interval, as a share of the value. */
double estimate_bound(Estimate estimate);
/* Of independent estimates of positive figures. */
Estimate estimate_geometric_mean(const Estimate *estimates, size_t count);

#endif
