/* What floating-point operations make of one lane. */
#include "common/guest/aarch64/execute.h"
#include "common/guest/engine/float/softfloat.h"

static FloatContext context_for(const A64Registers *registers, const A64Insn *insn)
{
    static const Rounding modes[] = {ROUND_NEAREST_EVEN, ROUND_UP, ROUND_DOWN, ROUND_TO_ZERO};
    uint64_t fpcr = registers->x[A64_FPCR];
    unsigned size = insn->operation == F_TO_INTEGER ? insn->size_n : insn->size;
    bool has_mode = insn->operation >= F_ROUND && insn->operation <= F_CONVERT &&
                    insn->variant != ROUND_DYNAMIC;
    bool flushes =
        fpcr & (size == 2 && insn->operation != F_CONVERT ? FPCR_FLUSH_HALVES : FPCR_FLUSH);
    return (FloatContext){.size = size,
                          .rounding =
                              has_mode ? insn->variant : modes[fpcr >> FPCR_ROUNDING_SHIFT & 3],
                          .rules = FLOAT_TINY_BEFORE_ROUNDING | FLOAT_NAN_CONVERTS_TO_ZERO |
                                   FLOAT_SIGNALLING_NAN_WINS | (flushes ? FLOAT_FLUSHES : 0) |
                                   (fpcr & FPCR_DEFAULT_NAN ? 0 : FLOAT_PROPAGATES_NANS)};
}

static uint64_t magnitude_of(const FloatContext *context, uint64_t value)
{
    return value & ~float_sign_bit(context->size);
}

static bool is_zero(FloatContext *context, uint64_t value)
{
    return float_compare(context, value, 0, true) == FLOAT_EQUAL;
}

static bool is_zero_times_infinity(FloatContext *context, uint64_t n, uint64_t m)
{
    uint64_t infinity = float_infinity(context->size);
    return (magnitude_of(context, n) == infinity && is_zero(context, m)) ||
           (magnitude_of(context, m) == infinity && is_zero(context, n));
}

/* 2 + n m, or (3 + n m) / 2, rounded once. */
static uint64_t newton_step(FloatContext *context, uint64_t n, uint64_t m, bool for_root)
{
    unsigned size = context->size;
    uint64_t unit = UINT64_C(1) << float_fraction_bits(size);
    uint64_t addend =
        for_root ? float_power_of_two(size, 0) + unit / 2 : float_power_of_two(size, 1);
    if (is_zero_times_infinity(context, n, m))
        return addend;
    /* If even the larger factor is too small to be halved, the product only decides a rounding. */
    uint64_t *larger = magnitude_of(context, n) > magnitude_of(context, m) ? &n : &m;
    uint64_t magnitude = magnitude_of(context, *larger);
    if (for_root && magnitude >= 2 * unit && magnitude < float_infinity(size))
        *larger -= unit;
    return float_multiply_add(context, n, m, addend);
}

/* Both take a fraction in 512ths, and give one from 256 to 511 in 256ths. */
static uint64_t estimate_reciprocal(uint64_t fraction)
{
    return ((1u << 19) / (2 * fraction + 1) + 1) / 2;
}

static uint64_t estimate_root(uint64_t fraction)
{
    uint64_t middle = fraction < 256 ? 2 * fraction + 1 : 2 * (fraction | 1), root = 512;
    for (uint64_t step = 256; step > 0; step /= 2)
        root += middle * (root + step) * (root + step) < 1u << 28 ? step : 0;
    return (root + 1) / 2;
}

static uint64_t estimate_whole(uint64_t n, bool root)
{
    if (n >> (root ? 30 : 31) == 0)
        return UINT32_MAX;
    return (root ? estimate_root(n >> 23) : estimate_reciprocal(n >> 23)) << 23;
}

/* Of 1 / n, or of its root, to eight bits. */
static uint64_t estimate(FloatContext *context, uint64_t n, bool root)
{
    unsigned size = context->size;
    int point = float_fraction_bits(size), bias = float_exponent_bias(size);
    uint64_t magnitude = magnitude_of(context, n), sign = n ^ magnitude;
    uint64_t unit = UINT64_C(1) << point, one = float_power_of_two(size, 0);
    if (root && sign && !is_zero(context, n))
        return float_square_root(context, n);
    /* Zeros, infinities, NaNs and results that overflow come out as in a division. */
    if (is_zero(context, n) || magnitude >= float_infinity(size) || (!root && magnitude < unit / 4))
        return float_divide(context, one, n);

    int exponent = magnitude < unit ? 1 : (int)(magnitude >> point);
    uint64_t significand = magnitude < unit ? magnitude : unit | magnitude % unit;
    for (; significand < unit; significand *= 2)
        exponent--;
    uint64_t leading = significand >> (point - 8);
    significand = (root ? estimate_root(leading >> (exponent & 1)) : estimate_reciprocal(leading))
                  << (point - 8);
    exponent = root ? (3 * bias - 1 - exponent) / 2 : 2 * bias - 1 - exponent;
    if (exponent > 0)
        return sign | (uint64_t)exponent << point | significand % unit;
    if (!(context->rules & FLOAT_FLUSHES))
        return sign | significand >> (1 - exponent);
    context->flags |= FLOAT_UNDERFLOW;
    return sign;
}

static uint64_t reciprocal_exponent(FloatContext *context, uint64_t n)
{
    uint64_t exponent = float_infinity(context->size), sign = n & float_sign_bit(context->size);
    if (float_compare(context, n, 0, true) == FLOAT_UNORDERED)
        return float_add(context, n, n);
    return sign | (n & exponent ? ~n & exponent : (exponent - 1) & exponent);
}

static uint64_t compare(FloatContext *context, const A64Insn *insn, uint64_t n, uint64_t m)
{
    if (insn->traits & ABSOLUTE) {
        n = magnitude_of(context, n);
        m = magnitude_of(context, m);
    }
    FloatOrder order = float_compare(context, n, m, insn->operation == F_EQUAL);
    return -(uint64_t)(order == FLOAT_EQUAL     ? insn->operation != F_GREATER
                       : order == FLOAT_GREATER ? insn->operation != F_EQUAL
                                                : false);
}

static unsigned compare_for_flags(FloatContext *context, const A64Insn *insn, uint64_t n,
                                  uint64_t m)
{
    static const uint8_t flags[] = {[FLOAT_LESS] = FLAG_N,
                                    [FLOAT_EQUAL] = FLAG_Z | FLAG_C,
                                    [FLOAT_GREATER] = FLAG_C,
                                    [FLOAT_UNORDERED] = FLAG_C | FLAG_V};
    return flags[float_compare(context, n, m, !(insn->traits & SIGNALS))];
}

static uint64_t arithmetic(FloatContext *context, const A64Insn *insn, uint64_t n, uint64_t m,
                           uint64_t a)
{
    bool is_signed = insn->traits & SIGNED;
    FloatOrder wanted = insn->operation == F_MAX ? FLOAT_GREATER : FLOAT_LESS;
    switch (insn->operation) {
    case F_ADD: return float_add(context, n, m);
    case F_SUB: return float_subtract(context, n, m);
    case F_MULTIPLY: return float_multiply(context, n, m);
    case F_DIVIDE: return float_divide(context, n, m);
    case F_ROOT: return float_square_root(context, n);
    case F_FUSED: return float_multiply_add(context, n, m, a);
    case F_MAX:
    case F_MIN: return (insn->variant ? float_select : float_select_or_nan)(context, n, m, wanted);
    case F_ROUND: return float_round(context, n, insn->traits & SIGNALS);
    case F_TO_INTEGER: return float_to_fixed(context, n, 8 * insn->size, is_signed, insn->amount);
    case F_CONVERT: return float_convert(context, n, insn->size_n);
    case F_FROM_INTEGER:
        n = is_signed ? (uint64_t)sign_extend(n, 8 * insn->size_n) : n;
        return float_from_fixed(context, n, is_signed, insn->amount);
    case F_MULTIPLY_EXTENDED:
        return is_zero_times_infinity(context, n, m)
                   ? float_power_of_two(insn->size, 1) | ((n ^ m) & float_sign_bit(insn->size))
                   : float_multiply(context, n, m);
    case F_RECIPROCAL_STEP:
    case F_ROOT_STEP: return newton_step(context, n, m, insn->operation == F_ROOT_STEP);
    case F_RECIPROCAL_ESTIMATE:
    case F_ROOT_ESTIMATE: return estimate(context, n, insn->operation == F_ROOT_ESTIMATE);
    case F_RECIPROCAL_EXPONENT: return reciprocal_exponent(context, n);
    case F_WHOLE_ESTIMATE: return estimate_whole(n, insn->variant);
    default: return n;
    }
}

uint64_t a64_float_lane(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                        uint64_t a)
{
    FloatContext context = context_for(registers, insn);
    uint64_t sign = float_sign_bit(insn->size), result = 0;
    uint32_t traits = insn->traits;
    bool holds = !(traits & CONDITIONAL) || a64_condition_holds(registers, insn->variant);
    switch (insn->operation) {
    case F_SELECT: return holds ? n : m;
    case F_COMPARE:
        registers->x[A64_NZCV] = holds ? compare_for_flags(&context, insn, n, m) : insn->nzcv;
        break;
    case F_EQUAL:
    case F_GREATER:
    case F_AT_LEAST: result = compare(&context, insn, n, m); break;
    default:
        result = arithmetic(&context, insn, traits & INVERTS ? n ^ sign : n, m,
                            traits & SUBTRACTS ? a ^ sign : a);
        result = traits & ABSOLUTE ? result & ~sign : traits & NEGATES ? result ^ sign : result;
    }
    /* FPSR has the five flags of IEEE 754 in the opposite order. */
    uint64_t *fpsr = &registers->x[A64_FPSR];
    *fpsr |= a64_reverse(context.flags % FLOAT_OPERAND_FLUSHED, 7) >> 3;
    if (context.flags & FLOAT_OPERAND_FLUSHED && insn->size_n != 2)
        *fpsr |= FPSR_OPERAND_FLUSHED;
    return result;
}
