/* Results of several files, as one. */
#ifndef PHASEKIT_ESTIMATE_MERGE_H
#define PHASEKIT_ESTIMATE_MERGE_H

#include "common/sampling/stats/results.h"

/* Moves the machines of `from` into `into`; rows of a machine that is there already are appended,
 * unsorted. Fails the tool, naming `origin`, if one name stands for two different machines. */
void merge_results(Results *into, Results *from, const char *origin);

#endif
