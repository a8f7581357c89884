/* What the reader must know besides the figures: why an interval is absent, and what it leaves out.
 */
#ifndef PHASEKIT_ESTIMATE_CAVEATS_H
#define PHASEKIT_ESTIMATE_CAVEATS_H

#include "tools/estimate/report.h"

void add_caveats(Report *report);

#endif
