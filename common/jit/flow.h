/* Recovers how often each node of a region has run from the counters off its tree, which are never
 * reset. This is done for every active region at every harvest, so it has compact tables of its
 * own, and they hold nothing that points to a piece. */
#ifndef PHASEKIT_JIT_FLOW_H
#define PHASEKIT_JIT_FLOW_H

#include "common/jit/region.h"

typedef struct RegionFlow RegionFlow;

/* `counters` is the array that the region's routes index. Release the result with free(). */
RegionFlow *flow_create(const JitRegion *region, const uint64_t *counters);
/* Notes that a run left a node before its end. */
void flow_note_stop(RegionFlow *flow, unsigned node);
/* Tallies the nodes that have run to their end since the last call. */
void flow_settle(RegionFlow *flow, Tally *tally);
/* Adds all that it has counted to the region's pieces, to guide later regions. */
void flow_credit_pieces(const RegionFlow *flow, const JitRegion *region);

#endif
