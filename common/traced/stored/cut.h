/* Pass 2 for traces: one walk stores every region, overlapping or not, as a trace of its own. */
#ifndef PHASEKIT_TRACE_CUT_H
#define PHASEKIT_TRACE_CUT_H

#include "common/traced/stored/stored.h"

/* The walk must have `certain` instructions, or reach the last region's end; else the tool fails.
 * A run that drifts may end a little later than that, and yet within a region. Such a region slides
 * back into its warm-up, whose first instructions are stored twice to make up the length. */
void trace_cut(Walker *walker, const CutRequest *request, uint64_t certain);

/* The instruction at which the last region ends. */
uint64_t trace_cut_end(const CutRequest *request);

#endif
