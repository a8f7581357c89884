/* What made each machine's results: the timing model or simulator, and the warm-up. They are
 * settings of the machine, any of which may be unknown. */
#ifndef PHASEKIT_ESTIMATE_TIMING_H
#define PHASEKIT_ESTIMATE_TIMING_H

#include "tools/estimate/report.h"

/* What follows `option` on the history's line of `tool`, or NULL. */
const char *timing_in_history(const Study *study, const char *tool, const char *option);
/* Fills in the settings that older streams hold only in their history. */
void timing_from_history(const Study *study, Results *results);
/* Such as "model ooo; warm-up recency, of 1M instructions". The caller frees it. */
char *timing_describe(const MachineResults *machine);
/* Warns of each speedup whose two machines were not measured alike. */
void timing_compare(Report *report);

#endif
