/* Which instructions of a live process count: those in the region of interest, if one was asked
 * for, after the skipped ones and within the limit. */
#ifndef PHASEKIT_LINUX_SELECTION_H
#define PHASEKIT_LINUX_SELECTION_H

#include "common/guest/linux/process.h"

typedef struct {
    const Launch *launch;
    bool in_region; /* always, unless the Launch asks for the region */
    bool was_left;
    uint64_t reached; /* instructions in the region so far, the skipped included */
    bool counting;    /* the next instruction counts */
    bool ended;       /* no later one will */
} Selection;

Selection selection_begin(const Launch *launch);
/* Shortens a run so that all of it counts, or none. */
uint64_t selection_limit(const Selection *selection, uint64_t limit);
/* Fails the tool if the program has exited with a failure, or with nothing counted. */
void selection_advance(Selection *selection, const Process *process, ProcessProgress progress);

#endif
