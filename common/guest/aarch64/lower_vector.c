/* Integer SIMD. The operands are brought to one width, the operation leaves its result in XMM0, and
 * the traits follow in the interpreter's order. */
#include "common/guest/aarch64/lower.h"

enum { X86_PMADDWD = P_0F | 0xf5 };

/* An operation in hand. n may be XMM0, and m XMM1. */
typedef struct {
    Translator *t;
    const A64Insn *insn;
    unsigned size;
    bool is_signed;
    int n;
    Operand m;
} Work;

static void emit(const Work *w, unsigned opcode, int to, int first, Operand second)
{
    x86_vex(w->t->hot, opcode, to, first, second);
}

/* False if the host lacks it for this size. */
static bool packed(const Work *w, PackedFamily family, int to, int first, Operand second)
{
    unsigned opcode = x86_packed(family, w->size);
    if (opcode)
        emit(w, opcode, to, first, second);
    return opcode;
}

static Operand splat(const Work *w, uint64_t value)
{
    return a64_constant(w->t, a64_splat(value, w->size));
}

static uint64_t all_ones(const Work *w)
{
    return zero_extend(UINT64_MAX, 8 * w->size);
}

static void shift_left(const Work *w, int to, int from, unsigned count)
{
    x86_packed_shift(w->t->hot, PACKED_SHIFT_LEFT, w->size == 1 ? 2 : w->size, 0, to, from, count);
    if (w->size == 1)
        emit(w, X86_PAND, to, to, splat(w, UINT64_MAX << count));
}

/* The host shifts no bytes, and no signed doublewords. */
static void shift_right(const Work *w, int to, int from, unsigned count)
{
    bool signs = w->is_signed && (w->size == 2 || w->size == 4);
    if (w->is_signed && count == 8 * w->size)
        count--;
    x86_packed_shift(w->t->hot, signs ? PACKED_SHIFT_SIGNED : PACKED_SHIFT_RIGHT,
                     w->size == 1 ? 2 : w->size, 0, to, from, count);
    if (w->size == 1)
        emit(w, X86_PAND, to, to, splat(w, 0xffu >> count));
    if (w->is_signed && !signs) {
        Operand sign = splat(w, UINT64_C(1) << (8 * w->size - 1 - count));
        emit(w, X86_PXOR, to, to, sign);
        packed(w, PACKED_SUB, to, to, sign);
    }
}

/* x - x / 2 is half of x, rounded up. */
static void shift_right_rounding(const Work *w, int from, unsigned count)
{
    bool rounds = w->insn->traits & ROUNDS;
    shift_right(w, XMM0, from, count - rounds);
    if (rounds) {
        shift_right(w, XMM_SPARE, XMM0, 1);
        packed(w, PACKED_SUB, XMM0, XMM0, in_register(XMM_SPARE));
    }
}

/* The host's counts are unsigned, so one of the two shifts gives zero. */
static bool shift_by_lanes(const Work *w)
{
    if (w->size < 4 || (w->is_signed && w->size == 8) || w->insn->traits & ROUNDS)
        return false;
    Operand byte = splat(w, 0xff), spare = in_register(XMM_SPARE), counts = in_register(XMM1);
    emit(w, X86_PAND, XMM1, a64_in_vector(w->t, w->m, XMM1), byte);
    packed(w, PACKED_SLL_EACH, XMM_SPARE, w->n, counts);
    emit(w, X86_PXOR, XMM1, XMM1, byte);
    packed(w, PACKED_SUB, XMM1, XMM1, TABLE_FIELD(ones));
    packed(w, w->is_signed ? PACKED_SRA_EACH : PACKED_SRL_EACH, XMM0, w->n, counts);
    if (w->is_signed) { /* a count beyond 128 was not negative */
        packed(w, PACKED_GREATER, XMM1, XMM1, splat(w, 128));
        emit(w, X86_PANDN, XMM0, XMM1, in_register(XMM0));
    }
    emit(w, X86_POR, XMM0, XMM0, spare);
    return true;
}

static bool shift(const Work *w)
{
    const A64Insn *insn = w->insn;
    int64_t count = insn->immediate;
    if (!(insn->traits & IMMEDIATE))
        return shift_by_lanes(w);
    if (count >= 0)
        shift_left(w, XMM0, w->n, (unsigned)count);
    else
        shift_right_rounding(w, w->n, (unsigned)-count);
    if (insn->operation == V_SHIFT_INSERT) {
        uint64_t shifted = count >= 0 ? UINT64_MAX << count : all_ones(w) >> 1 >> (-count - 1);
        emit(w, X86_PAND, XMM1, a64_in_vector(w->t, v_location(w->t, insn->a), XMM1),
             splat(w, ~shifted));
        emit(w, X86_POR, XMM0, XMM0, in_register(XMM1));
    }
    return true;
}

/* Without the carry out of the lane. */
static void average(const Work *w)
{
    bool rounds = w->insn->traits & ROUNDS;
    emit(w, X86_PXOR, XMM_SPARE, w->n, w->m);
    emit(w, rounds ? X86_POR : X86_PAND, XMM0, w->n, w->m);
    shift_right(w, XMM_SPARE, XMM_SPARE, 1);
    packed(w, rounds ? PACKED_SUB : PACKED_ADD, XMM0, XMM0, in_register(XMM_SPARE));
}

static void multiply(const Work *w)
{
    if (w->size == 8) { /* of widened operands */
        emit(w, w->is_signed ? X86_PMULDQ : X86_PMULUDQ, XMM0, w->n, w->m);
    } else if (!packed(w, PACKED_MUL, XMM0, w->n, w->m)) { /* the even bytes, then the odd */
        Work halves = {w->t, w->insn, .size = 2};
        packed(&halves, PACKED_MUL, XMM_SPARE, w->n, w->m);
        emit(w, X86_PAND, XMM_SPARE, XMM_SPARE, splat(&halves, 0xff));
        emit(w, X86_PAND, XMM1, a64_in_vector(w->t, w->m, XMM1), splat(&halves, 0xff00));
        shift_right(&halves, XMM0, w->n, 8);
        packed(&halves, PACKED_MUL, XMM0, XMM0, in_register(XMM1));
        emit(w, X86_POR, XMM0, XMM0, in_register(XMM_SPARE));
    }
}

static void dot_product(const Work *w)
{
    Work halves = {w->t, w->insn, .size = 2, .is_signed = w->is_signed};
    int m = a64_in_vector(w->t, w->m, XMM1);
    shift_right(&halves, XMM0, w->n, 8);
    shift_right(&halves, XMM_SPARE, m, 8);
    emit(w, X86_PMADDWD, XMM0, XMM0, in_register(XMM_SPARE));
    shift_left(&halves, XMM1, m, 8);
    shift_right(&halves, XMM1, XMM1, 8);
    shift_left(&halves, XMM_SPARE, a64_in_vector(w->t, v_location(w->t, w->insn->n), XMM_SPARE), 8);
    shift_right(&halves, XMM_SPARE, XMM_SPARE, 8);
    emit(w, X86_PMADDWD, XMM1, XMM1, in_register(XMM_SPARE));
    packed(w, PACKED_ADD, XMM0, XMM0, in_register(XMM1));
}

static void count_ones(const Work *w)
{
    A64Vector counts = {.doubles = {0x0302020102010100, 0x0403030203020201}};
    shift_right(w, XMM1, w->n, 4);
    emit(w, X86_PAND, XMM0, w->n, splat(w, 15));
    a64_in_vector(w->t, a64_constant(w->t, counts), XMM_SPARE);
    emit(w, X86_PSHUFB, XMM0, XMM_SPARE, in_register(XMM0));
    emit(w, X86_PSHUFB, XMM1, XMM_SPARE, in_register(XMM1));
    packed(w, PACKED_ADD, XMM0, XMM0, in_register(XMM1));
}

static void complement(const Work *w)
{
    emit(w, X86_PXOR, XMM0, XMM0, TABLE_FIELD(ones));
}

static void order(const Work *w)
{
    int n = w->n, m = a64_in_vector(w->t, w->m, XMM1);
    if (!w->is_signed) {
        Operand sign = splat(w, all_ones(w) / 2 + 1);
        emit(w, X86_PXOR, XMM0, n, sign);
        emit(w, X86_PXOR, XMM1, m, sign);
        n = XMM0;
        m = XMM1;
    }
    if (w->insn->operation == V_GREATER) {
        packed(w, PACKED_GREATER, XMM0, n, in_register(m));
    } else {
        packed(w, PACKED_GREATER, XMM0, m, in_register(n));
        complement(w);
    }
}

static bool extreme(const Work *w, bool greatest, int to, int first, Operand second)
{
    return packed(w, (greatest ? PACKED_MAX : PACKED_MIN) + !w->is_signed, to, first, second);
}

/* Notes in FPSR whether XMM0 differs from `exact` in the lanes that count, which is lost. */
static void note_saturation(const Work *w, int exact)
{
    Translator *t = w->t;
    unsigned bytes = w->insn->lanes * w->size;
    emit(w, X86_PXOR, exact, exact, in_register(XMM0));
    emit(w, X86_PTEST, exact, 0,
         bytes < 16 ? TABLE_FIELD(lowest[__builtin_ctz(bytes)]) : in_register(exact));
    x86_set_if(t->hot, IF_NOT_EQUAL, RAX);
    x86_extend(t->hot, 1, false, RAX, in_register(RAX));
    x86_shift(t->hot, SHIFT_SHL, 4, RAX, immediate(__builtin_ctz(FPSR_SATURATED)));
    x86_alu(t->hot, ALU_OR, 8, x_location(t, A64_FPSR), in_register(RAX));
}

static bool saturating_sum(const Work *w)
{
    bool adds = w->insn->operation == V_ADD;
    if (w->size > 2 || (!adds && w->insn->operation != V_SUB))
        return false;
    packed(w, adds ? PACKED_ADD : PACKED_SUB, XMM_SPARE, w->n, w->m);
    packed(w, (adds ? PACKED_ADD_SATURATE : PACKED_SUB_SATURATE) + !w->is_signed, XMM0, w->n, w->m);
    note_saturation(w, XMM_SPARE);
    return true;
}

/* To the range of a lane that is half as wide. */
static void clamp(const Work *w)
{
    bool to_signed = w->is_signed && !(w->insn->traits & FLIPS);
    uint64_t most = zero_extend(UINT64_MAX, 4 * w->size - to_signed);
    x86_packed_load(w->t->hot, 16, XMM_SPARE, in_register(XMM0));
    extreme(w, false, XMM0, XMM0, splat(w, most));
    if (w->is_signed)
        extreme(w, true, XMM0, XMM0, splat(w, to_signed ? ~most : 0));
    note_saturation(w, XMM_SPARE);
}

static bool operate(const Work *w)
{
    const A64Insn *insn = w->insn;
    Operand spare = in_register(XMM_SPARE);
    if ((insn->traits & (SATURATES | NARROW)) == SATURATES)
        return saturating_sum(w);
    switch (insn->operation) {
    case V_MOVE: x86_packed_load(w->t->hot, 16, XMM0, in_register(w->n)); return true;
    case V_ADD:
    case V_SUB:
        if ((insn->traits & (HALVES | NARROW)) != HALVES)
            return packed(w, insn->operation == V_ADD ? PACKED_ADD : PACKED_SUB, XMM0, w->n, w->m);
        average(w);
        return insn->operation == V_ADD;
    case V_AND: emit(w, X86_PAND, XMM0, w->n, w->m); return true;
    case V_OR: emit(w, X86_POR, XMM0, w->n, w->m); return true;
    case V_XOR: emit(w, X86_PXOR, XMM0, w->n, w->m); return true;
    case V_MULTIPLY: multiply(w); return true;
    case V_MAX:
    case V_MIN: return extreme(w, insn->operation == V_MAX, XMM0, w->n, w->m);
    case V_DISTANCE:
        return extreme(w, false, XMM_SPARE, w->n, w->m) && extreme(w, true, XMM0, w->n, w->m) &&
               packed(w, PACKED_SUB, XMM0, XMM0, spare);
    case V_EQUAL: return packed(w, PACKED_EQUAL, XMM0, w->n, w->m);
    case V_GREATER:
    case V_AT_LEAST: order(w); return true;
    case V_TEST:
        emit(w, X86_PAND, XMM0, w->n, w->m);
        packed(w, PACKED_EQUAL, XMM0, XMM0, TABLE_FIELD(zero));
        complement(w);
        return true;
    case V_SELECT:
        emit(w, X86_PXOR, XMM0, w->n, w->m);
        emit(w, X86_PAND, XMM0, XMM0, v_location(w->t, insn->a));
        emit(w, X86_PXOR, XMM0, XMM0, w->m);
        return true;
    case V_SHIFT:
    case V_SHIFT_INSERT: return shift(w);
    case V_COUNT: count_ones(w); return true;
    case V_DOT: dot_product(w); return true;
    default: return false;
    }
}

/* Folds the upper half onto the lower, until one lane is left. */
static bool reduce(Translator *t, const A64Insn *insn)
{
    A64Insn halves = *insn;
    halves.m = insn->n;
    halves.first_m = halves.lanes = insn->lanes / 2;
    Work w = {t, insn, insn->size, insn->traits & SIGNED, 0, a64_lanes_of_m(t, &halves, false)};
    w.n = a64_in_vector(t, a64_lanes_of_n(t, &halves, false), XMM0);
    for (unsigned bytes = halves.lanes * insn->size / 2; operate(&w); bytes /= 2) {
        if (bytes < insn->size) {
            a64_set_lanes(t, insn, in_register(XMM0));
            return true;
        }
        x86_vex_immediate(t->hot, X86_PALIGNR, XMM1, XMM0, in_register(XMM0), bytes);
        w.n = XMM0;
        w.m = in_register(XMM1);
    }
    return false;
}

static Operand narrow(const Work *w)
{
    unsigned size = w->insn->size;
    A64Vector map = a64_splat(BYTE_ANY, 1);
    if (w->insn->traits & HALVES)
        shift_right_rounding(w, XMM0, 8 * size);
    if (w->insn->traits & SATURATES)
        clamp(w);
    for (unsigned i = 0; i < 8; i++)
        map.bytes[i] = (uint8_t)(i / size * w->size + i % size);
    return a64_gather(w->t, (Operand[]){in_register(XMM0)}, map, XMM0);
}

/* Moves and constants, which need no operation. */
static bool lower_move(Translator *t, const A64Insn *insn)
{
    if (insn->operation == V_OR && insn->traits & IMMEDIATE && insn->n == A64_ZR) {
        A64Vector value = {0};
        for (unsigned i = 0; i < insn->lanes; i++)
            value.doubles[i] = (uint64_t)insn->immediate;
        a64_set_v(t, insn->d, insn->immediate ? a64_constant(t, value) : TABLE_FIELD(zero), 16);
        return true;
    }
    bool copies = insn->operation == V_OR && insn->n == insn->m && !(insn->traits & INVERTS);
    if (!copies && (insn->operation != V_MOVE || insn->traits & (NARROW | SATURATES)))
        return false;
    a64_set_lanes(t, insn, a64_lanes_of_n(t, insn, false));
    return true;
}

bool a64_lower_vector(Translator *t, const A64Insn *insn)
{
    uint32_t traits = insn->traits;
    if (insn->operation == V_PERMUTE || insn->operation == V_LOOK_UP) {
        (insn->operation == V_PERMUTE ? a64_lower_permutation : a64_lower_look_up)(t, insn);
        return true;
    }
    if (traits & ACROSS)
        return reduce(t, insn);
    if (lower_move(t, insn))
        return true;

    Work w = {t, insn, traits & NARROW ? insn->size_n : insn->size, traits & SIGNED, .n = 0};
    if (traits & SATURATES && w.size == 8)
        return false;
    w.n = a64_in_vector(t, a64_lanes_of_n(t, insn, false), XMM0);
    w.m = a64_lanes_of_m(t, insn, false);
    if (traits & INVERTS) {
        emit(&w, X86_PXOR, XMM1, a64_in_vector(t, w.m, XMM1), TABLE_FIELD(ones));
        w.m = in_register(XMM1);
    }
    if (!operate(&w))
        return false;
    if (traits & (ADDS | SUBTRACTS))
        packed(&w, traits & ADDS ? PACKED_ADD : PACKED_SUB, XMM0,
               a64_in_vector(t, v_location(t, insn->a), XMM1), in_register(XMM0));
    a64_set_lanes(t, insn, traits & NARROW ? narrow(&w) : in_register(XMM0));
    return true;
}
