/* What branches compare and jumps link. The JIT does the jumping. */
#include "common/guest/rv64/lower.h"

static Condition branch_condition(Rv64Operation operation, bool swapped)
{
    switch (operation) {
    case OP_BEQ: return IF_EQUAL;
    case OP_BNE: return IF_NOT_EQUAL;
    case OP_BLT: return swapped ? IF_GREATER : IF_LESS;
    case OP_BGE: return swapped ? IF_LESS_OR_EQUAL : IF_GREATER_OR_EQUAL;
    case OP_BLTU: return swapped ? IF_ABOVE : IF_BELOW;
    default: return swapped ? IF_BELOW_OR_EQUAL : IF_ABOVE_OR_EQUAL;
    }
}

Condition rv64_lower_branch(Translator *t, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    Operand a = x_location(t, insn->rs1), b = x_location(t, insn->rs2);
    if (insn->rs1 == REG_ZERO || insn->rs2 == REG_ZERO) {
        translator_compare(t, insn->rs1 | insn->rs2, 0);
    } else {
        if (!is_register(b))
            a = in_register(translator_in_register(t, a, RAX));
        x86_alu(t->hot, ALU_CMP, 8, a, b);
    }
    return branch_condition(decoded_info(insn)->operation, insn->rs1 == REG_ZERO);
}

void rv64_lower_jump(Translator *t, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    const Node *node = translator_node(t);
    const Route *route = &node->routes[EDGE_TAKEN];
    if (route->kind == ROUTE_INDIRECT) {
        translator_sum_in_rax(t, insn->rs1, insn->immediate);
        translator_aim(t);
    } else if (node_returns_inline(node)) {
        translator_compare(t, insn->rs1, route->pc - (uint64_t)insn->immediate);
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    }
    translator_set_x(t, insn->rd, immediate((int64_t)node_end_pc(node)));
}
