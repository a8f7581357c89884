#include "common/guest/engine/jit/facts.h"

#include "common/guest/engine/jit/context.h"

enum { FACT_COUNT = 2 * HART_REGISTERS };

#define ALWAYS_TRUE (fact_about(FILE_X, REG_ZERO) | fact_about(FILE_X, REG_SP))

/* The farthest that a near pointer can be: LUI's or AUIPC's reach, then a slice of ADDIs. */
_Static_assert((UINT64_C(1) << 31) + 2048 * (SLICE_INSTRUCTIONS + UINT64_C(1024)) <
                   SPACE_GUARD_BYTES,
               "the guards must be wider than a pointer can drift");

Facts facts_needed(const Decoded *insn)
{
    const InstructionInfo *info = decoded_info(insn);
    if (decoded_accesses_memory(insn))
        return fact_about(FILE_X, insn->rs1);
    bool reads_singles = info->size == (info->operation == OP_F_TO_F ? 8 : 4);
    const FormatInfo *format = decoded_format(insn);
    if (!reads_singles || format->rs1 != FILE_F || info->operation == OP_FMV_TO_X)
        return 0;
    return fact_about(FILE_F, insn->rs1) | (format->rs2 ? fact_about(FILE_F, insn->rs2) : 0) |
           (format->rs3 ? fact_about(FILE_F, insn->rs3) : 0);
}

/* A fact never passes from one register to another, except from sp and x0. So each register's is
 * independent of the others, which facts_of_region() relies on. */
static bool result_has_fact(Facts before, const Decoded *insn)
{
    if (decoded_format(insn)->rd == FILE_F)
        return decoded_info(insn)->size == 4;
    Facts usable = (before & fact_about(FILE_X, insn->rd)) | ALWAYS_TRUE;
    if (insn->id == RV_ADDI)
        return usable & fact_about(FILE_X, insn->rs1);
    return insn->rd == REG_ZERO || insn->id == RV_LUI || insn->id == RV_AUIPC ||
           decoded_group(insn) == GROUP_JUMP;
}

Facts facts_after(Facts before, const Decoded *insn)
{
    Facts facts = before | facts_needed(insn),
          result = fact_about(decoded_format(insn)->rd, insn->rd);
    return result_has_fact(before, insn) ? facts | result : facts & ~result;
}

/* Whether an integer instruction depends on the upper halves of its operands. */
static bool reads_upper_halves(const Decoded *insn, bool upper_half_used)
{
    if (decoded_info(insn)->size == 4 && decoded_info(insn)->operation != OP_SCALED_ADD &&
        decoded_info(insn)->operation != OP_SCALED_ADD_UW)
        return false;
    switch (decoded_info(insn)->operation) {
    case OP_SLL: return upper_half_used && insn->immediate < 32;
    case OP_AND: return upper_half_used && (insn->id == RV_AND || insn->immediate < 0);
    case OP_ADD:
    case OP_SUB:
    case OP_OR:
    case OP_XOR:
    case OP_MUL: return upper_half_used;
    default: return true;
    }
}

_Static_assert(PIECE_MAX_INSTRUCTIONS <= 64, "each needs a bit");

uint64_t facts_unused_upper_halves(const Piece *piece)
{
    uint64_t unused = 0;
    uint32_t used_registers = UINT32_MAX;
    for (unsigned i = piece->count; i-- > 0;) {
        const Decoded *insn = &piece->insns[i];
        if (decoded_group(insn) != GROUP_INTEGER || insn->rd == REG_SP) { /* it may stop */
            used_registers = UINT32_MAX;
            continue;
        }
        bool used = used_registers >> insn->rd & 1;
        unused |= (uint64_t)!used << i;
        used_registers &= ~(1u << insn->rd);
        if (reads_upper_halves(insn, used))
            used_registers |= 1u << insn->rs1 | 1u << insn->rs2;
    }
    return unused;
}

/* A node's effect on each fact, which is found by trying both of its values at once. */
typedef struct {
    Facts if_false, if_true;
    Facts inherited_needs; /* checks that only a fact from before the node can save */
} Effect;

static Effect effect_of(const Piece *piece)
{
    Effect effect = {ALWAYS_TRUE, ~(Facts)0, 0};
    for (unsigned i = 0; i < piece->count; i++) {
        const Decoded *insn = &piece->insns[i];
        effect.inherited_needs |= facts_needed(insn) & effect.if_true & ~effect.if_false;
        effect.if_false = facts_after(effect.if_false, insn) | ALWAYS_TRUE;
        effect.if_true = facts_after(effect.if_true, insn) | ALWAYS_TRUE;
    }
    return effect;
}

static void propagate(const JitRegion *region, const Effect effects[], Facts at_entry,
                      Facts at_node[])
{
    for (unsigned i = 0; i < region->node_count; i++)
        at_node[i] = ~(Facts)0;
    at_node[0] = at_entry | ALWAYS_TRUE;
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

Facts facts_of_region(const JitRegion *region, Facts at_node[])
{
    Effect effects[REGION_MAX_NODES] = {0};
    Facts at_best[REGION_MAX_NODES], hoisted = 0;
    for (unsigned i = 0; i < region->node_count; i++)
        effects[i] = effect_of(region->nodes[i].piece);
    propagate(region, effects, 0, at_node);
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
