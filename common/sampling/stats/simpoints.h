/* One point for each cluster: SimPoint (Sherwood et al., 2002) and Early SimPoint (Perelman et al.,
 * 2003, 5.1). The clusterings hold at least one, of the population's intervals. The caller frees
 * what is returned. */
#ifndef PHASEKIT_STATS_SIMPOINTS_H
#define PHASEKIT_STATS_SIMPOINTS_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/sample.h"

/* Each clustering's BIC. */
ClusterScore *scores_by_bic(const Clusterings *clusterings);
/* EarlySP: the BIC, less up to 1/`w` of its size for a cluster that starts late. */
ClusterScore *scores_by_earliness(const Clusterings *clusterings, const Population *population,
                                  double w);
/* The score that lies `threshold` of the way from the lowest to the highest. */
double scores_cutoff(const ClusterScore *scores, size_t count, double threshold);
/* The index of the smallest k that reaches the cutoff. */
size_t scores_choose(const ClusterScore *scores, size_t count, double threshold);

/* The interval nearest each centre, weighted by its cluster's instructions. With `early`, none lies
 * after an early and central interval of the cluster that starts last. */
Sample sample_of_centres(const Population *population, const Space *space,
                         const Clustering *clustering, bool early);

#endif
