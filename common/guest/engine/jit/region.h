/* A region is the unit of translation: a tree of pieces, entered at its root, that follows the
 * paths which the guest has taken most. Small callees are part of it.
 *
 * Every edge outside the tree either jumps to another node, which makes joins and loops, or leaves.
 * Only those edges cost anything at run time: each has a counter, from which all block counts
 * follow by conservation of flow (Knuth and Stevenson, 1973), and each charges the budget with the
 * difference in depth that it spans (Ball, 1994). The hottest paths are the tree's, and are free.
 */
#ifndef PHASEKIT_JIT_REGION_H
#define PHASEKIT_JIT_REGION_H

#include "common/guest/engine/blocks/piece.h"

enum { REGION_MAX_NODES = 63, REGION_MAX_INSTRUCTIONS = 640, NO_NODE = -1 };

typedef enum {
    ROUTE_NONE,
    ROUTE_CHILD,
    ROUTE_JOIN,     /* to a node that has another parent */
    ROUTE_EXIT,     /* to a known pc */
    ROUTE_INDIRECT, /* to a pc in a register */
} RouteKind;

typedef struct {
    uint8_t kind;     /* a RouteKind */
    int16_t node;     /* for a child or a join */
    uint32_t counter; /* for all but a child */
    float probability;
    uint64_t pc; /* unless it is indirect */
} Route;

typedef struct {
    Route routes[EDGE_COUNT];
    Piece *piece;
    uint16_t count;   /* of instructions */
    uint16_t depth;   /* instructions on the tree's path from the root to its start */
    uint16_t surplus; /* surplus records on that path, if the region writes any */
    int16_t parent;   /* always an earlier node */
    int16_t caller;   /* the node whose inlined call this runs inside */
    uint8_t copy;     /* which iteration of an unrolled loop */
    bool joined;      /* the target of a join */
    float frequency;  /* expected runs per entry to the region */
} Node;

struct JitRegion {
    uint8_t *entry; /* NULL once it is retired */
    ObserveMode mode;
    bool thorough; /* or else a cheap one, for code that has not yet shown its worth */
    bool loops;    /* back to its root */
    unsigned node_count, instruction_count;
    uint32_t first_counter, counter_count;
    Node nodes[];
};

/* No path from a root is longer, with its surplus. The budget is checked only off the tree, so this
 * many instructions are always held back for the interpreter. */
static inline unsigned region_max_depth(ObserveMode mode)
{
    return observes_records(mode) ? 2 * PIECE_MAX_INSTRUCTIONS : 4 * PIECE_MAX_INSTRUCTIONS;
}

/* Grows a region from a decoded piece, with counters numbered from `first_counter`. The caller
 * releases it with free(). */
JitRegion *region_form(const Isa *isa, const PieceCache *pieces, Piece *root, ObserveMode mode,
                       bool thorough, uint32_t first_counter);

static inline bool route_is_counted(const Route *route)
{
    return route->kind >= ROUTE_JOIN;
}

static inline bool route_stays_inside(const Route *route)
{
    return route->kind == ROUTE_CHILD || route->kind == ROUTE_JOIN;
}

static inline Edge node_likelier_edge(const Node *node)
{
    bool taken = node->routes[EDGE_TAKEN].probability > node->routes[EDGE_FALL].probability;
    return taken ? EDGE_TAKEN : EDGE_FALL;
}

static inline bool node_calls(const Node *node)
{
    InsnKind kind = piece_last(node->piece).kind;
    return kind == INSN_CALL || kind == INSN_CALL_INDIRECT;
}

/* Whether it is the return of an inlined call, whose target is expected and must be checked. */
static inline bool node_returns_inline(const Node *node)
{
    return node->caller != NO_NODE && piece_last(node->piece).kind == INSN_RETURN;
}

static inline unsigned node_surplus_after(const JitRegion *region, const Node *node)
{
    return observes_records(region->mode) ? node->surplus + node->piece->surplus : 0;
}

static inline uint64_t node_end_pc(const Node *node)
{
    return node->piece->pc + node->piece->bytes;
}

/* The innermost inlined call that is open once node `index` has run. */
static inline int region_caller_after(const JitRegion *region, int index)
{
    const Node *node = &region->nodes[index];
    if (node_returns_inline(node))
        return region->nodes[node->caller].caller;
    return node_calls(node) ? index : node->caller;
}

#endif
