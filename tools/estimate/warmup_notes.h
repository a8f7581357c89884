/* What a report says of warm-up: where it was too short, what a check showed, and where the
 * intervals cannot hold it. */
#ifndef PHASEKIT_ESTIMATE_WARMUP_NOTES_H
#define PHASEKIT_ESTIMATE_WARMUP_NOTES_H

#include "tools/estimate/report.h"

/* Once the figures are in, and the target is judged. */
void add_warmup_notes(Report *report);

#endif
