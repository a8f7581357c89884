/* Ridge calibration (Deville and Sarndal, 1992; Bardsley and Chambers, 1984).
 *
 * Code, memory features and a guide's costs are known for every interval, so it is known how a
 * sample misjudges them. The weights are moved a little to mend that, which mends any figure as far
 * as it follows them. This is a regression estimator whose slopes are fitted to the sample: what
 * tells nothing gets no slope. The weights depend on no result, so one set serves every figure. */
#ifndef PHASEKIT_STATS_CALIBRATION_H
#define PHASEKIT_STATS_CALIBRATION_H

#include "common/sampling/stats/design.h"

/* What was known before any simulation. A zeroed one is empty, and owns its arrays. */
typedef struct {
    size_t dimensions;
    float *values;  /* unit by unit */
    double *totals; /* over the population */
} Covariates;

/* The design's weights are its groups' units over their draws. They stay positive, and keep their
 * sum. The ridge, which holds the slopes back, is at least `ridge_share` of the covariates' squares
 * within groups. Also sets the regression and the leverages. */
void calibrate(Design *design, const Covariates *covariates, double ridge_share);
/* Takes from each unit's value what the covariates explain, if the design is calibrated. */
void regression_remove(const Design *design, double *values);
void covariates_free(Covariates *covariates);

#endif
