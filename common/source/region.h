/* Judges what became of a run's region of interest, alike on every instruction set. */
#ifndef PHASEKIT_SOURCE_REGION_H
#define PHASEKIT_SOURCE_REGION_H

#include "common/source/driver.h"

typedef struct {
    bool found_from, found_to; /* the Launch's functions, in the program or a library */
    bool was_entered, was_left;
    bool was_stopped; /* by --limit */
} RegionOutcome;

/* Once the run is over. Fails the tool, or warns, if that is not the region asked for. */
void region_judge(const Launch *launch, RegionOutcome outcome);

#endif
