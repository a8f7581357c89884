/* From a workload's results to its report. Unsound regions, unless the question allows them, and
 * unknown names of machines and statistics fail the tool. */
#ifndef PHASEKIT_ESTIMATE_ANALYSIS_H
#define PHASEKIT_ESTIMATE_ANALYSIS_H

#include "tools/estimate/report.h"
#include "tools/estimate/workload.h"

/* The report borrows the workload. */
Report analyse(const Workload *workload, const Question *question);

#endif
