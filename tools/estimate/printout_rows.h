/* Another simulator's printouts, as the rows of one machine. */
#ifndef PHASEKIT_ESTIMATE_PRINTOUT_ROWS_H
#define PHASEKIT_ESTIMATE_PRINTOUT_ROWS_H

#include "common/sampling/stats/results.h"
#include "common/sampling/stats/sample.h"
#include "formats/foreign/printout.h"

/* Gives a machine without columns a row for each printout, at its point. The columns are the
 * standard ones and those `wanted`. A wanted one that a printout lacks fails the tool. */
void printout_rows_add(MachineResults *machine, const PrintoutFormat *format,
                       const Printout *printouts, const Point *points, size_t count,
                       const Names *wanted);

#endif
