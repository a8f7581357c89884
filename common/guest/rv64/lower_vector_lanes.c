/* The operations on a chunk's lanes. Where the host lacks one at an element's size, the lanes are
 * wider. Floating point is as in lower_float.c: a NaN or a saturation sends the chunk to C. */
#include "common/base/number.h"
#include "common/guest/rv64/lower_vector.h"

enum { A = LANES_A, B = LANES_B, D = LANES_D, T = LANES_T, U = LANES_U };

unsigned integer_lane_width(const VectorPlan *plan)
{
    unsigned size = max_u64(plan->d.size, plan->a.size);
    switch (plan->operation) {
    case OP_MUL:
    case OP_MUL_ADD:
    case OP_MUL_SUB: return max_u64(size, 2);
    case OP_SLL:
    case OP_SRL:
    case OP_SRA: return max_u64(size, plan->b.count ? 4 : 2);
    case OP_ROL:
    case OP_ROR:
    case OP_ROUNDING_SHIFT:
    case OP_CLIP: return max_u64(size, 4);
    case OP_SATURATING_ADD:
    case OP_SATURATING_SUB:
    case OP_MUL_HIGH: return 2 * size;
    case OP_AVERAGING_ADD:
    case OP_AVERAGING_SUB:
    case OP_FRACTION_MUL: return max_u64(2 * size, 4);
    default: return size;
    }
}

static void with_constant(VectorCode *v, unsigned opcode, int to, int from, uint64_t value)
{
    x86_vex(v->code, opcode | v->length, to, from, lanes_repeating(v, value, v->width));
}

static void shift_by(const VectorCode *v, PackedShift shift, int to, int from, unsigned count)
{
    x86_packed_shift(v->code, shift, v->width, v->length, to, from, count);
}

/* T = a > b */
static void greater(VectorCode *v, int a, int b, bool is_signed)
{
    if (!is_signed) {
        with_constant(v, X86_PXOR, T, a, float_sign_bit(v->width));
        with_constant(v, X86_PXOR, U, b, float_sign_bit(v->width));
    }
    lanes_of(v, PACKED_GREATER, T, is_signed ? a : T, is_signed ? b : U);
}

static void choose(VectorCode *v, PackedFamily family)
{
    if (x86_packed(family, v->width)) {
        lanes_of(v, family, A, A, B);
        return;
    }
    bool least = family == PACKED_MIN || family == PACKED_MINU;
    greater(v, least ? A : B, least ? B : A, family == PACKED_MIN || family == PACKED_MAX);
    x86_vex_immediate(v->code, X86_PBLENDVB | v->length, A, A, in_register(B), T << 4);
}

static void multiply(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    if (v->width < 8) {
        lanes_of(v, PACKED_MUL, A, A, B);
    } else if (plan->a.size < 8 && plan->a.is_signed == plan->b.is_signed) {
        lanes(v, plan->a.is_signed ? X86_PMULDQ : X86_PMULUDQ, A, A, B);
    } else {
        shift_by(v, PACKED_SHIFT_RIGHT, T, A, 32);
        shift_by(v, PACKED_SHIFT_RIGHT, U, B, 32);
        lanes(v, X86_PMULUDQ, T, T, B);
        lanes(v, X86_PMULUDQ, U, U, A);
        lanes_of(v, PACKED_ADD, T, T, U);
        shift_by(v, PACKED_SHIFT_LEFT, T, T, 32);
        lanes(v, X86_PMULUDQ, A, A, B);
        lanes_of(v, PACKED_ADD, A, A, T);
    }
}

static void shift_right(const VectorCode *v, bool is_signed)
{
    if (!is_signed || v->width < 8) {
        lanes_of(v, is_signed ? PACKED_SRA_EACH : PACKED_SRL_EACH, A, A, B);
        return;
    }
    lanes(v, X86_PXOR, T, T, T);
    lanes_of(v, PACKED_GREATER, T, T, A);
    lanes(v, X86_PXOR, A, A, T);
    lanes_of(v, PACKED_SRL_EACH, A, A, B);
    lanes(v, X86_PXOR, A, A, T);
}

/* Halfwords can only be shifted all alike. */
static void shift(VectorCode *v, unsigned bits)
{
    unsigned operation = v->plan.operation;
    x86_vex(v->code, X86_PAND | v->length, B, B,
            lanes_repeating(v, bits - 1, v->width == 2 ? 8 : v->width));
    if (v->width == 2)
        lanes_of(v,
                 operation == OP_SLL   ? PACKED_SLL
                 : operation == OP_SRL ? PACKED_SRL
                                       : PACKED_SRA,
                 A, A, B);
    else if (operation == OP_SLL)
        lanes_of(v, PACKED_SLL_EACH, A, A, B);
    else
        shift_right(v, operation == OP_SRA);
}

static void rotate(VectorCode *v, unsigned bits, bool left)
{
    with_constant(v, X86_PAND, B, B, bits - 1);
    with_constant(v, X86_MOVUPS_LOAD, T, 0, bits);
    lanes_of(v, PACKED_SUB, T, T, B);
    lanes_of(v, PACKED_SLL_EACH, U, A, left ? B : T);
    lanes_of(v, PACKED_SRL_EACH, A, A, left ? T : B);
    lanes(v, X86_POR, A, A, U);
}

/* By B, in the mode that vxrm has now, if that is one of the two that compilers use. */
static bool shift_and_round(VectorCode *v)
{
    unsigned mode = rv64_registers(&v->t->runtime->context->hart)->vxrm;
    if (v->plan.operation == OP_CLIP && v->plan.form == II && v->plan.immediate == 0)
        return true;
    if (v->first == 0) {
        x86_extend(v->code, 1, false, RAX, REGISTER_FIELD(vxrm));
        x86_alu(v->code, ALU_CMP, 4, in_register(RAX), immediate(mode));
        finish_slowly_if(v, IF_NOT_EQUAL);
    }
    lanes_of(v, PACKED_ADD, D, A, A);
    shift_right(v, v->plan.a.is_signed);
    if (mode == VXRM_NEAREST_UP) {
        lanes_of(v, PACKED_SRL_EACH, D, D, B);
        with_constant(v, X86_PAND, D, D, 1);
        lanes_of(v, PACKED_ADD, A, A, D);
    }
    return mode == VXRM_NEAREST_UP || mode == VXRM_DOWN;
}

static bool saturate(VectorCode *v)
{
    bool is_signed = v->plan.a.is_signed, is_full = v->plan.operation == OP_CLIP && !is_signed;
    uint64_t most = zero_extend(UINT64_MAX, 8 * v->plan.d.size - is_signed);
    lanes(v, X86_MOVUPS_LOAD, D, 0, A);
    with_constant(v, X86_MOVUPS_LOAD, B, 0, most);
    choose(v, is_full ? PACKED_MINU : PACKED_MIN);
    with_constant(v, X86_MOVUPS_LOAD, B, 0, is_signed ? ~most : 0);
    choose(v, PACKED_MAX);
    lanes(v, X86_PXOR, D, D, A);
    lanes(v, X86_PTEST, D, 0, D);
    x86_set_if(v->code, IF_NOT_EQUAL, RAX);
    x86_op(v->code, ALU_OR << 3, 1, RAX, REGISTER_FIELD(vxsat));
    return !v->plan.masked;
}

static bool lower_fixed_point(VectorCode *v, unsigned bits)
{
    unsigned operation = v->plan.operation;
    switch (operation) {
    case OP_SATURATING_ADD:
    case OP_SATURATING_SUB:
        lanes_of(v, operation == OP_SATURATING_ADD ? PACKED_ADD : PACKED_SUB, A, A, B);
        return saturate(v);
    case OP_AVERAGING_ADD:
    case OP_AVERAGING_SUB:
        lanes_of(v, operation == OP_AVERAGING_ADD ? PACKED_ADD : PACKED_SUB, A, A, B);
        with_constant(v, X86_MOVUPS_LOAD, B, 0, 1);
        return shift_and_round(v);
    case OP_FRACTION_MUL:
        multiply(v);
        with_constant(v, X86_MOVUPS_LOAD, B, 0, bits - 1);
        return shift_and_round(v) && saturate(v);
    case OP_ROUNDING_SHIFT:
    case OP_CLIP:
        with_constant(v, X86_PAND, B, B, bits - 1);
        return shift_and_round(v) && (operation != OP_CLIP || saturate(v));
    default: return false;
    }
}

bool lower_integer_lanes(VectorCode *v)
{
    unsigned operation = v->plan.operation, bits = 8 * max_u64(v->plan.d.size, v->plan.a.size);
    switch (operation) {
    case OP_ADD: lanes_of(v, PACKED_ADD, A, A, B); break;
    case OP_SUB: lanes_of(v, PACKED_SUB, A, A, B); break;
    case OP_AND: lanes(v, X86_PAND, A, A, B); break;
    case OP_AND_NOT: lanes(v, X86_PANDN, A, B, A); break;
    case OP_OR: lanes(v, X86_POR, A, A, B); break;
    case OP_XOR: lanes(v, X86_PXOR, A, A, B); break;
    case OP_MIN: choose(v, PACKED_MIN); break;
    case OP_MINU: choose(v, PACKED_MINU); break;
    case OP_MAX: choose(v, PACKED_MAX); break;
    case OP_MAXU: choose(v, PACKED_MAXU); break;
    case OP_SLL:
    case OP_SRL:
    case OP_SRA: shift(v, bits); break;
    case OP_ROL:
    case OP_ROR: rotate(v, bits, operation == OP_ROL); break;
    case OP_MUL: multiply(v); break;
    case OP_MUL_HIGH:
        multiply(v);
        shift_by(v, PACKED_SHIFT_RIGHT, A, A, bits);
        break;
    case OP_MUL_ADD:
    case OP_MUL_SUB:
        multiply(v);
        lanes_of(v, operation == OP_MUL_ADD ? PACKED_ADD : PACKED_SUB, A, D, A);
        break;
    case OP_BEQ:
    case OP_BNE:
        lanes_of(v, PACKED_EQUAL, A, A, B);
        if (operation == OP_BNE)
            with_constant(v, X86_PXOR, A, A, UINT64_MAX);
        break;
    case OP_BLT:
    case OP_BLTU:
    case OP_BGE:
    case OP_BGEU:
        greater(v, B, A, v->plan.a.is_signed);
        with_constant(v, X86_PXOR, A, T,
                      operation == OP_BGE || operation == OP_BGEU ? UINT64_MAX : 0);
        break;
    default: return lower_fixed_point(v, bits);
    }
    return true;
}

static void float_lanes(const VectorCode *v, PackedFloat operation, int to, int a, int b)
{
    lanes(v, x86_packed_float(operation, v->width), to, a, b);
}

static void compare(const VectorCode *v, FloatPredicate predicate, int to, int a, int b)
{
    float_lanes(v, PACKED_FLOAT_COMPARE, to, a, b);
    x86_byte(v->code, predicate);
}

static void leave_if_any(VectorCode *v, int reg)
{
    lanes(v, X86_VTESTPS, reg, 0, reg);
    finish_slowly_if(v, IF_NOT_EQUAL);
}

static void leave_if_nan(VectorCode *v, int a, int b)
{
    compare(v, PREDICATE_UNORDERED, T, a, b);
    leave_if_any(v, T);
}

static bool arithmetic(VectorCode *v, PackedFloat operation)
{
    bool fused = operation >= PACKED_FLOAT_MADD, unary = operation == PACKED_FLOAT_SQRT;
    float_lanes(v, operation, fused ? D : A, unary ? 0 : A, unary ? A : B);
    if (fused)
        lanes(v, X86_MOVUPS_LOAD, A, 0, D);
    leave_if_nan(v, A, A);
    return true;
}

/* Only what the host converts in lanes: to and from signed words. */
static bool convert_lanes(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    if (v->width != 4 || plan->d.size != 4 || plan->operation == OP_F_TO_LU ||
        (plan->operation == OP_LU_TO_F && plan->a.size == 4))
        return false;
    if (plan->operation != OP_F_TO_L) {
        lanes(v, X86_CVTDQ2PS, A, 0, A);
        return true;
    }
    lanes(v, plan->traits & V_TRUNCATES ? X86_CVTTPS2DQ : X86_CVTPS2DQ, A, 0, A);
    with_constant(v, x86_packed(PACKED_EQUAL, 4), T, A, float_sign_bit(4));
    leave_if_any(v, T);
    return true;
}

bool lower_float_lanes(VectorCode *v)
{
    unsigned operation = v->plan.operation;
    switch (operation) {
    case OP_FADD: return arithmetic(v, PACKED_FLOAT_ADD);
    case OP_FSUB: return arithmetic(v, PACKED_FLOAT_SUB);
    case OP_FMUL: return arithmetic(v, PACKED_FLOAT_MUL);
    case OP_FDIV: return arithmetic(v, PACKED_FLOAT_DIV);
    case OP_FSQRT: return arithmetic(v, PACKED_FLOAT_SQRT);
    case OP_FMADD: return arithmetic(v, PACKED_FLOAT_MADD);
    case OP_FMSUB: return arithmetic(v, PACKED_FLOAT_MSUB);
    case OP_FNMSUB: return arithmetic(v, PACKED_FLOAT_NMADD); /* the two name them apart */
    case OP_FNMADD: return arithmetic(v, PACKED_FLOAT_NMSUB);
    case OP_FMIN:
    case OP_FMAX: /* between zeros the host takes the second, so both orders are combined */
        leave_if_nan(v, A, B);
        float_lanes(v, operation == OP_FMIN ? PACKED_FLOAT_MIN : PACKED_FLOAT_MAX, T, A, B);
        float_lanes(v, operation == OP_FMIN ? PACKED_FLOAT_MIN : PACKED_FLOAT_MAX, A, B, A);
        lanes(v, operation == OP_FMIN ? X86_POR : X86_PAND, A, A, T);
        return true;
    case OP_FSGNJ:
    case OP_FSGNJN:
    case OP_FSGNJX:
        if (operation != OP_FSGNJX)
            lanes(v, X86_PXOR, B, B, A);
        with_constant(v, operation == OP_FSGNJN ? X86_PANDN : X86_PAND, B, B,
                      float_sign_bit(v->width));
        lanes(v, X86_PXOR, A, A, B);
        return true;
    case OP_FEQ:
        compare(v, v->plan.traits & V_INVERTS ? PREDICATE_NOT_EQUAL : PREDICATE_EQUAL, A, A, B);
        return true;
    case OP_FLT: compare(v, PREDICATE_LESS, A, A, B); return true;
    case OP_FLE: compare(v, PREDICATE_LESS_OR_EQUAL, A, A, B); return true;
    case OP_F_TO_F:
        leave_if_nan(v, A, A);
        if (v->plan.d.size == 4 && v->width == 8)
            lanes(v, X86_CVTPD2PS, A, 0, A);
        return v->plan.d.size >= 4 && !(v->plan.traits & V_TO_ODD);
    case OP_F_TO_L:
    case OP_F_TO_LU:
    case OP_L_TO_F:
    case OP_LU_TO_F: return convert_lanes(v);
    default: return false;
    }
}

enum {
    SCALAR_FROM_INTEGER = MAP_0F | VEX_WIDE | 0x2a,
    SCALAR_TRUNCATE = SCALAR_FROM_INTEGER + 2,
    SCALAR_TO_INTEGER
};

static void element_to_float(VectorCode *v, Operand source)
{
    const VectorPlan *plan = &v->plan;
    x86_extend(v->code, plan->a.size, plan->a.is_signed, RAX, source);
    if (plan->a.size == 8 && !plan->a.is_signed) {
        x86_op(v->code, X86_TEST, 8, RAX, in_register(RAX));
        finish_slowly_if(v, IF_SIGN);
    }
    x86_vex(v->code, (plan->d.size == 4 ? PREFIX_F3 : PREFIX_F2) | SCALAR_FROM_INTEGER, T, U,
            in_register(RAX));
    x86_vex(v->code, X86_MOVD_FROM_VECTOR | VEX_WIDE, T, 0, in_register(RAX));
}

/* Only values that are sure to fit are done here. Their bits order them as integers. */
static void element_to_integer(VectorCode *v, Operand source)
{
    const VectorPlan *plan = &v->plan;
    unsigned is_signed = plan->operation == OP_F_TO_L, size = plan->a.size;
    FloatContext context = {.size = size, .rounding = ROUND_TO_ZERO};
    uint64_t most = zero_extend(UINT64_MAX, min_u64(8 * plan->d.size - is_signed, 63));
    x86_extend(v->code, size, false, RAX, source);
    if (is_signed)
        x86_bit(v->code, BIT_RESET, RAX, immediate(8 * size - 1));
    x86_move(v->code, 8, in_register(RCX),
             immediate((int64_t)float_from_integer(&context, most, false)));
    x86_alu(v->code, ALU_CMP, 8, in_register(RAX), in_register(RCX));
    finish_slowly_if(v, IF_ABOVE);
    x86_vex(v->code,
            (size == 4 ? PREFIX_F3 : PREFIX_F2) |
                (plan->traits & V_TRUNCATES ? SCALAR_TRUNCATE : SCALAR_TO_INTEGER),
            RAX, 0, source);
}

bool lower_conversion(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    bool to_float = plan->operation == OP_L_TO_F || plan->operation == OP_LU_TO_F;
    if (plan->masked || (to_float ? plan->d.size : plan->a.size) < 4 || plan->length > 64)
        return false;
    v->width = plan->d.size;
    lanes(v, X86_PXOR, U, U, U);
    while (next_chunk(v, HALF_BYTES)) {
        lanes(v, X86_PXOR, A, A, A);
        for (unsigned i = v->first; i < v->first + v->count; i++) {
            (to_float ? element_to_float : element_to_integer)(v, element_place(v, plan->a, i));
            insert_element(v, i, in_register(RAX));
        }
        store_chunk(v);
    }
    return true;
}
