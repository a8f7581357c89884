#include "common/guest/rv64/fpu.h"

#include "common/guest/engine/float/softfloat.h"

/* A single that is not properly boxed reads as the canonical NaN. */
static uint64_t unbox(uint64_t bits, unsigned size)
{
    if (size == 8)
        return bits;
    return (bits & FPU_BOX) == FPU_BOX ? (uint32_t)bits : float_canonical_nan(size);
}

static uint64_t compute(FloatContext *context, const Rv64Registers *registers, const Rv64Insn *insn)
{
    unsigned size = context->size, other_size = size == 4 ? 8 : 4;
    uint64_t a = unbox(registers->f[insn->rs1], size), b = unbox(registers->f[insn->rs2], size);
    uint64_t c = unbox(registers->f[insn->rs3], size), x = registers->x[insn->rs1];
    uint64_t sign = float_sign_bit(size);
    switch (decoded_info(insn)->operation) {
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
    case OP_FCLASS: return float_classify(size, a);
    case OP_F_TO_W: return sign_extend(float_to_integer(context, a, 32, true), 32);
    case OP_F_TO_WU: return sign_extend(float_to_integer(context, a, 32, false), 32);
    case OP_F_TO_L: return float_to_integer(context, a, 64, true);
    case OP_F_TO_LU: return float_to_integer(context, a, 64, false);
    case OP_W_TO_F: return float_from_integer(context, sign_extend(x, 32), true);
    case OP_WU_TO_F: return float_from_integer(context, (uint32_t)x, false);
    case OP_L_TO_F: return float_from_integer(context, x, true);
    case OP_LU_TO_F: return float_from_integer(context, x, false);
    case OP_F_TO_F:
        return float_convert(context, unbox(registers->f[insn->rs1], other_size), other_size);
    case OP_FMV_TO_X: return sign_extend(registers->f[insn->rs1], 8 * size);
    case OP_FMV_TO_F: return x;
    default: __builtin_unreachable();
    }
}

bool rv64_execute_float(Rv64Registers *registers, const Rv64Insn *insn)
{
    FloatContext context = {.size = decoded_info(insn)->size, .rounding = insn->immediate};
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
