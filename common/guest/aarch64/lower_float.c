/* Floating point on singles and doubles, whose flags gather in MXCSR.
 *
 * The host differs in which NaN it gives, and in whether a result that rounds to the least normal
 * number underflows. So each result is looked at, and those two are left to C. When subnormals are
 * flushed, it differs in the flags, too: until those that matter are set, the host traps. */
#include "common/guest/aarch64/lower.h"
#include "common/guest/engine/float/softfloat.h"

enum {
    HOST_INVALID = 1,
    HOST_SUBNORMAL = 2,
    HOST_UNDERFLOW = 16,
    HOST_INEXACT = 32,
    HOST_FLUSHES_OPERANDS = 1 << 6,
    HOST_MASK_SHIFT = 7,
    HOST_ROUNDING_SHIFT = 13,
    HOST_FLUSHES_RESULTS = 1 << 15,
    SHARED_FLAGS = 0x1e, /* of FPSR: these lie one place higher in MXCSR */
};

enum {
    X86_COMIS = 0x2f,
    X86_CVTSI2S = 0x2a,
    X86_CVTTS2SI = 0x2c,
    X86_CONVERT = 0x5a,
    X86_FMADD213 = P_0F38 | 0xa8,
    X86_ROUND = P_0F3A | 0x08,
    PREDICATE_EQUAL_OR_UNORDERED = 8,
    PREDICATE_AT_LEAST = 13,
    PREDICATE_GREATER = 14,
    ROUND_QUIETLY = 8,
};

/* The flags are loaded too, because some processors stall whenever one goes from clear to set. */
void a64_status_to_mxcsr(Context *context)
{
    static const uint32_t rounding[] = {0, 2, 1, 3};
    const uint64_t *x = a64_registers(&context->hart)->x;
    uint32_t fpsr = (uint32_t)x[A64_FPSR], masked = MXCSR_FLAGS, modes = 0;
    if (x[A64_FPCR] & FPCR_FLUSH) {
        modes = HOST_FLUSHES_RESULTS | (fpsr & FPSR_OPERAND_FLUSHED ? HOST_FLUSHES_OPERANDS : 0);
        masked &= fpsr & FPSR_OPERAND_FLUSHED ? ~0u : ~(uint32_t)HOST_SUBNORMAL;
        masked &= fpsr & FPSR_INEXACT ? ~0u : ~(uint32_t)(HOST_UNDERFLOW | HOST_INEXACT);
    }
    context->mxcsr = (fpsr & FPSR_INVALID) | HOST_SUBNORMAL | (fpsr & SHARED_FLAGS) << 1 | modes |
                     masked << HOST_MASK_SHIFT |
                     rounding[x[A64_FPCR] >> FPCR_ROUNDING_SHIFT & 3] << HOST_ROUNDING_SHIFT;
}

/* What trapped is done again by the interpreter. */
void a64_mxcsr_to_status(Context *context)
{
    uint32_t flags = context->mxcsr & context->mxcsr >> HOST_MASK_SHIFT;
    a64_registers(&context->hart)->x[A64_FPSR] |=
        (flags & HOST_INVALID) | (flags >> 1 & SHARED_FLAGS);
}

typedef struct {
    Translator *t;
    const A64Insn *insn;
    unsigned size;
    bool is_scalar;
} Work;

static unsigned opcode_of(const Work *w, unsigned last_byte)
{
    unsigned packed = w->size == 8 ? PREFIX_66 : 0, scalar = w->size == 8 ? PREFIX_F2 : PREFIX_F3;
    return (w->is_scalar ? scalar : packed) | MAP_0F | last_byte;
}

static void emit(const Work *w, unsigned last_byte, int to, int first, Operand second)
{
    x86_vex(w->t->hot, opcode_of(w, last_byte), to, first, second);
}

static void compare_lanes(const Work *w, unsigned predicate, int to, int first, Operand second)
{
    x86_vex_immediate(w->t->hot, opcode_of(w, PACKED_FLOAT_COMPARE), to, first, second, predicate);
}

static void compare_scalars(const Work *w, unsigned last_byte, int first, Operand second)
{
    x86_vex(w->t->hot, (w->size == 8 ? P_0F : MAP_0F) | last_byte, first, 0, second);
}

static void slow_if_any(const Work *w, int mask)
{
    x86_vex(w->t->hot, X86_PMOVMSKB, RAX, 0, in_register(mask));
    x86_op(w->t->hot, X86_TEST, 4, RAX, in_register(RAX));
    a64_slow_if(w->t, IF_NOT_EQUAL);
}

static void slow_if_unordered(const Work *w, int first, Operand second)
{
    if (w->is_scalar) {
        compare_scalars(w, X86_UCOMIS, first, second);
        a64_slow_if(w->t, IF_PARITY);
    } else {
        compare_lanes(w, PREDICATE_UNORDERED, XMM_SPARE, first, second);
        slow_if_any(w, XMM_SPARE);
    }
}

static void check_result(const Work *w, bool may_underflow)
{
    Operand least = TABLE_FIELD(least_normal[w->size / 8]);
    if (!may_underflow) {
        slow_if_unordered(w, XMM0, in_register(XMM0));
        return;
    }
    x86_vex(w->t->hot, X86_ANDPS, XMM1, XMM0, TABLE_FIELD(magnitude[w->size / 8]));
    if (w->is_scalar) {
        compare_scalars(w, X86_UCOMIS, XMM1, least);
        a64_slow_if(w->t, IF_EQUAL);
    } else {
        compare_lanes(w, PREDICATE_EQUAL_OR_UNORDERED, XMM1, XMM1, least);
        slow_if_any(w, XMM1);
    }
}

/* For operations in which the host may not notice that an operand is subnormal. */
static void notice_subnormal(const Work *w, int operand)
{
    compare_lanes(w, PREDICATE_UNORDERED, XMM_SPARE, operand, in_register(operand));
}

/* Lanes that do not count repeat those that do, so as to raise no other flags. */
static int first_operand(const Work *w)
{
    return a64_in_vector(w->t, a64_lanes_of_n(w->t, w->insn, !w->is_scalar), XMM0);
}

static Operand second_operand(const Work *w)
{
    return a64_lanes_of_m(w->t, w->insn, !w->is_scalar);
}

static void apply_sign(const Work *w, int from)
{
    if (w->insn->traits & ABSOLUTE)
        x86_vex(w->t->hot, X86_ANDPS, XMM0, from, TABLE_FIELD(magnitude[w->size / 8]));
    if (w->insn->traits & NEGATES)
        x86_vex(w->t->hot, X86_XORPS, XMM0, from, TABLE_FIELD(sign[w->size / 8]));
}

static void arithmetic(const Work *w, PackedFloat operation)
{
    int n = first_operand(w);
    Operand m = second_operand(w);
    if (operation == PACKED_FLOAT_DIV || operation == PACKED_FLOAT_SQRT)
        notice_subnormal(w, n);
    if (operation == PACKED_FLOAT_SQRT)
        emit(w, operation, XMM0, w->is_scalar ? n : 0, in_register(n));
    else
        emit(w, operation, XMM0, n, m);
    check_result(w, operation == PACKED_FLOAT_MUL || operation == PACKED_FLOAT_DIV);
    apply_sign(w, XMM0);
}

static void fused(const Work *w)
{
    const A64Insn *insn = w->insn;
    Translator *t = w->t;
    int n = first_operand(w), m = a64_in_vector(t, second_operand(w), XMM1);
    Operand addend = v_location(t, insn->a);
    if (!w->is_scalar && insn->lanes * w->size == 8) {
        x86_vex(t->hot, x86_packed(PACKED_BROADCAST, 8), XMM_SPARE, 0, addend);
        addend = in_register(XMM_SPARE);
    }
    if (n != XMM0)
        x86_packed_load(t->hot, 16, XMM0, in_register(n));
    unsigned negations = (insn->traits & SUBTRACTS ? 2 : 0) + (insn->traits & INVERTS ? 4 : 0);
    x86_vex(t->hot, (X86_FMADD213 + negations + w->is_scalar) | (w->size == 8 ? VEX_WIDE : 0), XMM0,
            m, addend);
    check_result(w, true);
}

/* Of two zeros the host gives the second, so both orders are combined. */
static void extreme(const Work *w)
{
    bool greatest = w->insn->operation == F_MAX;
    PackedFloat operation = greatest ? PACKED_FLOAT_MAX : PACKED_FLOAT_MIN;
    int n = first_operand(w), m = a64_in_vector(w->t, second_operand(w), XMM1);
    slow_if_unordered(w, n, in_register(m));
    emit(w, operation, XMM_SPARE, m, in_register(n));
    emit(w, operation, XMM0, n, in_register(m));
    x86_vex(w->t->hot, greatest ? X86_ANDPS : X86_VORPS, XMM0, XMM0, in_register(XMM_SPARE));
}

static void compare_into_lanes(const Work *w, unsigned predicate)
{
    int n = first_operand(w), m = a64_in_vector(w->t, second_operand(w), XMM1);
    notice_subnormal(w, n);
    notice_subnormal(w, m);
    if (w->insn->traits & ABSOLUTE) {
        x86_vex(w->t->hot, X86_ANDPS, XMM1, m, TABLE_FIELD(magnitude[w->size / 8]));
        apply_sign(w, n);
        n = XMM0;
        m = XMM1;
    }
    compare_lanes(w, predicate, XMM0, n, in_register(m));
}

/* The flags are those of comparing two integers: 0 and 1, 0 and 0, or 1 and 0. NaNs stop. */
static void compare_into_flags(const Work *w)
{
    Translator *t = w->t;
    const A64Insn *insn = w->insn;
    uint8_t *skipped = NULL;
    if (insn->traits & CONDITIONAL && insn->variant < CONDITION_ALWAYS)
        skipped = x86_jump(t->hot, opposite(a64_condition(t, insn->variant)), NULL);
    int n = a64_in_vector(t, v_location(t, insn->n), XMM0);
    x86_alu(t->hot, ALU_XOR, 4, in_register(RAX), in_register(RAX));
    x86_alu(t->hot, ALU_XOR, 4, in_register(RCX), in_register(RCX));
    compare_scalars(w, insn->traits & SIGNALS ? X86_COMIS : X86_UCOMIS, n, v_location(t, insn->m));
    x86_jump(t->hot, IF_PARITY, translator_stop_here(t));
    x86_set_if(t->hot, IF_ABOVE, RAX);
    x86_set_if(t->hot, IF_BELOW, RCX);
    a64_defer_flags(t, 4, RAX, in_register(RCX));
    if (skipped) {
        x86_patch(skipped, t->cold->at);
        a64_set_flags(t->cold, insn->nzcv);
        x86_jump(t->cold, ALWAYS, t->hot->at);
        t->notes[NOTE_FLAGS_LIVE] = 0;
    }
}

static void choose(const Work *w)
{
    Translator *t = w->t;
    Condition holds = a64_condition(t, w->insn->variant);
    unsigned sources[] = {w->insn->m, w->insn->n};
    for (int host = RAX; host <= RCX; host++)
        x86_vex(t->hot, X86_MOVD_FROM_VECTOR | VEX_WIDE,
                a64_in_vector(t, v_location(t, sources[host]), XMM0), 0, in_register(host));
    x86_move_if(t->hot, holds, RAX, in_register(RCX));
    x86_vex(t->hot, X86_MOVD_TO_VECTOR | VEX_WIDE, XMM0, 0, in_register(RAX));
}

static void round_lanes(const Work *w, int from, bool quietly)
{
    static const uint8_t modes[] = {
        [ROUND_DOWN] = 1, [ROUND_UP] = 2, [ROUND_TO_ZERO] = 3, [ROUND_DYNAMIC] = 4};
    x86_vex_immediate(w->t->hot, X86_ROUND + 2 * w->is_scalar + w->size / 8, XMM0,
                      w->is_scalar ? from : 0, in_register(from),
                      modes[w->insn->variant] | (quietly ? ROUND_QUIETLY : 0));
}

static void lane_to_rax(const Work *w, int from, unsigned lane)
{
    if (lane == 0)
        x86_vex(w->t->hot, X86_MOVD_FROM_VECTOR | (w->size == 8 ? VEX_WIDE : 0), from, 0,
                in_register(RAX));
    else
        x86_vex_immediate(w->t->hot, x86_packed(PACKED_EXTRACT, w->size), from, 0, in_register(RAX),
                          lane);
}

/* Only what is sure to fit is done here. The bits of positive numbers order them. */
static void to_integer(const Work *w)
{
    Translator *t = w->t;
    const A64Insn *insn = w->insn;
    bool is_signed = insn->traits & SIGNED, truncates = insn->variant == ROUND_TO_ZERO;
    int bits = 8 * insn->size - (is_signed || insn->size == 8) - !truncates - insn->amount;
    Operand limit = a64_constant(t, a64_splat(float_power_of_two(w->size, bits), w->size));
    int n = first_operand(w);
    notice_subnormal(w, n);
    for (unsigned lane = 0; lane < insn->lanes; lane++) {
        lane_to_rax(w, n, lane);
        if (is_signed)
            x86_bit(t->hot, BIT_RESET, RAX, immediate(8 * w->size - 1));
        x86_alu(t->hot, ALU_CMP, w->size, in_register(RAX), limit);
        a64_slow_if(t, IF_ABOVE_OR_EQUAL);
    }
    if (insn->amount) {
        emit(w, PACKED_FLOAT_MUL, XMM0, n,
             a64_constant(t, a64_splat(float_power_of_two(w->size, insn->amount), w->size)));
        n = XMM0;
    } else if (!truncates) {
        round_lanes(w, n, false);
        n = XMM0;
    }
    Work scalar = {t, insn, w->size, true};
    if (!w->is_scalar && w->size == 4 && is_signed) {
        x86_vex(t->hot, X86_CVTTPS2DQ, XMM0, 0, in_register(n));
        a64_set_lanes(t, insn, in_register(XMM0));
        return;
    }
    for (unsigned lane = 0; lane < insn->lanes; lane++) {
        if (lane > 0)
            x86_vex_immediate(t->hot, X86_PALIGNR, XMM_SPARE, n, in_register(n), lane * w->size);
        x86_vex(t->hot, opcode_of(&scalar, X86_CVTTS2SI) | VEX_WIDE, RAX, 0,
                in_register(lane > 0 ? XMM_SPARE : n));
        if (a64_is_vector(insn->d))
            x86_vex_immediate(t->hot, x86_packed(PACKED_INSERT, w->size), XMM1, XMM1,
                              in_register(RAX), lane);
    }
    if (a64_is_vector(insn->d)) {
        a64_set_lanes(t, insn, in_register(XMM1));
        return;
    }
    if (insn->size == 4)
        x86_extend(t->hot, 4, false, RAX, in_register(RAX));
    translator_set_x(t, insn->d, in_register(RAX));
}

/* Leaves a lane in the lowest bytes of `to`, and zeros above it. */
static void lane_from_integer(const Work *w, unsigned lane, int to)
{
    Translator *t = w->t;
    const A64Insn *insn = w->insn;
    Work scalar = {t, insn, w->size, true};
    bool is_signed = insn->traits & SIGNED;
    if (a64_is_vector(insn->n))
        lane_to_rax(w, a64_in_vector(t, v_location(t, insn->n), XMM_SPARE), lane);
    x86_extend(t->hot, insn->size_n, is_signed, RAX,
               a64_is_vector(insn->n) ? in_register(RAX) : x_location(t, insn->n));
    if (!is_signed && insn->size_n == 8) {
        x86_op(t->hot, X86_TEST, 8, RAX, in_register(RAX));
        a64_slow_if(t, IF_SIGN);
    }
    x86_vex(t->hot, X86_XORPS, to, to, in_register(to));
    x86_vex(t->hot, opcode_of(&scalar, X86_CVTSI2S) | VEX_WIDE, to, to, in_register(RAX));
}

static void from_integer(const Work *w)
{
    const A64Insn *insn = w->insn;
    bool at_once = !w->is_scalar && w->size == 4 && insn->traits & SIGNED;
    if (at_once)
        x86_vex(w->t->hot, X86_CVTDQ2PS, XMM0, 0, in_register(first_operand(w)));
    for (unsigned lane = 0; !at_once && lane < insn->lanes; lane++) {
        lane_from_integer(w, lane, lane ? XMM1 : XMM0);
        if (lane > 0) {
            x86_vex_immediate(w->t->hot, X86_PALIGNR, XMM1, XMM1, in_register(XMM1),
                              16 - lane * w->size);
            x86_vex(w->t->hot, X86_VORPS, XMM0, XMM0, in_register(XMM1));
        }
    }
    if (insn->amount)
        emit(w, PACKED_FLOAT_MUL, XMM0, XMM0,
             a64_constant(w->t, a64_splat(float_power_of_two(w->size, -insn->amount), w->size)));
}

static void convert(const Work *w)
{
    int n = first_operand(w);
    emit(&(Work){w->t, w->insn, w->insn->size_n, w->is_scalar}, X86_CONVERT, XMM0,
         w->is_scalar ? n : 0, in_register(n));
    check_result(w, w->size == 4);
}

static bool compute(const Work *w)
{
    switch (w->insn->operation) {
    case F_ADD: arithmetic(w, PACKED_FLOAT_ADD); break;
    case F_SUB: arithmetic(w, PACKED_FLOAT_SUB); break;
    case F_MULTIPLY: arithmetic(w, PACKED_FLOAT_MUL); break;
    case F_DIVIDE: arithmetic(w, PACKED_FLOAT_DIV); break;
    case F_ROOT: arithmetic(w, PACKED_FLOAT_SQRT); break;
    case F_FUSED: fused(w); break;
    case F_MAX:
    case F_MIN: extreme(w); break;
    case F_EQUAL: compare_into_lanes(w, PREDICATE_EQUAL); break;
    case F_GREATER: compare_into_lanes(w, PREDICATE_GREATER); break;
    case F_AT_LEAST: compare_into_lanes(w, PREDICATE_AT_LEAST); break;
    case F_SELECT: choose(w); break;
    case F_SIGN: apply_sign(w, a64_in_vector(w->t, v_location(w->t, w->insn->n), XMM0)); break;
    case F_ROUND: {
        int n = first_operand(w);
        slow_if_unordered(w, n, in_register(n));
        round_lanes(w, n, !(w->insn->traits & SIGNALS));
        break;
    }
    case F_CONVERT: convert(w); break;
    case F_FROM_INTEGER: from_integer(w); break;
    default: return false;
    }
    return true;
}

bool a64_lower_float(Translator *t, const A64Insn *insn)
{
    unsigned operation = insn->operation;
    bool rounds = operation >= F_ROUND && operation <= F_CONVERT;
    if (insn->size == 2 || insn->size_n == 2 || insn->traits & ACROSS ||
        (rounds && (insn->variant == ROUND_NEAREST_AWAY || insn->variant == ROUND_TO_ODD)) ||
        (operation == F_SELECT && insn->variant >= CONDITION_ALWAYS))
        return false;
    Work w = {t, insn, operation == F_TO_INTEGER ? insn->size_n : insn->size, insn->lanes == 1};
    code_cache_add_fault_site(t->cache, translator_stop_here(t));
    if (operation == F_COMPARE)
        compare_into_flags(&w);
    else if (operation == F_TO_INTEGER)
        to_integer(&w);
    else if (compute(&w))
        a64_set_lanes(t, insn, in_register(XMM0));
    else
        return false;
    return true;
}
