#include "common/guest/engine/jit/flow.h"

#include "common/base/invariant.h"

/* Nodes are numbered from 1 here. Slot 0 stands for the outside, which saves branches. */
_Static_assert(REGION_MAX_NODES < 64, "a set of nodes must fit a word");

/* The totals only guide later regions, so they need not be exact. */
typedef struct {
    float total;
    uint8_t from, to;
} CountedEdge;

typedef struct {
    float total; /* arrivals from its parent */
    uint32_t block;
    uint16_t instructions;
    uint8_t parent;
} CountedNode;

struct RegionFlow {
    uint64_t *counters; /* the region's first */
    uint64_t stopped;   /* the set of nodes that have stops */
    unsigned edge_count;
    CountedEdge *edges;
    uint64_t *stops; /* by slot; after the edges, as they are seldom needed */
    CountedNode nodes[];
};

/* Starts as zeros. Each use leaves it fit for the next, which is cheaper than clearing it. */
typedef struct {
    uint64_t completed[REGION_MAX_NODES + 1], joined[REGION_MAX_NODES + 1];
} FlowScratch;

RegionFlow *flow_create(Arena *arena, const JitRegion *region, uint64_t *counters)
{
    size_t slots = region->node_count + 1;
    size_t bytes = sizeof(RegionFlow) + slots * sizeof(CountedNode) +
                   region->counter_count * sizeof(CountedEdge);
    size_t words = (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    RegionFlow *flow = arena_take(arena, (words + slots) * sizeof(uint64_t));
    *flow = (RegionFlow){counters + region->first_counter, 0, region->counter_count,
                         (CountedEdge *)&flow->nodes[slots], (uint64_t *)flow + words};
    for (unsigned i = 0; i < region->node_count; i++) {
        const Node *node = &region->nodes[i];
        flow->nodes[i + 1] =
            (CountedNode){0, node->piece->block, node->count, (uint8_t)(node->parent + 1)};
        for (const Route *route = node->routes; route < node->routes + EDGE_COUNT; route++)
            if (route_is_counted(route))
                flow->edges[route->counter - region->first_counter] =
                    (CountedEdge){0, (uint8_t)(i + 1), (uint8_t)(route->node + 1)};
    }
    return flow;
}

void flow_note_stop(RegionFlow *flow, unsigned node)
{
    flow->stops[node + 1]++;
    flow->stopped |= UINT64_C(1) << (node + 1);
}

/* Moves the counters into `completed` and `joined`. Returns the set of nodes that they concern. */
static uint64_t drain_counters(RegionFlow *flow, uint64_t completed[], uint64_t joined[])
{
    uint8_t moved[REGION_MAX_NODES * EDGE_COUNT + 1];
    unsigned moved_count = 0;
    for (unsigned i = 0; i < flow->edge_count; i++) { /* a branch here would be taken at random */
        moved[moved_count] = (uint8_t)i;
        moved_count += flow->counters[i] != 0;
    }
    uint64_t nodes = 0;
    for (unsigned i = 0; i < moved_count; i++) {
        CountedEdge *edge = &flow->edges[moved[i]];
        uint64_t count = flow->counters[moved[i]];
        flow->counters[moved[i]] = 0;
        edge->total += (float)(int64_t)count;
        completed[edge->from] += count;
        joined[edge->to] += count;
        nodes |= UINT64_C(1) << edge->from | UINT64_C(1) << edge->to;
    }
    return nodes;
}

/* What came down the tree to a node is what left it or stopped in it, less what joined it.
 * Children come after their parents, so one pass from the last node to the first finds it all. */
static void settle(RegionFlow *flow, Tally *tally, FlowScratch *scratch)
{
    uint64_t pending = flow->stopped | drain_counters(flow, scratch->completed, scratch->joined);
    for (; flow->stopped; flow->stopped &= flow->stopped - 1) {
        int slot = __builtin_ctzll(flow->stopped);
        scratch->joined[slot] -= flow->stops[slot];
        flow->stops[slot] = 0;
    }
    while (pending > 1) {
        unsigned slot = 63 - (unsigned)__builtin_clzll(pending);
        CountedNode *node = &flow->nodes[slot];
        uint64_t descended = scratch->completed[slot] - scratch->joined[slot];
        HOT_INVARIANT((int64_t)descended >= 0);
        tally_add(tally, node->block, scratch->completed[slot] * node->instructions);
        node->total += (float)(int64_t)descended;
        scratch->completed[node->parent] += descended;
        scratch->completed[slot] = scratch->joined[slot] = 0;
        pending = (pending ^ UINT64_C(1) << slot) | UINT64_C(1) << node->parent;
    }
}

/* The run has pushed the tables out of the host's caches. So a region's head is asked for well
 * before its turn, and then what the head points to. */
void flows_settle(RegionFlow *const *flows, size_t count, Tally *tally)
{
    enum { AHEAD = 3, HOST_LINE = 64 };
    FlowScratch scratch = {0};
    for (size_t i = 0; i < count; i++) {
        if (i + 2 * AHEAD < count)
            __builtin_prefetch(flows[i + 2 * AHEAD]);
        if (i + AHEAD < count) {
            const RegionFlow *flow = flows[i + AHEAD];
            size_t bytes =
                (size_t)((const char *)(flow->edges + flow->edge_count) - (const char *)flow);
            for (size_t at = HOST_LINE; at < bytes; at += HOST_LINE)
                __builtin_prefetch((const char *)flow + at);
            __builtin_prefetch(flow->counters);
            __builtin_prefetch(flow->counters + flow->edge_count);
        }
        settle(flows[i], tally, &scratch);
    }
}

float flow_arrivals(const RegionFlow *flow, unsigned node)
{
    return flow->nodes[node + 1].total;
}

void flow_credit_pieces(const RegionFlow *flow, const JitRegion *region)
{
    for (unsigned i = 0; i < region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++) {
            const Route *route = &region->nodes[i].routes[edge];
            uint64_t *credit = &region->nodes[i].piece->flow[edge];
            if (route->kind == ROUTE_CHILD)
                *credit += (uint64_t)flow->nodes[route->node + 1].total;
            else if (route_is_counted(route))
                *credit += (uint64_t)flow->edges[route->counter - region->first_counter].total;
        }
}
