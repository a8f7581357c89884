/* Stratified sampling: clusters of like intervals, and random draws within each. */
#ifndef PHASEKIT_STATS_STRATIFIED_H
#define PHASEKIT_STATS_STRATIFIED_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/guide.h"
#include "common/sampling/stats/sample.h"

typedef struct {
    uint64_t size;       /* intervals to draw: 2 or more */
    uint64_t first_size; /* of the first round, if this extends it; else 0 */
    uint64_t seed;
    unsigned threads;
} StratifiedOptions;

/* The sample holds every point of any smaller one with the same first size, seed and inputs. The
 * guide may be empty. The caller frees the sample. */
Sample sample_stratified(const Population *population, const Space *profile, const Guide *guide,
                         const StratifiedOptions *options);

#endif
