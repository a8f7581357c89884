/* A sweep: machines whose names differ in the number given to one key, as `big,l2.size=1MiB` and
 * `big,l2.size=2MiB` do. A machine whose name lacks the key has the value of its settings. */
#ifndef PHASEKIT_ESTIMATE_SWEEP_H
#define PHASEKIT_ESTIMATE_SWEEP_H

#include <stdio.h>

#include "tools/estimate/report.h"

/* A figure for each key that is swept. `values` has one for each of the report's machines, and
 * `title` says what they are. */
void chart_sweeps(FILE *out, const Report *report, const Estimate *values, const char *title);

#endif
