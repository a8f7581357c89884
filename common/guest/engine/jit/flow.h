/* Recovers how often each node of a region has run from the counters off its tree. This is done for
 * every active region at every harvest, so it has compact tables of its own, and it visits only the
 * nodes that have run. */
#ifndef PHASEKIT_JIT_FLOW_H
#define PHASEKIT_JIT_FLOW_H

#include "common/guest/engine/jit/region.h"

typedef struct RegionFlow RegionFlow;

/* `counters` is the array that the region's routes index. */
RegionFlow *flow_create(Arena *arena, const JitRegion *region, uint64_t *counters);
/* Notes that a run left a node before its end. */
void flow_note_stop(RegionFlow *flow, unsigned node);
/* Tallies the nodes that have run to their end since the last call, and clears the counters. */
void flows_settle(RegionFlow *const *flows, size_t count, Tally *tally);
/* About how often a node has been reached from its parent, or the root from outside. */
float flow_arrivals(const RegionFlow *flow, unsigned node);
/* Adds all the settled flow to the region's pieces, to guide later regions. */
void flow_credit_pieces(const RegionFlow *flow, const JitRegion *region);

#endif
