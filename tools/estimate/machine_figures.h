/* One machine's CPI, miss rates, CPI stack and named statistics. */
#ifndef PHASEKIT_ESTIMATE_MACHINE_FIGURES_H
#define PHASEKIT_ESTIMATE_MACHINE_FIGURES_H

#include "tools/estimate/report.h"

/* Fills report->machines[machine]. An unknown statistic fails the tool, naming `origin`. */
void add_machine_figures(Report *report, size_t machine, const Names *statistics,
                         const char *origin);

#endif
