/* Stratified sampling: random draws within strata of like intervals, with calibrated weights. */
#ifndef PHASEKIT_STATS_STRATIFIED_H
#define PHASEKIT_STATS_STRATIFIED_H

#include "common/sampling/stats/strata.h"

/* The points are those of every round, and `first_size` is their number. The caller frees the
 * sample. */
Sample sample_stratified(const StrataSpace *space, const Strata *strata, uint64_t seed);
/* Whether strata_refine() can take the sample: it was drawn from this space, as far as it tells. */
bool sample_is_of_space(const Sample *sample, const StrataSpace *space);

#endif
