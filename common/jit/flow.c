/* Recovers how often each node and edge of a region has run, from the counters off its tree. */
#include "common/jit/region.h"

/* What has come down the tree to a node is what has left it or stopped in it, less what joined it.
 * Children come after their parents, so one pass from the last node to the first finds it all. */
static void solve_flow(const JitRegion *region, const uint64_t *counters,
                       uint64_t flow[][EDGE_COUNT])
{
    uint64_t descended[REGION_MAX_NODES];
    memset(descended, 0, region->node_count * sizeof *descended);
    for (unsigned i = 0; i < region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++) {
            const Route *route = &region->nodes[i].routes[edge];
            flow[i][edge] = route->kind >= ROUTE_JOIN ? counters[route->counter] : 0;
            if (route->kind == ROUTE_JOIN)
                descended[route->node] -= flow[i][edge];
        }
    for (unsigned i = region->node_count; i-- > 0;) {
        const Node *node = &region->nodes[i];
        for (Edge edge = 0; edge < EDGE_COUNT; edge++)
            if (node->routes[edge].kind == ROUTE_CHILD)
                flow[i][edge] = descended[node->routes[edge].node];
        descended[i] += flow[i][EDGE_FALL] + flow[i][EDGE_TAKEN] + node->stops;
    }
}

void region_settle(JitRegion *region, const uint64_t *counters, Tally *tally)
{
    uint64_t flow[REGION_MAX_NODES][EDGE_COUNT];
    solve_flow(region, counters, flow);
    for (unsigned i = 0; i < region->node_count; i++) {
        Node *node = &region->nodes[i];
        uint64_t runs = flow[i][EDGE_FALL] + flow[i][EDGE_TAKEN];
        tally_add(tally, node->block, (runs - node->tallied) * node->count);
        node->tallied = runs;
    }
}

void region_credit_pieces(const JitRegion *region, const uint64_t *counters)
{
    uint64_t flow[REGION_MAX_NODES][EDGE_COUNT];
    solve_flow(region, counters, flow);
    for (unsigned i = 0; i < region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++)
            region->nodes[i].piece->flow[edge] += flow[i][edge];
}
