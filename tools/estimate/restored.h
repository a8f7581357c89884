/* gem5 says at what tick each run was restored, which shows results that belong to other points. */
#ifndef PHASEKIT_ESTIMATE_RESTORED_H
#define PHASEKIT_ESTIMATE_RESTORED_H

#include "common/sampling/stats/sample.h"
#include "formats/foreign/printout.h"

/* Fails the tool if later points were not restored at later ticks; only warns if the user has
 * `listed` each file's interval. */
void restored_check_order(const Printout *printouts, const Point *points, size_t count,
                          uint64_t interval_length, bool listed);

#endif
