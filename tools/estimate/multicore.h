/* Figures of runs on several cores. */
#ifndef PHASEKIT_ESTIMATE_MULTICORE_H
#define PHASEKIT_ESTIMATE_MULTICORE_H

#include "tools/estimate/report.h"

void multicore_report(const Study *study, const Results *results, Report *report);

#endif
