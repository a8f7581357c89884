/* What is known of every interval before any is simulated in detail: the profile's own coordinates,
 * the guide's costs and time, each scaled to the say that it should have.
 * A StrataSpace borrows its population and its profile, and owns the rest. */
#ifndef PHASEKIT_STATS_STRATA_SPACE_H
#define PHASEKIT_STATS_STRATA_SPACE_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/guide.h"

typedef struct {
    const Population *population;
    const Space *profile;
    Space places;
    /* The same, stretched until every direction varies about alike. Intervals that take a direction
     * which few others do lie far out here, however short the step. */
    Space whitened;
    /* A rough CPI for each interval, with a mean of 1: the guide's, or else what the features
     * suggest. Without either, all are 1. */
    double *costs;
    size_t guide_dimensions; /* the last of the places' */
    double *totals;          /* of each covariate */
} StrataSpace;

/* The guide may be empty. */
StrataSpace strata_space(const Population *population, const Space *profile, const Guide *guide);
/* Writes a value for each dimension of the places. */
void covariates_of(const StrataSpace *space, uint64_t interval, float *values);
void strata_space_free(StrataSpace *space);

#endif
