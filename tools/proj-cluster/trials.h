/* Clusters a space for each k that is to be tried, and keeps every clustering. */
#ifndef PHASEKIT_PROJ_CLUSTER_TRIALS_H
#define PHASEKIT_PROJ_CLUSTER_TRIALS_H

#include "common/sampling/cluster/kmeans.h"
#include "common/sampling/cluster/search.h"
#include "common/sampling/stats/population.h"

typedef struct {
    KList list; /* if it is empty, bisect up to max_k */
    uint32_t max_k;
    KmeansOptions kmeans;
} TrialOptions;

/* Fills clusterings->tried from clusterings->space. Intervals weigh their instructions. */
void trials_run(Clusterings *clusterings, const Population *population,
                const TrialOptions *options);

#endif
