/* Where nobody has said how long regions should be, they can still be held against each other. */
#ifndef PHASEKIT_ESTIMATE_ODD_LENGTHS_H
#define PHASEKIT_ESTIMATE_ODD_LENGTHS_H

#include "common/sampling/stats/results.h"
#include "common/sampling/stats/sample.h"

/* Warns of the sample's regions that are unlike the machine's usual one. */
void warn_of_odd_lengths(const MachineResults *machine, const Sample *sample);

#endif
