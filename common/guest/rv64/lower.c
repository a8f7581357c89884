/* The RV64 lowering as the JIT calls it. */
#include "common/guest/rv64/lower.h"

#include "common/guest/rv64/facts.h"
#include "common/guest/rv64/implied.h"
#include "common/guest/rv64/rv64.h"

enum { X86_VPTEST = PREFIX_66 | MAP_0F38 | 0x17 };

void rv64_set_result(Translator *t, unsigned reg, int host, unsigned size)
{
    if (size == 4 && !(t->notes[NOTE_UNUSED_UPPER_HALVES] >> t->index & 1)) {
        int extended = translator_result_register(t, reg);
        x86_extend(t->hot, 4, true, extended, in_register(host));
        host = extended;
    }
    translator_set_x(t, reg, in_register(host));
    translator_note_copy(t, reg, host);
}

static void check_box(Translator *t, unsigned reg, const uint8_t *failure)
{
    Operand location = f_location(t, reg);
    if (is_register(location)) {
        x86_vex(t->hot, X86_VPTEST, location.reg, 0, TABLE_FIELD(box));
        x86_jump(t->hot, IF_ABOVE_OR_EQUAL, failure); /* carry: no bit of the box is missing */
    } else {
        location.value += 4;
        x86_alu(t->hot, ALU_CMP, 4, location, immediate(-1));
        x86_jump(t->hot, IF_NOT_EQUAL, failure);
    }
}

static void begin_node(Translator *t)
{
    const Piece *piece = translator_node(t)->piece;
    t->notes[NOTE_UNUSED_UPPER_HALVES] = rv64_unused_upper_halves(piece);
    if (t->region->mode == OBSERVE_TOUCHES)
        t->implied_touches = rv64_implied_touches(piece);
}

static void lower(Translator *t, const void *decoded)
{
    const Rv64Insn *insn = decoded, *next = translator_next(t);
    if (next && rv64_lower_integer_pair(t, insn, next)) {
        translator_fuse(t);
        return;
    }
    switch (decoded_group(insn)) {
    case GROUP_INTEGER: rv64_lower_integer(t, insn); break;
    case GROUP_MEMORY: rv64_lower_memory(t, insn); break;
    case GROUP_ATOMIC: rv64_lower_atomic(t, insn); break;
    case GROUP_FLOAT: rv64_lower_float(t, insn); break;
    case GROUP_CSR:
        (insn->immediate <= CSR_FCSR ? rv64_lower_fcsr : rv64_lower_vector_csr)(t, insn);
        break;
    case GROUP_VSET: rv64_lower_vector_set(t, insn); break;
    case GROUP_VECTOR: rv64_lower_vector(t, insn); break;
    default: break; /* a fence has nothing to order */
    }
}

const Lowering rv64_lowering = {
    /* a0 to a6, s0, s1 and sp */
    .banks[BANK_GENERAL] = {offsetof(Rv64Registers, x), 8, {16, 10, 11, 12, 13, 14, 15, 8, 2, 9}},
    /* fa0 to fa7, fs0, fs1 and ft0 to ft3 */
    .banks[BANK_VECTOR] = {offsetof(Rv64Registers, f),
                           8,
                           {15, 14, 13, 12, 11, 10, 16, 17, 8, 9, 0, 1, 2, 3}},
    .zero_register = REG_ZERO,
    .stack_register = REG_SP,
    .uses = rv64_uses,
    .constant_facts = RV64_CONSTANT_FACTS,
    .facts_needed = rv64_facts_needed,
    .facts_after = rv64_facts_after,
    .check_vector_fact = check_box,
    .prepare = rv64_prepare_float,
    .accepts = rv64_accepts,
    .enter = rv64_enter,
    .leave = rv64_leave,
    .begin_node = begin_node,
    .lower = lower,
    .touches_by_itself = true,
    .branch = rv64_lower_branch,
    .jump = rv64_lower_jump,
    .address = rv64_lower_address,
    .memory = rv64_lower_access,
};
