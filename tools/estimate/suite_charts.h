/* The charts of a whole experiment. Each writes its figures, or nothing if it lacks the data. */
#ifndef PHASEKIT_ESTIMATE_SUITE_CHARTS_H
#define PHASEKIT_ESTIMATE_SUITE_CHARTS_H

#include <stdio.h>

#include "tools/estimate/suite.h"

/* Each workload's and the geometric mean, for a few machines at a time. */
void chart_suite_speedups(FILE *out, const Suite *suite);
/* Of the geometric means. */
void chart_suite_sweeps(FILE *out, const Suite *suite);
void chart_suite_stacks(FILE *out, const Suite *suite);

#endif
