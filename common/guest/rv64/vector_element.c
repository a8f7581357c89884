/* The meaning of the vector operations for one element, at any width. */
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/integer.h"
#include "common/guest/rv64/vector.h"

static Int128 exact(VectorOperand operand, uint64_t value)
{
    return operand.is_signed ? (Int128)(int64_t)value : (Int128)value;
}

static Int128 shift_and_round(const VectorContext *context, Int128 value, unsigned count)
{
    if (count == 0)
        return value;
    Int128 kept = value >> count;
    bool half = value >> (count - 1) & 1, more = value & (((Int128)1 << (count - 1)) - 1);
    switch (context->vxrm) {
    case VXRM_NEAREST_UP: return kept + half;
    case VXRM_NEAREST_EVEN: return kept + (half && (more || kept & 1));
    case VXRM_DOWN: return kept;
    default: return kept | (half || more);
    }
}

static uint64_t saturate(const VectorPlan *plan, VectorContext *context, Int128 value)
{
    Int128 most = ((Int128)1 << (8 * plan->d.size - plan->a.is_signed)) - 1;
    Int128 least = plan->a.is_signed ? -most - 1 : 0;
    context->saturated |= value < least || value > most;
    return (uint64_t)(value < least ? least : value > most ? most : value);
}

static uint64_t reverse_in_bytes(uint64_t value)
{
    static const uint64_t evens[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f};
    for (unsigned i = 0; i < 3; i++)
        value = (value & evens[i]) << (1u << i) | (value >> (1u << i) & evens[i]);
    return value;
}

/* A number's biased exponent, and its fraction at the top of a word. Subnormals are normalised. */
static int split(unsigned size, uint64_t a, uint64_t *fraction)
{
    int width = float_fraction_bits(size), exponent = (int)((a & ~float_sign_bit(size)) >> width);
    *fraction = a << (64 - width);
    if (exponent == 0) {
        exponent = -__builtin_clzll(*fraction);
        *fraction <<= 1 - exponent;
    }
    return exponent;
}

/* The specification's two tables hold the function's value in the middle of each step, rounded. */
static uint64_t estimate_reciprocal(FloatContext *context, uint64_t a)
{
    unsigned size = context->size;
    int width = float_fraction_bits(size), bias = float_exponent_bias(size);
    uint64_t magnitude = a & ~float_sign_bit(size), fraction;
    int exponent = magnitude && magnitude < float_infinity(size)
                       ? 2 * bias - 1 - split(size, a, &fraction)
                       : INT32_MAX;
    if (exponent > 2 * bias) /* special cases and overflow are those of a division */
        return float_divide(context, (uint64_t)bias << width, a);
    uint64_t significand = ((1 << 17) / (257 + 2 * (fraction >> 57)) + 1) / 2 << (width - 7);
    return (a ^ magnitude) | (exponent > 0 ? ((uint64_t)(exponent - 1) << width) + significand
                                           : significand >> (1 - exponent));
}

static uint64_t estimate_reciprocal_root(FloatContext *context, uint64_t a)
{
    unsigned size = context->size;
    int width = float_fraction_bits(size), bias = float_exponent_bias(size);
    if (a == 0 || a >= float_infinity(size))
        return float_divide(context, (uint64_t)bias << width, float_square_root(context, a));
    uint64_t fraction, root = 0;
    int exponent = split(size, a, &fraction);
    uint64_t middle = (129 + 2 * (fraction >> 58)) << !(exponent & 1);
    for (uint64_t bit = 128; bit; bit /= 2)
        if ((2 * (root + bit) - 1) * (2 * (root + bit) - 1) * middle <= 1 << 25)
            root += bit;
    return (uint64_t)((3 * bias - 1 - exponent) / 2) << width | (root - 128) << (width - 7);
}

static uint64_t float_element(const VectorPlan *plan, FloatContext *context, uint64_t a, uint64_t b,
                              uint64_t d)
{
    unsigned operation = plan->operation;
    context->size = plan->d.size ? plan->d.size : plan->a.size;
    switch (operation) {
    case OP_F_TO_L:
    case OP_F_TO_LU:
        context->size = plan->a.size;
        return float_to_integer(context, a, 8 * plan->d.size, operation == OP_F_TO_L);
    case OP_L_TO_F:
    case OP_LU_TO_F: return float_from_integer(context, a, operation == OP_L_TO_F);
    case OP_F_TO_F: return float_convert(context, a, plan->a.size);
    case OP_RECIPROCAL: return estimate_reciprocal(context, a);
    case OP_RECIPROCAL_ROOT: return estimate_reciprocal_root(context, a);
    }
    if (plan->a.size < context->size)
        a = float_convert(context, a, plan->a.size);
    if (plan->b.size && plan->b.size < context->size)
        b = float_convert(context, b, plan->b.size);
    return fpu_result(context, operation, a, b, d);
}

static uint64_t integer_element(const VectorPlan *plan, VectorContext *context, uint64_t a,
                                uint64_t b, uint64_t d, bool carry)
{
    unsigned size = plan->a.size > plan->d.size ? plan->a.size : plan->d.size;
    unsigned bits = size ? 8 * size : 1; /* masks alone have no size */
    unsigned carry_out = plan->d.size ? 0 : bits, count = b & (bits - 1);
    Int128 x = exact(plan->a, a), y = exact(plan->b, b);
    switch (plan->operation) {
    case OP_ADD: return integer_result(OP_ADD, 8, a, b);
    case OP_SUB: return integer_result(OP_SUB, 8, a, b);
    case OP_AND: return integer_result(OP_AND, 8, a, b);
    case OP_AND_NOT: return integer_result(OP_AND_NOT, 8, a, b);
    case OP_OR: return integer_result(OP_OR, 8, a, b);
    case OP_OR_NOT: return integer_result(OP_OR_NOT, 8, a, b);
    case OP_XOR: return integer_result(OP_XOR, 8, a, b);
    case OP_MIN: return integer_result(OP_MIN, 8, a, b);
    case OP_MINU: return integer_result(OP_MINU, 8, a, b);
    case OP_MAX: return integer_result(OP_MAX, 8, a, b);
    case OP_MAXU: return integer_result(OP_MAXU, 8, a, b);
    case OP_MUL: return integer_result(OP_MUL, 8, a, b);
    case OP_DIV: return integer_result(OP_DIV, 8, a, b);
    case OP_DIVU: return integer_result(OP_DIVU, 8, a, b);
    case OP_REM: return integer_result(OP_REM, 8, a, b);
    case OP_REMU: return integer_result(OP_REMU, 8, a, b);
    case OP_CPOP: return integer_result(OP_CPOP, 8, a, b);
    case OP_SLL: return integer_sized(OP_SLL, bits, a, b);
    case OP_SRL: return integer_sized(OP_SRL, bits, a, b);
    case OP_SRA: return integer_sized(OP_SRA, bits, a, b);
    case OP_ROL: return integer_sized(OP_ROL, bits, a, b);
    case OP_ROR: return integer_sized(OP_ROR, bits, a, b);
    case OP_CLZ: return integer_sized(OP_CLZ, bits, a, b);
    case OP_CTZ: return integer_sized(OP_CTZ, bits, a, b);
    case OP_ADD_CARRY: return (uint64_t)((x + y + carry) >> carry_out);
    case OP_SUB_BORROW: return (uint64_t)((x - y - carry) >> carry_out);
    case OP_MUL_HIGH: return (uint64_t)((Uint128)x * (Uint128)y >> bits);
    case OP_MUL_ADD: return d + a * b;
    case OP_MUL_SUB: return d - a * b;
    case OP_SATURATING_ADD: return saturate(plan, context, x + y);
    case OP_SATURATING_SUB: return saturate(plan, context, x - y);
    case OP_AVERAGING_ADD: return (uint64_t)shift_and_round(context, x + y, 1);
    case OP_AVERAGING_SUB: return (uint64_t)shift_and_round(context, x - y, 1);
    case OP_FRACTION_MUL: return saturate(plan, context, shift_and_round(context, x * y, bits - 1));
    case OP_ROUNDING_SHIFT: return (uint64_t)shift_and_round(context, x, count);
    case OP_CLIP: return saturate(plan, context, shift_and_round(context, x, count));
    case OP_REVERSE_IN_BYTES: return reverse_in_bytes(a);
    case OP_REVERSE_BYTES: return __builtin_bswap64(a) >> (64 - bits);
    case OP_REVERSE_BITS: return __builtin_bswap64(reverse_in_bytes(a)) >> (64 - bits);
    default: return integer_branch_taken(plan->operation, a, b);
    }
}

uint64_t vector_element(const VectorPlan *plan, VectorContext *context, uint64_t a, uint64_t b,
                        uint64_t d, bool carry)
{
    if (plan->operation >= OP_COPY_A && plan->operation <= OP_MERGE)
        return plan->operation == OP_COPY_B || carry ? b : a;
    uint64_t first = a;
    if (plan->traits & V_SWAPS) {
        a = b;
        b = first;
    } else if (plan->traits & V_SCALES_D) {
        a = d;
        d = first;
    }
    uint64_t result = vector_is_float(plan) ? float_element(plan, &context->floats, a, b, d)
                                            : integer_element(plan, context, a, b, d, carry);
    return plan->traits & V_INVERTS ? ~result : result;
}
