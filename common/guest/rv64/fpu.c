#include "common/guest/rv64/fpu.h"

uint64_t fpu_constant(unsigned size, unsigned index)
{
    /* Their upper 16 bits as singles. */
    static const uint16_t constants[] = {
        0xbf80, 0x0080, 0x3780, 0x3800, 0x3b80, 0x3c00, 0x3d80, 0x3e00, 0x3e80, 0x3ea0, 0x3ec0,
        0x3ee0, 0x3f00, 0x3f20, 0x3f40, 0x3f60, 0x3f80, 0x3fa0, 0x3fc0, 0x3fe0, 0x4000, 0x4020,
        0x4040, 0x4080, 0x4100, 0x4180, 0x4300, 0x4380, 0x4700, 0x4780, 0x7f80, 0x7fc0};
    if (index == 1) /* the least normal number of each size */
        return UINT64_C(1) << float_fraction_bits(size);
    return float_convert(&(FloatContext){.size = size}, (uint64_t)constants[index] << 16, 4);
}

/* The low 32 bits of a double's whole part, with the flags of a conversion that saturates. */
static uint64_t to_word_modulo(FloatContext *context, uint64_t a)
{
    const uint64_t hidden = UINT64_C(1) << float_fraction_bits(8);
    context->rounding = ROUND_TO_ZERO;
    float_to_integer(context, a, 32, true);
    int shift =
        (int)((a & ~float_sign_bit(8)) / hidden) - float_exponent_bias(8) - float_fraction_bits(8);
    uint64_t significand = hidden | a % hidden;
    uint64_t whole = shift >= 32 || shift <= -64 ? 0
                     : shift >= 0                ? significand << shift
                                                 : significand >> -shift;
    return sign_extend(a & float_sign_bit(8) ? -whole : whole, 32);
}

uint64_t fpu_result(FloatContext *context, Rv64Operation operation, uint64_t a, uint64_t b,
                    uint64_t c)
{
    uint64_t sign = float_sign_bit(context->size);
    switch (operation) {
    case OP_FADD: return float_add(context, a, b);
    case OP_FSUB: return float_subtract(context, a, b);
    case OP_FMUL: return float_multiply(context, a, b);
    case OP_FDIV: return float_divide(context, a, b);
    case OP_FSQRT: return float_square_root(context, a);
    case OP_FMADD: return float_multiply_add(context, a, b, c);
    case OP_FMSUB: return float_multiply_add(context, a, b, c ^ sign);
    case OP_FNMSUB: return float_multiply_add(context, a ^ sign, b, c);
    case OP_FNMADD: return float_multiply_add(context, a ^ sign, b, c ^ sign);
    case OP_FSGNJ: return (a & ~sign) | (b & sign);
    case OP_FSGNJN: return (a & ~sign) | (~b & sign);
    case OP_FSGNJX: return a ^ (b & sign);
    case OP_FMIN: return float_select(context, a, b, FLOAT_LESS);
    case OP_FMAX: return float_select(context, a, b, FLOAT_GREATER);
    case OP_FEQ: return float_compare(context, a, b, true) == FLOAT_EQUAL;
    case OP_FLT: return float_compare(context, a, b, false) == FLOAT_LESS;
    case OP_FLE: return float_compare(context, a, b, false) <= FLOAT_EQUAL;
    case OP_FLTQ: return float_compare(context, a, b, true) == FLOAT_LESS;
    case OP_FLEQ: return float_compare(context, a, b, true) <= FLOAT_EQUAL;
    case OP_FMINM: return float_select_or_nan(context, a, b, FLOAT_LESS);
    case OP_FMAXM: return float_select_or_nan(context, a, b, FLOAT_GREATER);
    case OP_FROUND: return float_round(context, a, false);
    case OP_FROUNDNX: return float_round(context, a, true);
    case OP_FCLASS: return float_classify(context->size, a);
    default: __builtin_unreachable();
    }
}

/* Leaves the size of the result in the context. */
static uint64_t compute(FloatContext *context, const Rv64Registers *registers, const Rv64Insn *insn)
{
    unsigned size = context->size, other_size = size == 4 ? 8 : 4;
    uint64_t boxed = registers->f[insn->rs1], a = fpu_unbox(boxed, size),
             x = registers->x[insn->rs1];
    Rv64Operation operation = decoded_info(insn)->operation;
    switch (operation) {
    case OP_FLI: return fpu_constant(size, (unsigned)insn->immediate);
    case OP_F_TO_W_MOD: return to_word_modulo(context, a);
    case OP_F_TO_W: return sign_extend(float_to_integer(context, a, 32, true), 32);
    case OP_F_TO_WU: return sign_extend(float_to_integer(context, a, 32, false), 32);
    case OP_F_TO_L: return float_to_integer(context, a, 64, true);
    case OP_F_TO_LU: return float_to_integer(context, a, 64, false);
    case OP_W_TO_F: return float_from_integer(context, sign_extend(x, 32), true);
    case OP_WU_TO_F: return float_from_integer(context, (uint32_t)x, false);
    case OP_L_TO_F: return float_from_integer(context, x, true);
    case OP_LU_TO_F: return float_from_integer(context, x, false);
    case OP_F_TO_F: return float_convert(context, fpu_unbox(boxed, other_size), other_size);
    case OP_H_TO_F: return float_convert(context, fpu_unbox(boxed, 2), 2);
    case OP_F_TO_H: context->size = 2; return float_convert(context, a, size);
    case OP_FMV_TO_X: return sign_extend(boxed, 8 * size);
    case OP_FMV_TO_F: return x;
    default:
        return fpu_result(context, operation, a, fpu_unbox(registers->f[insn->rs2], size),
                          fpu_unbox(registers->f[insn->rs3], size));
    }
}

bool rv64_execute_float(Rv64Registers *registers, const Rv64Insn *insn)
{
    FloatContext context = {.size = decoded_info(insn)->size};
    if (decoded_format(insn)->immediate == IMMEDIATE_ROUNDING)
        context.rounding = insn->immediate;
    if (context.rounding == ROUND_DYNAMIC)
        context.rounding = registers->fcsr >> FCSR_ROUNDING_SHIFT;
    if (context.rounding > ROUND_NEAREST_AWAY)
        return false;

    uint64_t result = compute(&context, registers, insn);
    if (decoded_format(insn)->rd == FILE_F)
        registers->f[insn->rd] = fpu_box(result, context.size);
    else
        registers->x[insn->rd] = result;
    registers->fcsr |= context.flags;
    return true;
}
