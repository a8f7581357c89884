/* Instructions on general registers. The host, too, zeroes the upper half of a 32-bit result. */
#include "common/guest/aarch64/lower.h"

enum {
    X86_STC = 0xf9,
    X86_SHRD = MAP_0F | 0xac,
    X86_CMOV = MAP_0F | 0x40,
    ALU_SBB = 3,
};

static const Shift host_shifts[] = {SHIFT_SHL, SHIFT_SHR, SHIFT_SAR, SHIFT_ROR};

static unsigned width_bit(unsigned size)
{
    return size == 8 ? VEX_WIDE : 0;
}

static void rotate(Translator *t, unsigned size, int to, unsigned reg, unsigned count)
{
    x86_vex_immediate(t->hot, X86_RORX | width_bit(size), to, 0, x_location(t, reg), count);
}

/* Without its upper half, if the size is 4. */
static void copy(Translator *t, unsigned size, int to, unsigned reg)
{
    if (size == 8)
        translator_load(t, to, x_value(t, reg));
    else
        x86_extend(t->hot, 4, false, to, x_location(t, reg));
}

int a64_index(Translator *t, const A64Insn *insn)
{
    if (insn->shift < A64_EXTEND)
        return a64_in_register(t, insn->m, RCX);
    x86_extend(t->hot, 1u << insn->shift % 4, insn->shift >= A64_EXTEND_SIGNED, RCX,
               x_location(t, insn->m));
    return RCX;
}

Operand a64_second_operand(Translator *t, const A64Insn *insn)
{
    if (insn->traits & IMMEDIATE) {
        Operand value = immediate(insn->size == 4 ? (int32_t)insn->immediate : insn->immediate);
        return fits_32_bits(value.value) ? value : in_register(translator_load(t, RCX, value));
    }
    if (insn->shift < A64_EXTEND && insn->amount == 0 && !(insn->traits & INVERTS))
        return x_value(t, insn->m);
    translator_load(t, RCX, in_register(a64_index(t, insn)));
    if (insn->amount)
        x86_shift(t->hot, host_shifts[insn->shift < A64_EXTEND ? insn->shift : A64_LSL], insn->size,
                  RCX, immediate(insn->amount));
    if (insn->traits & INVERTS)
        x86_unary(t->hot, UNARY_NOT, insn->size, in_register(RCX));
    return in_register(RCX);
}

/* d = `left` with `right`, which is not in RAX. */
static void combine(Translator *t, const A64Insn *insn, Alu alu, unsigned left, Operand right)
{
    int result = translator_result_register(t, insn->d);
    Operand first = x_value(t, left);
    if (same_operand(right, in_register(result)) && left != insn->d) {
        if (alu == ALU_SUB || alu == (Alu)ALU_SBB) {
            result = RAX;
        } else {
            right = first;
            first = in_register(result);
        }
    }
    translator_load(t, result, first);
    x86_alu(t->hot, alu, insn->size, in_register(result), right);
    a64_set_x(t, insn->d, result);
}

static void add(Translator *t, const A64Insn *insn)
{
    bool adds = insn->operation == OP_ADD;
    bool scales = (insn->shift == A64_LSL || insn->shift >= A64_EXTEND) && insn->amount <= 3;
    int result = translator_result_register(t, insn->d);
    Operand sum;
    if (insn->traits & IMMEDIATE) {
        sum =
            at_offset(a64_in_register(t, insn->n, RAX), adds ? insn->immediate : -insn->immediate);
    } else if (adds && scales && (insn->amount || is_register(x_location(t, insn->m)))) {
        int index = a64_index(t, insn);
        sum = at_indexed(a64_in_register(t, insn->n, RAX), index, 1u << insn->amount, 0);
    } else {
        combine(t, insn, adds ? ALU_ADD : ALU_SUB, insn->n, a64_second_operand(t, insn));
        return;
    }
    x86_op(t->hot, X86_LEA, insn->size, result, sum);
    a64_set_x(t, insn->d, result);
}

/* Takes in the instructions that finish building it. */
static void set_constant(Translator *t, unsigned reg, uint64_t value)
{
    for (const A64Insn *next; reg < A64_SP && (next = translator_next(t)) && next->d == reg;) {
        if (next->operation == OP_INSERT)
            value = (value & ~(UINT64_C(0xffff) << next->amount)) | (uint64_t)next->immediate;
        else if (next->operation == OP_ADD && next->traits == IMMEDIATE && next->n == reg)
            value += (uint64_t)next->immediate;
        else
            break;
        value = zero_extend(value, 8 * next->size);
        translator_fuse(t);
    }
    translator_set_x(t, reg, immediate((int64_t)value));
}

static void move(Translator *t, const A64Insn *insn, unsigned from)
{
    int result = translator_result_register(t, insn->d);
    if (from == A64_ZR || (insn->size == 8 && is_register(x_location(t, from)))) {
        translator_set_x(t, insn->d, x_value(t, from));
    } else {
        copy(t, insn->size, result, from);
        a64_set_x(t, insn->d, result);
    }
}

static void logical_or(Translator *t, const A64Insn *insn)
{
    bool plain = insn->amount == 0 && !(insn->traits & (IMMEDIATE | INVERTS));
    if (insn->n == A64_ZR && insn->traits & IMMEDIATE)
        set_constant(t, insn->d, (uint64_t)insn->immediate);
    else if (plain && (insn->n == A64_ZR || insn->m == A64_ZR))
        move(t, insn, insn->n == A64_ZR ? insn->m : insn->n);
    else
        combine(t, insn, ALU_OR, insn->n, a64_second_operand(t, insn));
}

static void logical_and(Translator *t, const A64Insn *insn)
{
    combine(t, insn, ALU_AND, insn->n, a64_second_operand(t, insn));
    if (insn->traits & SETS_FLAGS) {
        x86_byte(t->hot, X86_STC);
        a64_capture_flags(t);
    }
}

static void with_carry(Translator *t, const A64Insn *insn)
{
    bool adds = insn->operation == OP_ADD_CARRY;
    a64_condition(t, 0);
    if (adds)
        x86_byte(t->hot, X86_CMC);
    combine(t, insn, adds ? ALU_ADC : (Alu)ALU_SBB, insn->n, x_value(t, insn->m));
    if (insn->traits & SETS_FLAGS) {
        if (adds)
            x86_byte(t->hot, X86_CMC);
        a64_capture_flags(t);
    }
}

static void choose(Translator *t, const A64Insn *insn)
{
    Condition holds = a64_condition(t, insn->variant);
    int result = translator_result_register(t, insn->d);
    Operand other = x_location(t, insn->m);
    if (insn->traits & (INVERTS | INCREMENTS)) {
        other = in_register(translator_load(t, RCX, x_value(t, insn->m)));
        if (insn->traits & INVERTS)
            x86_unary(t->hot, UNARY_NOT, 8, other);
        if (insn->traits & INCREMENTS)
            x86_op(t->hot, X86_LEA, 8, RCX, at_offset(RCX, 1));
    }
    if (same_operand(other, in_register(result))) {
        x86_op(t->hot, X86_CMOV | holds, insn->size, result, x_location(t, insn->n));
    } else {
        translator_load(t, result, x_value(t, insn->n));
        x86_op(t->hot, X86_CMOV | opposite(holds), insn->size, result, other);
    }
    a64_set_x(t, insn->d, result);
    a64_flags_are_live(t);
}

/* The bits of d under `mask` become those of RCX. */
static void merge(Translator *t, const A64Insn *insn, uint64_t mask)
{
    x86_alu(t->hot, ALU_XOR, 8, in_register(RCX), x_location(t, insn->d));
    translator_load(t, RAX, immediate((int64_t)mask));
    x86_alu(t->hot, ALU_AND, 8, in_register(RCX), in_register(RAX));
    combine(t, insn, ALU_XOR, insn->d, in_register(RCX));
}

static void shift_unless_zero(Translator *t, Shift shift, unsigned size, int reg, unsigned count)
{
    if (count)
        x86_shift(t->hot, shift, size, reg, immediate(count));
}

static void move_field(Translator *t, const A64Insn *insn)
{
    unsigned size = insn->size, bits = 8 * size, width = insn->width;
    bool is_signed = insn->traits & SIGNED;
    int result = translator_result_register(t, insn->d);
    if (insn->traits & MERGES) {
        rotate(t, size, RCX, insn->n, (bits + insn->from - insn->amount) % bits);
        merge(t, insn, zero_extend(UINT64_MAX, width) << insn->amount);
        return;
    }
    if (insn->from == 0 && (width == 8 || width == 16 || width == 32) && width < bits) {
        x86_extend(t->hot, width / 8, is_signed, result, x_location(t, insn->n));
        shift_unless_zero(t, SHIFT_SHL, size, result, insn->amount);
        if (is_signed && size == 4 && !insn->amount)
            x86_extend(t->hot, 4, false, result, in_register(result));
    } else {
        copy(t, width == bits ? size : 8, result, insn->n);
        shift_unless_zero(t, SHIFT_SHL, size, result, bits - insn->from - width);
        shift_unless_zero(t, is_signed ? SHIFT_SAR : SHIFT_SHR, size, result,
                          bits - width - insn->amount);
    }
    a64_set_x(t, insn->d, result);
}

static int extract(Translator *t, const A64Insn *insn, int result)
{
    if (insn->n == insn->m || insn->from == 0) {
        rotate(t, insn->size, result, insn->m, insn->from);
        return result;
    }
    int upper = a64_in_register(t, insn->n, RCX);
    translator_load(t, RAX, x_value(t, insn->m));
    x86_op(t->hot, X86_SHRD, insn->size, upper, in_register(RAX));
    x86_byte(t->hot, insn->from);
    return RAX;
}

static int shift_by_register(Translator *t, const A64Insn *insn, int result)
{
    static const unsigned prefixes[] = {PREFIX_66, PREFIX_F2, PREFIX_F3}; /* SHLX, SHRX, SARX */
    if (insn->variant == A64_ROR) {
        translator_load(t, RCX, x_value(t, insn->m));
        copy(t, insn->size, result, insn->n);
        x86_shift(t->hot, SHIFT_ROR, insn->size, result, in_register(RCX));
    } else {
        x86_vex(t->hot, prefixes[insn->variant] | MAP_0F38 | 0xf7 | width_bit(insn->size), result,
                a64_in_register(t, insn->m, RCX), x_location(t, insn->n));
    }
    return result;
}

static void multiply(Translator *t, const A64Insn *insn)
{
    Operand factor = x_location(t, insn->m);
    if (insn->traits & LONG) {
        x86_extend(t->hot, 4, insn->traits & SIGNED, RCX, x_location(t, insn->n));
        x86_extend(t->hot, 4, insn->traits & SIGNED, RAX, factor);
        factor = in_register(RAX);
    } else {
        translator_load(t, RCX, x_value(t, insn->n));
    }
    x86_op(t->hot, X86_IMUL, insn->size, RCX, factor);
    if (insn->a == A64_ZR && insn->traits & ADDS)
        a64_set_x(t, insn->d, RCX);
    else
        combine(t, insn, insn->traits & ADDS ? ALU_ADD : ALU_SUB, insn->a, in_register(RCX));
}

/* These need RDX, which holds a guest register. The host traps on some divisions by 0 and -1. */
static int use_rdx(Translator *t, const A64Insn *insn)
{
    bool is_signed = insn->traits & SIGNED, divides = insn->operation == OP_DIVIDE;
    translator_load(t, RCX, x_value(t, insn->m));
    if (divides) {
        x86_op(t->hot, X86_LEA, insn->size, RAX, at_offset(RCX, is_signed));
        x86_alu(t->hot, ALU_CMP, insn->size, in_register(RAX), immediate(is_signed));
        a64_slow_if(t, IF_BELOW_OR_EQUAL);
    }
    translator_load(t, RAX, x_value(t, insn->n));
    x86_move(t->hot, 8, CONTEXT_FIELD(spare), in_register(RDX));
    if (divides && is_signed)
        x86_spread_sign(t->hot, insn->size);
    else if (divides)
        translator_load(t, RDX, immediate(0));
    x86_unary(t->hot, (divides ? UNARY_DIV : UNARY_MUL) + is_signed, insn->size, in_register(RCX));
    if (!divides)
        translator_load(t, RAX, in_register(RDX));
    translator_load(t, RDX, CONTEXT_FIELD(spare));
    return RAX;
}

static int reverse(Translator *t, const A64Insn *insn)
{
    const A64Insn *next = translator_next(t);
    unsigned size = insn->size, places = insn->variant, all_bytes = 8 * size - 8;
    if (places == 8 * size - 1 && next && next->operation == OP_LEADING && !next->traits &&
        next->size == size && next->n == insn->d && next->d == insn->d) {
        translator_fuse(t);
        x86_op(t->hot, X86_TZCNT, size, RAX, x_location(t, insn->n));
        return RAX;
    }
    copy(t, size, RAX, insn->n);
    if (places > 8) {
        x86_swap_bytes(t->hot, RAX);
        if (places < 56)
            x86_shift(t->hot, SHIFT_ROR, 8, RAX, immediate(32));
        places &= ~all_bytes;
    }
    for (unsigned step = 1; step <= 8; step *= 2)
        if (places & step) {
            Operand lower = a64_constant(t, a64_splat(UINT64_MAX / ((1u << step) + 1), 8));
            translator_load(t, RCX, in_register(RAX));
            x86_shift(t->hot, SHIFT_SHR, 8, RCX, immediate(step));
            x86_alu(t->hot, ALU_AND, 8, in_register(RCX), lower);
            x86_alu(t->hot, ALU_AND, 8, in_register(RAX), lower);
            x86_shift(t->hot, SHIFT_SHL, 8, RAX, immediate(step));
            x86_alu(t->hot, ALU_OR, 8, in_register(RAX), in_register(RCX));
        }
    return RAX;
}

/* Returns the host register that holds the result, or X86_NO_REGISTER to leave it to C. */
static int compute(Translator *t, const A64Insn *insn)
{
    int result = translator_result_register(t, insn->d);
    switch (insn->operation) {
    case OP_EXTRACT: return extract(t, insn, result);
    case OP_SHIFT: return shift_by_register(t, insn, result);
    case OP_MULTIPLY_HIGH:
    case OP_DIVIDE: return use_rdx(t, insn);
    case OP_REVERSE: return reverse(t, insn);
    case OP_LEADING:
        if (insn->traits & SIGNED)
            return X86_NO_REGISTER;
        x86_op(t->hot, X86_LZCNT, insn->size, result, x_location(t, insn->n));
        return result;
    default: return X86_NO_REGISTER;
    }
}

bool a64_lower_integer(Translator *t, const A64Insn *insn)
{
    if (insn->traits & CONDITIONAL && insn->variant >= CONDITION_ALWAYS)
        return false;
    switch (insn->operation) {
    case OP_ADD:
    case OP_SUB: (insn->traits & SETS_FLAGS ? a64_lower_flagged_sum : add)(t, insn); break;
    case OP_AND: logical_and(t, insn); break;
    case OP_OR: logical_or(t, insn); break;
    case OP_XOR: combine(t, insn, ALU_XOR, insn->n, a64_second_operand(t, insn)); break;
    case OP_ADD_CARRY:
    case OP_SUB_CARRY: with_carry(t, insn); break;
    case OP_SELECT: choose(t, insn); break;
    case OP_ADDRESS:
        set_constant(t, insn->d,
                     (t->pc + (uint64_t)insn->immediate) >> insn->amount << insn->amount);
        break;
    case OP_INSERT:
        translator_load(t, RCX, immediate(insn->immediate));
        merge(t, insn, UINT64_C(0xffff) << insn->amount);
        break;
    case OP_FIELD: move_field(t, insn); break;
    case OP_MULTIPLY: multiply(t, insn); break;
    default: {
        int result = compute(t, insn);
        if (result == X86_NO_REGISTER)
            return false;
        a64_set_x(t, insn->d, result);
    }
    }
    return true;
}
