/* Recovers how often each node of a region has run from the counters off its tree. This is done for
 * every active region at every harvest, so it has compact tables of its own, and it visits only the
 * nodes that have run. */
#ifndef PHASEKIT_JIT_FLOW_H
#define PHASEKIT_JIT_FLOW_H

#include "common/jit/region.h"

typedef struct RegionFlow RegionFlow;

/* Start it as zeros. Each use leaves it fit for the next, which is cheaper than clearing it. */
typedef struct {
    uint64_t completed[REGION_MAX_NODES + 1], joined[REGION_MAX_NODES + 1];
} FlowScratch;

/* `counters` is the array that the region's routes index. Release the result with free(). */
RegionFlow *flow_create(const JitRegion *region, uint64_t *counters);
/* Notes that a run left a node before its end. */
void flow_note_stop(RegionFlow *flow, unsigned node);
/* Tallies the nodes that have run to their end since the last call, and clears the counters. */
void flow_settle(RegionFlow *flow, Tally *tally, FlowScratch *scratch);
/* Adds all the settled flow to the region's pieces, to guide later regions. */
void flow_credit_pieces(const RegionFlow *flow, const JitRegion *region);

#endif
