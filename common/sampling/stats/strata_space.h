/* The space in which strata are formed: the profile's own coordinates, the guide's costs and time,
 * each scaled to the say that it should have. The caller frees what is returned. */
#ifndef PHASEKIT_STATS_STRATA_SPACE_H
#define PHASEKIT_STATS_STRATA_SPACE_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/guide.h"

Space strata_space(const Space *profile, const Guide *guide);
/* A rough CPI for each interval, with a mean of 1: the guide's, or else what the features suggest.
 * Without either, all are 1. */
double *expected_costs(const Space *profile, const Guide *guide);

#endif
