#include "common/jit/flow.h"

#include "common/base/alloc.h"

/* Nodes are numbered from 1 here. Slot 0 stands for the outside, so that no loop has to branch. */
typedef struct {
    uint8_t from, to;
} CountedEdge;

typedef struct {
    uint64_t stops, tallied;
    uint32_t block;
    uint16_t instructions;
    uint8_t parent;
} CountedNode;

_Static_assert(REGION_MAX_NODES < UINT8_MAX, "a node's number must fit a byte");

struct RegionFlow {
    const uint64_t *counters; /* the region's first */
    unsigned node_count, edge_count;
    CountedEdge *edges;
    CountedNode nodes[];
};

typedef struct {
    uint64_t completed, descended; /* runs to its end, and arrivals from its parent */
} NodeFlow;

RegionFlow *flow_create(const JitRegion *region, const uint64_t *counters)
{
    RegionFlow *flow = xmalloc(sizeof *flow + region->node_count * sizeof(CountedNode) +
                               region->counter_count * sizeof(CountedEdge));
    *flow = (RegionFlow){counters + region->first_counter, region->node_count,
                         region->counter_count, (CountedEdge *)&flow->nodes[region->node_count]};
    for (unsigned i = 0; i < region->node_count; i++) {
        const Node *node = &region->nodes[i];
        flow->nodes[i] = (CountedNode){.block = node->piece->block,
                                       .instructions = node->count,
                                       .parent = (uint8_t)(node->parent + 1)};
        for (const Route *route = node->routes; route < node->routes + EDGE_COUNT; route++)
            if (route_is_counted(route))
                flow->edges[route->counter - region->first_counter] =
                    (CountedEdge){(uint8_t)(i + 1), (uint8_t)(route->node + 1)};
    }
    return flow;
}

void flow_note_stop(RegionFlow *flow, unsigned node)
{
    flow->nodes[node].stops++;
}

/* What came down the tree to a node is what left it or stopped in it, less what joined it.
 * Children come after their parents, so one pass from the last node to the first finds it all. */
static void solve(const RegionFlow *flow, NodeFlow solved[])
{
    memset(solved, 0, (flow->node_count + 1) * sizeof *solved);
    for (unsigned i = 0; i < flow->edge_count; i++) {
        solved[flow->edges[i].from].completed += flow->counters[i];
        solved[flow->edges[i].to].descended -= flow->counters[i];
    }
    for (unsigned i = flow->node_count; i > 0; i--) {
        const CountedNode *node = &flow->nodes[i - 1];
        solved[i].descended += solved[i].completed + node->stops;
        solved[node->parent].completed += solved[i].descended;
    }
}

void flow_settle(RegionFlow *flow, Tally *tally)
{
    NodeFlow solved[REGION_MAX_NODES + 1];
    solve(flow, solved);
    for (unsigned i = 0; i < flow->node_count; i++) {
        CountedNode *node = &flow->nodes[i];
        uint64_t completed = solved[i + 1].completed;
        tally_add(tally, node->block, (completed - node->tallied) * node->instructions);
        node->tallied = completed;
    }
}

void flow_credit_pieces(const RegionFlow *flow, const JitRegion *region)
{
    NodeFlow solved[REGION_MAX_NODES + 1];
    solve(flow, solved);
    for (unsigned i = 0; i < region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++) {
            const Route *route = &region->nodes[i].routes[edge];
            uint64_t *credit = &region->nodes[i].piece->flow[edge];
            if (route->kind == ROUTE_CHILD)
                *credit += solved[route->node + 1].descended;
            else if (route_is_counted(route))
                *credit += flow->counters[route->counter - region->first_counter];
        }
}
