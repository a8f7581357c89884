#include "common/guest/engine/jit/translator.h"

Operand x_value(const Translator *t, unsigned reg)
{
    return reg == REG_ZERO ? immediate(0) : x_location(t, reg);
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
    if (host == RAX && reg != REG_ZERO && !is_register(x_location(t, reg))) {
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
    if (reg == REG_ZERO)
        return;
    Operand location = x_location(t, reg);
    if (!is_register(location) && !is_short_immediate(value))
        value = in_register(translator_in_register(t, value, RCX));
    x86_move(t->hot, 8, location, value);
}

void translator_set_result(Translator *t, unsigned reg, int host, unsigned size)
{
    if (size == 4 && !(t->unused_upper_halves >> t->index & 1)) {
        int extended = translator_result_register(t, reg);
        x86_extend(t->hot, 4, true, extended, in_register(host));
        host = extended;
    }
    translator_set_x(t, reg, in_register(host));
    translator_note_copy(t, reg, host);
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
