/* One workload's files, brought together: the sample, and the results of every machine and round.
 * Files that are not of one recording and one sample fail the tool. */
#ifndef PHASEKIT_ESTIMATE_WORKLOAD_H
#define PHASEKIT_ESTIMATE_WORKLOAD_H

#include "tools/estimate/foreign.h"
#include "tools/estimate/question.h"

typedef struct {
    char *name;
    char *origin; /* the files of results, for messages */
    Study study;
    Results results;
    Names caveats; /* of its streams, and those that reading its files gave rise to */
} Workload;

/* A path of "-" is standard input. Without a `name` it takes the run's label. */
Workload workload_read(const char *name, const Names *paths, const Foreign *foreign,
                       const Question *question);
void workload_free(Workload *workload);

#endif
