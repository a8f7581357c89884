#include "common/guest/engine/jit/facts.h"

enum { FACT_COUNT = BANK_COUNT * BANK_REGISTERS };

/* A node's effect on each fact, which is found by trying both of its values at once. */
typedef struct {
    Facts if_false, if_true;
    Facts inherited_needs; /* checks that only a fact from before the node can save */
} Effect;

static Effect effect_of(const Isa *isa, const Piece *piece)
{
    const Lowering *lowering = isa->lowering;
    Effect effect = {lowering->constant_facts, ~(Facts)0, 0};
    for (unsigned i = 0; i < piece->count; i++) {
        const void *insn = piece_insn(piece, isa, i);
        effect.inherited_needs |= lowering->facts_needed(insn) & effect.if_true & ~effect.if_false;
        effect.if_false = lowering->facts_after(effect.if_false, insn) | lowering->constant_facts;
        effect.if_true = lowering->facts_after(effect.if_true, insn) | lowering->constant_facts;
    }
    return effect;
}

static void propagate(const JitRegion *region, const Effect effects[], Facts at_entry,
                      Facts at_node[])
{
    for (unsigned i = 0; i < region->node_count; i++)
        at_node[i] = ~(Facts)0;
    at_node[0] = at_entry;
    for (bool again = true; again;) {
        again = false;
        for (unsigned i = 0; i < region->node_count; i++) {
            Facts after = effects[i].if_false | (at_node[i] & effects[i].if_true);
            for (Edge edge = 0; edge < EDGE_COUNT; edge++) {
                const Route *route = &region->nodes[i].routes[edge];
                if (!route_stays_inside(route))
                    continue;
                again |= route->node <= (int)i && at_node[route->node] & ~after;
                at_node[route->node] &= after;
            }
        }
    }
}

Facts facts_of_region(const Isa *isa, const JitRegion *region, Facts at_node[])
{
    Effect effects[REGION_MAX_NODES] = {0};
    Facts at_best[REGION_MAX_NODES], hoisted = 0;
    for (unsigned i = 0; i < region->node_count; i++)
        effects[i] = effect_of(isa, region->nodes[i].piece);
    propagate(region, effects, isa->lowering->constant_facts, at_node);
    propagate(region, effects, ~(Facts)0, at_best);

    float checks_saved[FACT_COUNT] = {0};
    for (unsigned i = 0; i < region->node_count; i++)
        for (Facts saved = effects[i].inherited_needs & at_best[i] & ~at_node[i]; saved;
             saved &= saved - 1) {
            int fact = __builtin_ctzll(saved);
            checks_saved[fact] += region->nodes[i].frequency;
            if (checks_saved[fact] >= 2)
                hoisted |= (Facts)1 << fact;
        }
    for (unsigned i = 0; i < region->node_count; i++)
        at_node[i] |= at_best[i] & hoisted;
    return hoisted;
}
