/* A pilot run, and the bound that it gives one point per cluster (Perelman et al., 2003, 4.1).
 *
 * The seed puts all intervals in one random order, and each cluster draws its first few. So every
 * cluster of every clustering gets a simple random sample, yet clusterings share most of their
 * draws. A Pilot borrows its population. */
#ifndef PHASEKIT_STATS_PILOT_H
#define PHASEKIT_STATS_PILOT_H

#include "common/sampling/cluster/clusterings.h"
#include "common/sampling/stats/keyed.h"
#include "common/sampling/stats/results.h"
#include "common/sampling/stats/sample.h"

typedef struct {
    const Population *population;
    uint64_t seed, draws;
    Keyed *order;
} Pilot;

Pilot pilot_new(const Population *population, uint64_t draws, uint64_t seed);
void pilot_free(Pilot *pilot);

/* Every interval that any candidate draws, once. The last candidate's draws carry the weights and
 * form a stratified sample; the others weigh nothing. The caller frees it. */
Sample pilot_sample(const Pilot *pilot, const Clustering *const *candidates, size_t count);
/* The bootstrap's result for this clustering, which borrows the machine's name. Fails the tool,
 * naming `origin`, if the machine lacks a sound row for a draw. */
PilotBound pilot_bound(const Pilot *pilot, const Clustering *clustering,
                       const MachineResults *machine, const char *origin);

#endif
