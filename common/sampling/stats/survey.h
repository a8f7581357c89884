/* The combined ratio estimator of survey sampling (Cochran, 1977, 6.11). Every figure that phasekit
 * reports is a ratio of two totals, so this is its only estimator. phasekit-methods(7) has the
 * formulas. A Design owns its arrays. */
#ifndef PHASEKIT_STATS_SURVEY_H
#define PHASEKIT_STATS_SURVEY_H

#include <stdint.h>

#include "common/sampling/stats/estimate.h"

/* Units whose spread about their own mean gives a part of the variance: as a rule, a stratum. */
typedef struct {
    size_t drawn;
    double units; /* that they were drawn from */
} Group;

typedef struct {
    size_t count;     /* of the units measured */
    double *weights;  /* how many units each stands for, on any scale */
    uint32_t *member; /* each unit's group */
    Group *groups;    /* none if the design supports no interval */
    size_t group_count;
} Design;

/* The ratio of the population's total of y to that of x, given each measured unit's values. Its
 * value is NAN if x totals 0. */
Estimate survey_ratio(const Design *design, const double *y, const double *x, double confidence);
/* Whether every unit was measured. */
bool design_is_census(const Design *design);
void design_free(Design *design);

#endif
