/* The HTML report's charts. Each writes a whole figure, or nothing if the report lacks its data.
 * Their size is bounded however long the run is. */
#ifndef PHASEKIT_ESTIMATE_CHARTS_H
#define PHASEKIT_ESTIMATE_CHARTS_H

#include <stdio.h>

#include "tools/estimate/plot.h"
#include "tools/estimate/report.h"

#define ABOUT_SPEEDUPS                                                                             \
    "A bar is a confidence interval. One that crosses the line at 1 leaves the difference "        \
    "unresolved."

void chart_timeline(FILE *out, const Report *report);
void chart_scores(FILE *out, const Report *report);
void chart_clusters(FILE *out, const Report *report);
void chart_stacks(FILE *out, const Report *report);
void chart_speedups(FILE *out, const Report *report);
void chart_cpi_sweeps(FILE *out, const Report *report);

/* A frame for the stacks of all these reports, but for its rows. Its legend is `parts`, which gets
 * those that take any cycle. */
PlotFrame stack_frame(const Report *reports, size_t count, Names *parts);
void plot_stack(Plot *plot, const Figures *stack, const Names *parts, size_t row);

#endif
