/* The tables and sentences of the reports that people read. The caller writes each grid, which
 * empties it, and frees each sentence. */
#ifndef PHASEKIT_ESTIMATE_SUMMARY_H
#define PHASEKIT_ESTIMATE_SUMMARY_H

#include "tools/estimate/grid.h"
#include "tools/estimate/suite.h"

/* The run, and how it was sampled. */
char *summary_of_sample(const Report *report);
/* The machines that were timed as this one was, and how; NULL unless it is the first of them. */
char *summary_of_timing(const Report *report, size_t machine);
/* NULL if there is no verdict on a target. */
char *summary_of_target(const Report *report);

Grid grid_of_cpis(const Report *report);
Grid grid_of_speedups(const Report *report);
/* Empty for fewer than three machines. */
Grid grid_of_ranking(const Report *report);
/* Multi-core figures and named statistics. */
Grid grid_of_figures(const Report *report);
Grid grid_of_tables(const Report *report);
Grid grid_of_stacks(const Report *report);
/* Every workload on every machine, then the geometric means. */
Grid grid_of_suite(const Suite *suite);

#endif
