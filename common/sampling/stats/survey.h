/* The combined ratio estimator of survey sampling (Cochran, 1977, 6.11). Every figure that phasekit
 * reports is a ratio of two totals, so this is its only estimator. phasekit-methods(7) has the
 * formulas. */
#ifndef PHASEKIT_STATS_SURVEY_H
#define PHASEKIT_STATS_SURVEY_H

#include "common/sampling/stats/design.h"
#include "common/sampling/stats/estimate.h"

/* The ratio of the population's total of y to that of x, given each measured unit's values. Its
 * value is NAN if x totals 0. */
Estimate survey_ratio(const Design *design, const double *y, const double *x, double confidence);

#endif
