/* How to end a loop that goes on long after the region, without counting its turns.
 *
 * Most loops turn until one register meets another. A stub that moves either, as the loop begins,
 * has it end just after the region. That is allowed only where every record of the warm-up and the
 * region stays as it was, which a trial shows: a bound may move, but a pointer may not. */
#ifndef PHASEKIT_EXPORT_CUTOFF_H
#define PHASEKIT_EXPORT_CUTOFF_H

#include "common/guest/export/walk.h"

/* Its amount is 0 if there is none. `origin` names the state in messages. */
Cutoff cutoff_find(const Isa *isa, ChunkList *state, const char *origin,
                   const ExportRequest *request);

#endif
