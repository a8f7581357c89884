/* A sample of a threaded program on several cores: its execution time, and what besides sampling
 * and warm-up could have moved that. Results that lack what detail-run writes fail the tool. */
#ifndef PHASEKIT_ESTIMATE_THREADS_H
#define PHASEKIT_ESTIMATE_THREADS_H

#include "tools/estimate/report.h"

/* Once the machines have been compared. It does nothing for any other sample. */
void threads_report(Report *report);

#endif
