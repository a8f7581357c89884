/* Figures of runs on several cores: see phasekit-multicore(7). */
#ifndef PHASEKIT_ESTIMATE_MULTICORE_H
#define PHASEKIT_ESTIMATE_MULTICORE_H

#include "tools/estimate/report.h"

/* Adds STP and ANTT, or the execution time, and redoes the speedups and the ranking by time. Leaves
 * any other report alone. Results that lack what a run on several cores writes fail the tool. */
void multicore_report(const Study *study, const Results *results, Report *report);

#endif
