/* What every interval cost on cheaper models or baseline machines: a hint of what it will cost on
 * the machines of interest. A zeroed Guide is empty, and owns its arrays. */
#ifndef PHASEKIT_STATS_GUIDE_H
#define PHASEKIT_STATS_GUIDE_H

#include "common/sampling/stats/population.h"
#include "common/sampling/stats/results.h"

enum { GUIDE_MAX_MACHINES = 64, GUIDE_MAX_PARTS = 64 };

typedef struct {
    size_t machine_count;
    double *costs; /* interval by interval, each machine's CPI over that of its whole run */
    size_t part_count;
    double *parts; /* likewise, the parts of the machines' CPI stacks, as far as there is room */
} Guide;

/* Fails the tool, naming `origin`, unless every machine has a sound row for every interval. Only
 * the last may be absent or of another length, since simulators differ a little on where a run
 * ends. */
Guide guide_from(const Population *population, const Results *results, const char *origin);
void guide_free(Guide *guide);

#endif
