#include "common/guest/engine/jit/translator.h"

Operand x_value(const Translator *t, unsigned reg)
{
    return reg == t->lowering->zero_register ? immediate(0) : x_location(t, reg);
}

int translator_load(Translator *t, int host, Operand value)
{
    if (t->reg_in_rax_until == t->hot->at && same_operand(value, x_location(t, t->reg_in_rax)))
        value = in_register(RAX);
    x86_move(t->hot, 8, in_register(host), value);
    return host;
}

void translator_note_copy(Translator *t, unsigned reg, int host)
{
    if (host == RAX && reg != t->lowering->zero_register && !is_register(x_location(t, reg))) {
        t->reg_in_rax = reg;
        t->reg_in_rax_until = t->hot->at;
    }
}

int translator_in_register(Translator *t, Operand value, int scratch)
{
    return is_register(value) ? value.reg : translator_load(t, scratch, value);
}

int translator_result_register(const Translator *t, unsigned reg)
{
    Operand location = x_location(t, reg);
    return is_register(location) ? location.reg : RAX;
}

static bool is_short_immediate(Operand value)
{
    return value.kind == OPERAND_IMMEDIATE && fits_32_bits(value.value);
}

void translator_set_x(Translator *t, unsigned reg, Operand value)
{
    if (reg == t->lowering->zero_register)
        return;
    Operand location = x_location(t, reg);
    if (!is_register(location) && !is_short_immediate(value))
        value = in_register(translator_in_register(t, value, RCX));
    x86_move(t->hot, 8, location, value);
}

void translator_sum_in_rax(Translator *t, unsigned reg, int32_t offset)
{
    int base = translator_in_register(t, x_location(t, reg), RAX);
    if (offset == 0)
        x86_move(t->hot, 8, in_register(RAX), in_register(base));
    else
        x86_op(t->hot, X86_LEA, 8, RAX, at_offset(base, offset));
}

void translator_compare(Translator *t, unsigned reg, uint64_t constant)
{
    Operand location = x_location(t, reg), value = immediate((int64_t)constant);
    if (!is_short_immediate(value))
        value = in_register(translator_in_register(t, value, RCX));
    if (constant == 0 && is_register(location))
        x86_op(t->hot, X86_TEST, 8, location.reg, location);
    else
        x86_alu(t->hot, ALU_CMP, 8, location, value);
}

const uint8_t *translator_stop_before(Translator *t, int node, unsigned index)
{
    const uint8_t *start = t->cold->at;
    x86_move(t->cold, 4, in_register(RAX), immediate(departure_place((unsigned)node, index)));
    x86_jump(t->cold, ALWAYS, t->stop);
    return start;
}

const uint8_t *translator_stop_here(Translator *t)
{
    if (!t->stop_here)
        t->stop_here = translator_stop_before(t, t->node, t->index);
    return t->stop_here;
}

void translator_jump_to(Translator *t, Code *code, Condition condition, const uint8_t *const *label)
{
    uint8_t *displacement = x86_jump(code, condition, *label);
    if (!*label)
        t->forward[t->forward_count++] = (ForwardJump){displacement, label};
}

/* The piece outlives the code: a region is retired as soon as one of its pieces is forgotten. */
void translator_call(const Translator *t, Code *code, Helper *helper)
{
    x86_move(code, 8, in_register(RAX), immediate((int64_t)(uintptr_t)translator_insn(t)));
    x86_move(code, 8, in_register(RCX), immediate((int64_t)(uintptr_t)helper));
    x86_call(code, t->call_helper);
}

void translator_advance(Translator *t)
{
    t->facts = t->lowering->facts_after(t->facts, translator_insn(t));
    t->pc += translator_shape(t).length;
    t->record += translator_shape(t).records;
    t->index++;
    t->stop_here = NULL;
}

const void *translator_next(const Translator *t)
{
    const Piece *piece = translator_node(t)->piece;
    unsigned next = t->index + 1;
    return next < piece->count && !piece->shapes[next].traits ? piece_insn(piece, t->isa, next)
                                                              : NULL;
}

void translator_fuse(Translator *t)
{
    translator_advance(t);
    observe_instruction(t);
}

void translator_aim(Translator *t)
{
    observe_indirect_target(t);
    x86_alu(t->hot, ALU_OR, 8, in_register(RAX), immediate(PC_TAG));
}
