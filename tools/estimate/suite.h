/* The reports of one workload or several, and what they say together. A Suite owns all of it. */
#ifndef PHASEKIT_ESTIMATE_SUITE_H
#define PHASEKIT_ESTIMATE_SUITE_H

#include "tools/estimate/report.h"
#include "tools/estimate/workload.h"

typedef struct {
    Workload *workloads;
    Report *reports;
    size_t count;
    /* Geometric means, one for each speedup of the first report. NULL without --suite. */
    Estimate *mean_speedups;
    /* NULL, or where each workload has a page, with a % for its name. It is borrowed. */
    const char *page_path;
} Suite;

/* All the files are of one workload. */
Suite suite_of_one(const Names *paths, const Foreign *foreign, const Question *question);
/* An operand is FILE, a workload by itself, or NAME=FILE, one of that workload's files. Workloads
 * that lack each other's machines fail the tool. */
Suite suite_of_many(const Names *operands, const Foreign *foreign, const Question *question);
/* The index in `report` of the machine so named, which every report of a suite has. */
size_t suite_machine(const Report *report, const char *name);
/* That of the machine so named; exactly 1 for the baseline. */
Estimate suite_speedup(const Report *report, const char *name);
void suite_free(Suite *suite);

#endif
