/* The HTML report's charts. Each writes a whole section, or nothing if the report lacks its data.
 * Their size is bounded however long the run is. */
#ifndef PHASEKIT_ESTIMATE_CHARTS_H
#define PHASEKIT_ESTIMATE_CHARTS_H

#include <stdio.h>

#include "tools/estimate/report.h"

void chart_timeline(FILE *out, const Report *report);
void chart_scores(FILE *out, const Report *report);
void chart_clusters(FILE *out, const Report *report);
void chart_stacks(FILE *out, const Report *report);
/* `means`, unless NULL, stand in for the report's own speedups. */
void chart_speedups(FILE *out, const Report *report, const Estimate *means);

#endif
