/* Region formation: grows the tree along its likeliest open edge, until none is likely enough. */
#include "common/guest/engine/jit/region.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"

enum { MAX_INLINED_CALLS = 3, UNROLLED_INSTRUCTIONS = 32, MAX_COPIES = 4, FREQUENCY_PASSES = 16 };

/* Below this chance of being reached from the root, a piece is not worth a copy. */
static const float min_thorough_reach = 0.04f, min_cheap_reach = 0.25f;
/* A call is worth inlining only on a likely path. */
static const float min_call_reach = 0.25f;

/* A loop that goes round this often is left to a region of its own, with its own registers. */
static const float long_loop_frequency = 5;

typedef struct {
    const Isa *isa;
    JitRegion *region;
    const PieceCache *pieces;
    bool thorough;
    unsigned copies;
    float reach[REGION_MAX_NODES];
    float open[REGION_MAX_NODES][EDGE_COUNT]; /* the reach of each exit that may yet be followed */
} Builder;

static Route exit_to(uint64_t pc, float probability)
{
    return (Route){.kind = ROUTE_EXIT, .node = NO_NODE, .pc = pc, .probability = probability};
}

static void find_routes(const Builder *builder, Node *node)
{
    const Piece *piece = node->piece;
    InsnShape last = piece_last(piece);
    unsigned earlier = piece->count - 1u;
    uint64_t end = node_end_pc(node), target = end;
    bool direct = last.traits & SHAPE_TRANSFERS &&
                  builder->isa->target(piece_insn(piece, builder->isa, earlier), end - last.length,
                                       earlier, &target);
    INVARIANT(direct || !(last.traits & SHAPE_BRANCHES));
    if (last.traits & SHAPE_BRANCHES && target != end) {
        float taken = ((float)piece->flow[EDGE_TAKEN] + 0.25f) / ((float)piece_runs(piece) + 0.5f);
        node->routes[EDGE_FALL] = exit_to(end, 1 - taken);
        node->routes[EDGE_TAKEN] = exit_to(target, taken);
    } else if (node_returns_inline(node)) {
        node->routes[EDGE_TAKEN] = exit_to(node_end_pc(&builder->region->nodes[node->caller]), 1);
    } else if (last.traits & SHAPE_JUMPS) {
        Route indirect = {.kind = ROUTE_INDIRECT, .node = NO_NODE, .probability = 1};
        node->routes[EDGE_TAKEN] = direct ? exit_to(target, 1) : indirect;
    } else if (!(last.traits & SHAPE_TRAPS)) {
        node->routes[EDGE_FALL] = exit_to(end, 1);
    }
}

static int add_node(Builder *builder, Node node, float reach)
{
    JitRegion *region = builder->region;
    int index = (int)region->node_count++;
    node.count = node.piece->count;
    find_routes(builder, &node);
    region->nodes[index] = node;
    builder->region->instruction_count += node.count;
    builder->reach[index] = reach;
    for (Edge edge = 0; edge < EDGE_COUNT; edge++)
        builder->open[index][edge] =
            node.routes[edge].kind == ROUTE_EXIT ? reach * node.routes[edge].probability : -1;
    return index;
}

/* The decoded piece that an exit leads to, if the guest has been there. */
static Piece *destination(const Builder *builder, const Node *node, Edge edge)
{
    uint64_t pc = node->routes[edge].pc;
    Piece *piece = piece_cache_find(builder->pieces, pc, piece_block_after(node->piece, pc));
    return piece && piece->count > 0 ? piece : NULL;
}

static int find_node(const JitRegion *region, const Node *wanted)
{
    for (unsigned i = 0; i < region->node_count; i++) {
        const Node *node = &region->nodes[i];
        if (node->piece == wanted->piece && node->caller == wanted->caller &&
            node->copy == wanted->copy)
            return (int)i;
    }
    return NO_NODE;
}

static unsigned inlined_calls(const JitRegion *region, int caller)
{
    unsigned calls = 0;
    for (; caller != NO_NODE; caller = region->nodes[caller].caller)
        calls++;
    return calls;
}

static bool worth_adding(const Builder *builder, const Node *node, float reach)
{
    const JitRegion *region = builder->region;
    unsigned count = node->piece->count;
    if (region->node_count == REGION_MAX_NODES ||
        builder->region->instruction_count + count > REGION_MAX_INSTRUCTIONS ||
        node->depth + count + node_surplus_after(region, node) > region_max_depth(region->mode))
        return false;
    if (node->piece->heads_long_loop && node->piece != region->nodes[0].piece)
        return false;
    if (node->caller == node->parent)
        return region->thorough && reach >= min_call_reach &&
               inlined_calls(region, node->caller) <= MAX_INLINED_CALLS;
    return reach >= (region->thorough ? min_thorough_reach : min_cheap_reach);
}

/* A piece that other paths also lead to is likelier than this one edge. Where a region is not the
 * only way in, that overrates it, so the result never exceeds what came before the last fork. */
static float reach_with_joins(const Builder *builder, const Node *node, Edge edge, float reach)
{
    const Node *parent = &builder->region->nodes[node->parent];
    if (node->caller != parent->caller)
        return reach;
    float share = ((float)parent->piece->flow[edge] + 1) / ((float)piece_runs(node->piece) + 1);
    float most = builder->reach[node->parent];
    return share >= 1 ? reach : reach / share < most ? reach / share : most;
}

static void follow(Builder *builder, int index, Edge edge, float reach)
{
    JitRegion *region = builder->region;
    Node *from = &region->nodes[index];
    Node to = {.piece = destination(builder, from, edge),
               .depth = from->depth + from->count,
               .surplus = (uint16_t)node_surplus_after(region, from),
               .parent = (int16_t)index,
               .caller = (int16_t)region_caller_after(region, index),
               .copy = from->copy};
    if (!to.piece) {
        if (node_returns_inline(from)) /* as from longjmp(), it has never gone there */
            from->routes[edge].kind = ROUTE_INDIRECT;
        return;
    }
    if (to.piece == region->nodes[0].piece && to.caller == NO_NODE)
        to.copy = (uint8_t)((to.copy + 1u) % builder->copies);

    Route *route = &from->routes[edge];
    int existing = find_node(region, &to);
    if (existing != NO_NODE) {
        route->kind = ROUTE_JOIN;
        route->node = (int16_t)existing;
        region->nodes[existing].joined = true;
        region->loops |= existing == 0;
    } else if (worth_adding(builder, &to, reach)) {
        route->kind = ROUTE_CHILD;
        route->node = (int16_t)add_node(builder, to, reach_with_joins(builder, &to, edge, reach));
    }
}

static bool follow_likeliest(Builder *builder)
{
    float best = -1;
    int best_node = NO_NODE;
    Edge best_edge = EDGE_FALL;
    for (unsigned i = 0; i < builder->region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++)
            if (builder->open[i][edge] > best) {
                best = builder->open[i][edge];
                best_node = (int)i;
                best_edge = edge;
            }
    if (best_node == NO_NODE)
        return false;
    builder->open[best_node][best_edge] = -1;
    follow(builder, best_node, best_edge, best);
    return true;
}

/* Each pass lets flow go round every loop once more, so long loops come out as merely hot. */
static void estimate_frequencies(JitRegion *region)
{
    float arriving[REGION_MAX_NODES] = {1};
    for (unsigned pass = 0; pass < FREQUENCY_PASSES; pass++)
        for (unsigned i = 0; i < region->node_count; i++) {
            Node *node = &region->nodes[i];
            float flow = arriving[i];
            if (flow < 1e-4f)
                continue;
            arriving[i] = 0;
            node->frequency += flow;
            for (Edge edge = 0; edge < EDGE_COUNT; edge++)
                if (route_stays_inside(&node->routes[edge]))
                    arriving[node->routes[edge].node] += flow * node->routes[edge].probability;
        }
}

static void grow(Builder *builder, Piece *root, ObserveMode mode)
{
    *builder->region = (JitRegion){.mode = mode, .thorough = builder->thorough};
    add_node(builder, (Node){.piece = root, .parent = NO_NODE, .caller = NO_NODE}, 1);
    while (follow_likeliest(builder)) {
    }
    estimate_frequencies(builder->region);
}

/* Copies of a short loop that runs long share the cost of its counter and its budget check. */
static unsigned copies_wanted(const Builder *builder)
{
    unsigned copies = UNROLLED_INSTRUCTIONS / builder->region->instruction_count;
    if (copies < 2 || builder->region->nodes[0].frequency < FREQUENCY_PASSES / 2.0f)
        return 1;
    return copies < MAX_COPIES ? copies : MAX_COPIES;
}

JitRegion *region_form(const Isa *isa, const PieceCache *pieces, Piece *root, ObserveMode mode,
                       bool thorough, uint32_t first_counter)
{
    JitRegion *region = xmalloc(sizeof *region + REGION_MAX_NODES * sizeof *region->nodes);
    Builder builder = {
        .isa = isa, .region = region, .pieces = pieces, .thorough = thorough, .copies = 1};
    grow(&builder, root, mode);
    root->heads_long_loop = region->nodes[0].frequency >= long_loop_frequency;
    builder.copies = copies_wanted(&builder);
    if (builder.copies > 1)
        grow(&builder, root, mode);

    region->first_counter = first_counter;
    for (unsigned i = 0; i < region->node_count; i++)
        for (Edge edge = 0; edge < EDGE_COUNT; edge++)
            if (route_is_counted(&region->nodes[i].routes[edge]))
                region->nodes[i].routes[edge].counter = first_counter + region->counter_count++;
    return xreallocarray(region, 1, sizeof *region + region->node_count * sizeof *region->nodes);
}
