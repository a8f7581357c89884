#include "common/guest/engine/float/softfloat.h"

__extension__ typedef unsigned __int128 Uint128;

typedef enum { ZERO, FINITE, INFINITE, QUIET_NAN, SIGNALLING_NAN } Category;

/* A FINITE value is significand * 2^(exponent - 63), with the significand's top bit set. */
typedef struct {
    Category category;
    bool negative;
    int exponent;
    uint64_t significand;
} Unpacked;

/* An unrounded value, significand * 2^(exponent - WIDE_POINT), with room above for a carry. Bits
 * that were shifted out stick in the lowest one, far below any that decides a rounding. */
typedef struct {
    bool negative;
    int exponent;
    Uint128 significand;
} Wide;

enum { WIDE_POINT = 124 };

static uint64_t with_sign(unsigned size, bool negative, uint64_t magnitude)
{
    return negative ? magnitude | float_sign_bit(size) : magnitude;
}

static inline Unpacked unpack(unsigned size, uint64_t bits)
{
    int width = float_fraction_bits(size);
    uint64_t magnitude = bits & (float_sign_bit(size) - 1), hidden = UINT64_C(1) << width;
    Unpacked value = {.category = FINITE, .negative = bits != magnitude};
    if (magnitude == 0) {
        value.category = ZERO;
    } else if (magnitude == float_infinity(size)) {
        value.category = INFINITE;
    } else if (magnitude > float_infinity(size)) {
        value.category = magnitude & hidden >> 1 ? QUIET_NAN : SIGNALLING_NAN;
    } else {
        int biased = (int)(magnitude >> width);
        uint64_t significand = biased ? (magnitude & (hidden - 1)) | hidden : magnitude;
        int shift = __builtin_clzll(significand);
        value.significand = significand << shift;
        value.exponent = (biased ? biased : 1) - float_exponent_bias(size) + (63 - width - shift);
    }
    return value;
}

/* Unpacks an operand, which the context's rules may first change. */
static inline Unpacked take(FloatContext *context, uint64_t *bits)
{
    uint64_t magnitude = *bits & ~float_sign_bit(context->size);
    if (context->rules & FLOAT_FLUSHES && magnitude &&
        !(magnitude & float_infinity(context->size))) {
        *bits ^= magnitude;
        context->flags |= FLOAT_OPERAND_FLUSHED;
    }
    return unpack(context->size, *bits);
}

static Uint128 shift_right_sticky(Uint128 value, int count)
{
    if (count >= 128)
        return value != 0;
    return value >> count | (value >> count << count != value);
}

/* `dropped` holds the bits below `kept`, aligned at the top. */
static uint64_t round_off(Rounding rounding, bool negative, uint64_t kept, uint64_t dropped)
{
    const uint64_t half = UINT64_C(1) << 63;
    switch (rounding) {
    case ROUND_NEAREST_EVEN: return kept + (dropped > half || (dropped == half && kept & 1));
    case ROUND_NEAREST_AWAY: return kept + (dropped >= half);
    case ROUND_DOWN: return kept + (dropped && negative);
    case ROUND_UP: return kept + (dropped && !negative);
    case ROUND_TO_ODD: return kept | (dropped != 0);
    default: return kept;
    }
}

static uint64_t overflow(FloatContext *context, bool negative)
{
    uint64_t largest = float_infinity(context->size) - 1;
    context->flags |= FLOAT_OVERFLOW | FLOAT_INEXACT;
    return with_sign(context->size, negative,
                     round_off(context->rounding, negative, largest, UINT64_MAX));
}

/* Rounds significand * 2^(exponent - 63), whose top bit is set. */
static uint64_t pack(FloatContext *context, bool negative, int exponent, uint64_t significand)
{
    int precision = float_fraction_bits(context->size) + 1;
    int biased = exponent + float_exponent_bias(context->size);
    uint64_t rounded = round_off(context->rounding, negative, significand >> (64 - precision),
                                 significand << precision);
    bool tiny = false;
    if (biased < 1) {
        if (context->rules & FLOAT_FLUSHES) {
            context->flags |= FLOAT_UNDERFLOW;
            return with_sign(context->size, negative, 0);
        }
        tiny =
            context->rules & FLOAT_TINY_BEFORE_ROUNDING || biased + (int)(rounded >> precision) < 1;
        significand = (uint64_t)shift_right_sticky(significand, 1 - biased);
        rounded = round_off(context->rounding, negative, significand >> (64 - precision),
                            significand << precision);
        biased = 1;
    }
    if (significand << precision)
        context->flags |= tiny ? FLOAT_INEXACT | FLOAT_UNDERFLOW : FLOAT_INEXACT;
    /* The hidden bit, and any carry out of the rounding, add to the exponent. */
    uint64_t magnitude = ((uint64_t)(biased - 1) << (precision - 1)) + rounded;
    if (magnitude >= float_infinity(context->size))
        return overflow(context, negative);
    return with_sign(context->size, negative, magnitude);
}

static uint64_t pack_wide(FloatContext *context, Wide value)
{
    if (value.significand == 0)
        return with_sign(context->size, value.negative, 0);
    uint64_t high = (uint64_t)(value.significand >> 64);
    int shift = high ? __builtin_clzll(high) : 64 + __builtin_clzll((uint64_t)value.significand);
    return pack(context, value.negative, value.exponent + (127 - WIDE_POINT) - shift,
                (uint64_t)shift_right_sticky(value.significand << shift, 64));
}

static Wide widen(Unpacked a)
{
    return (Wide){a.negative, a.exponent, (Uint128)a.significand << (WIDE_POINT - 63)};
}

/* Exact: each significand has at least eleven zeros at the bottom. */
static Wide wide_product(Unpacked a, Unpacked b)
{
    return (Wide){a.negative != b.negative, a.exponent + b.exponent,
                  (Uint128)a.significand * b.significand >> (126 - WIDE_POINT)};
}

static Wide wide_sum(Rounding rounding, Wide a, Wide b)
{
    if (a.significand == 0 || (b.significand != 0 && b.exponent > a.exponent)) {
        Wide larger = b;
        b = a;
        a = larger;
    }
    if (b.significand != 0)
        b.significand = shift_right_sticky(b.significand, a.exponent - b.exponent);
    if (a.negative == b.negative)
        return (Wide){a.negative, a.exponent, a.significand + b.significand};
    if (a.significand == b.significand)
        return (Wide){.negative = rounding == ROUND_DOWN};
    if (a.significand > b.significand)
        return (Wide){a.negative, a.exponent, a.significand - b.significand};
    return (Wide){b.negative, a.exponent, b.significand - a.significand};
}

static uint64_t invalid(FloatContext *context)
{
    context->flags |= FLOAT_INVALID;
    return float_canonical_nan(context->size);
}

/* Also raises the invalid flag for a signalling NaN. */
static bool either_nan(FloatContext *context, Unpacked a, Unpacked b)
{
    if (a.category == SIGNALLING_NAN || b.category == SIGNALLING_NAN)
        context->flags |= FLOAT_INVALID;
    return a.category >= QUIET_NAN || b.category >= QUIET_NAN;
}

static uint64_t quiet_bit(unsigned size)
{
    return UINT64_C(1) << (float_fraction_bits(size) - 1);
}

static bool is_signalling(unsigned size, uint64_t a)
{
    return float_is_nan(size, a) && !(a & quiet_bit(size));
}

/* The operand that a NaN result comes from. */
static uint64_t first_nan(unsigned size, uint64_t a, uint64_t b)
{
    return is_signalling(size, a) || (float_is_nan(size, a) && !is_signalling(size, b)) ? a : b;
}

static uint64_t nan_result(const FloatContext *context, uint64_t a, uint64_t b)
{
    if (!(context->rules & FLOAT_PROPAGATES_NANS))
        return float_canonical_nan(context->size);
    return first_nan(context->size, a, b) | quiet_bit(context->size);
}

static bool zero_times_infinity(Unpacked a, Unpacked b)
{
    return (a.category == ZERO && b.category == INFINITE) ||
           (a.category == INFINITE && b.category == ZERO);
}

uint64_t float_add(FloatContext *context, uint64_t a, uint64_t b)
{
    Unpacked x = take(context, &a), y = take(context, &b);
    if (either_nan(context, x, y))
        return nan_result(context, a, b);
    if (x.category == INFINITE)
        return y.category == INFINITE && a != b ? invalid(context) : a;
    if (y.category == INFINITE)
        return b;
    return pack_wide(context, wide_sum(context->rounding, widen(x), widen(y)));
}

uint64_t float_subtract(FloatContext *context, uint64_t a, uint64_t b)
{
    return float_add(context, a,
                     float_is_nan(context->size, b) ? b : b ^ float_sign_bit(context->size));
}

uint64_t float_multiply(FloatContext *context, uint64_t a, uint64_t b)
{
    Unpacked x = take(context, &a), y = take(context, &b);
    if (either_nan(context, x, y))
        return nan_result(context, a, b);
    if (zero_times_infinity(x, y))
        return invalid(context);
    if (x.category == INFINITE || y.category == INFINITE)
        return with_sign(context->size, x.negative != y.negative, float_infinity(context->size));
    return pack_wide(context, wide_product(x, y));
}

uint64_t float_multiply_add(FloatContext *context, uint64_t a, uint64_t b, uint64_t c)
{
    unsigned size = context->size;
    Unpacked x = take(context, &a), y = take(context, &b), z = take(context, &c);
    if (zero_times_infinity(x, y) && z.category != SIGNALLING_NAN) /* even with a quiet NaN */
        return invalid(context);
    bool nan_factor = either_nan(context, x, y), nan_addend = either_nan(context, z, z);
    if (nan_factor || nan_addend)
        return nan_result(context, c, first_nan(size, a, b));
    if (x.category == INFINITE || y.category == INFINITE)
        return float_add(context, with_sign(size, x.negative != y.negative, float_infinity(size)),
                         c);
    if (z.category == INFINITE)
        return c;
    return pack_wide(context, wide_sum(context->rounding, wide_product(x, y), widen(z)));
}

uint64_t float_divide(FloatContext *context, uint64_t a, uint64_t b)
{
    Unpacked x = take(context, &a), y = take(context, &b);
    bool negative = x.negative != y.negative;
    if (either_nan(context, x, y))
        return nan_result(context, a, b);
    if (x.category == y.category && x.category != FINITE)
        return invalid(context);
    if (x.category == FINITE && y.category == ZERO)
        context->flags |= FLOAT_DIVIDE_BY_ZERO;
    if (x.category == INFINITE || y.category == ZERO)
        return with_sign(context->size, negative, float_infinity(context->size));
    if (x.category == ZERO || y.category == INFINITE)
        return with_sign(context->size, negative, 0);

    Uint128 dividend = (Uint128)x.significand << 63, quotient = dividend / y.significand;
    bool inexact = quotient * y.significand != dividend;
    return pack_wide(context, (Wide){negative, x.exponent - y.exponent,
                                     quotient << (WIDE_POINT - 63) | inexact});
}

/* Newton's method from above, for a value below 2^126. It ends at the floor of the root. */
static uint64_t integer_square_root(Uint128 value)
{
    uint64_t root = UINT64_C(1) << 63;
    for (;;) {
        uint64_t next = (uint64_t)((root + value / root) / 2);
        if (next >= root)
            return root;
        root = next;
    }
}

uint64_t float_square_root(FloatContext *context, uint64_t a)
{
    Unpacked x = take(context, &a);
    if (either_nan(context, x, x))
        return nan_result(context, a, a);
    if (x.negative && x.category != ZERO)
        return invalid(context);
    if (x.category != FINITE)
        return a;

    int odd = x.exponent & 1;
    Uint128 square = widen(x).significand << odd;
    Uint128 root = integer_square_root(square);
    bool inexact = root * root != square;
    return pack_wide(context,
                     (Wide){false, (x.exponent - odd) / 2, root << WIDE_POINT / 2 | inexact});
}

/* With 64 bits on each side of the point, for an exponent below 64. */
static Uint128 fixed_magnitude(Unpacked x)
{
    return shift_right_sticky((Uint128)x.significand << 64, 63 - x.exponent);
}

uint64_t float_round(FloatContext *context, uint64_t a, bool exact)
{
    Unpacked x = take(context, &a);
    if (either_nan(context, x, x))
        return nan_result(context, a, a);
    if (x.category != FINITE || x.exponent >= float_fraction_bits(context->size))
        return a;
    Uint128 fixed = fixed_magnitude(x);
    context->flags |= exact && (uint64_t)fixed ? FLOAT_INEXACT : 0;
    uint64_t whole =
        round_off(context->rounding, x.negative, (uint64_t)(fixed >> 64), (uint64_t)fixed);
    return pack_wide(context, (Wide){x.negative, WIDE_POINT, whole});
}

/* Orders numbers as their values do, with both zeros equal. */
static int64_t rank(unsigned size, uint64_t bits)
{
    int64_t magnitude = (int64_t)(bits & (float_sign_bit(size) - 1));
    return bits & float_sign_bit(size) ? -magnitude : magnitude;
}

FloatOrder float_compare(FloatContext *context, uint64_t a, uint64_t b, bool quiet)
{
    Unpacked x = take(context, &a), y = take(context, &b);
    if (either_nan(context, x, y)) {
        if (!quiet)
            context->flags |= FLOAT_INVALID;
        return FLOAT_UNORDERED;
    }
    int64_t left = rank(context->size, a), right = rank(context->size, b);
    return left < right ? FLOAT_LESS : left > right ? FLOAT_GREATER : FLOAT_EQUAL;
}

uint64_t float_select(FloatContext *context, uint64_t a, uint64_t b, FloatOrder wanted)
{
    Unpacked x = take(context, &a), y = take(context, &b);
    FloatOrder order = float_compare(context, a, b, true);
    if (order == FLOAT_EQUAL) /* they differ in a zero's sign, if at all */
        return wanted == FLOAT_LESS ? a | b : a & b;
    if (order != FLOAT_UNORDERED)
        return order == wanted ? a : b;
    bool signals = x.category == SIGNALLING_NAN || y.category == SIGNALLING_NAN;
    if ((x.category >= QUIET_NAN && y.category >= QUIET_NAN) ||
        (signals && context->rules & FLOAT_SIGNALLING_NAN_WINS))
        return nan_result(context, a, b);
    return x.category < QUIET_NAN ? a : b;
}

uint64_t float_select_or_nan(FloatContext *context, uint64_t a, uint64_t b, FloatOrder wanted)
{
    uint64_t selected = float_select(context, a, b, wanted);
    bool has_nan = float_is_nan(context->size, a) || float_is_nan(context->size, b);
    return has_nan ? nan_result(context, a, b) : selected;
}

unsigned float_classify(unsigned size, uint64_t a)
{
    Unpacked x = unpack(size, a);
    if (x.category >= QUIET_NAN)
        return x.category == QUIET_NAN ? 1u << 9 : 1u << 8;
    /* Bits 3 and 4 are the zeros; subnormal, normal and infinite values lie outward from them. */
    unsigned distance = x.category == INFINITE ? 3 : 0;
    if (x.category == FINITE)
        distance = x.exponent + float_exponent_bias(size) < 1 ? 1 : 2;
    return 1u << (x.negative ? 3 - distance : 4 + distance);
}

uint64_t float_to_fixed(FloatContext *context, uint64_t a, unsigned bits, bool is_signed, int point)
{
    Unpacked x = take(context, &a);
    bool negative = x.negative && x.category < QUIET_NAN;
    uint64_t largest = UINT64_MAX >> (64 - bits + is_signed);
    uint64_t limit = !negative ? largest : is_signed ? largest + 1 : 0;
    if (x.category == ZERO)
        return 0;
    if (x.category >= QUIET_NAN && context->rules & FLOAT_NAN_CONVERTS_TO_ZERO)
        limit = 0;
    x.exponent += point;
    if (x.category == FINITE && x.exponent < 64) {
        Uint128 fixed = fixed_magnitude(x);
        uint64_t dropped = (uint64_t)fixed;
        uint64_t whole = round_off(context->rounding, negative, (uint64_t)(fixed >> 64), dropped);
        if (whole <= limit) {
            context->flags |= dropped ? FLOAT_INEXACT : 0;
            return negative ? -whole : whole;
        }
    }
    context->flags |= FLOAT_INVALID;
    return negative ? -limit : limit;
}

uint64_t float_from_fixed(FloatContext *context, uint64_t value, bool is_signed, int point)
{
    bool negative = is_signed && (int64_t)value < 0;
    return pack_wide(context, (Wide){negative, WIDE_POINT - point, negative ? -value : value});
}

uint64_t float_convert(FloatContext *context, uint64_t a, unsigned from_size)
{
    FloatContext from = {.size = from_size, .rules = from_size == 2 ? 0 : context->rules};
    Unpacked x = take(&from, &a);
    context->flags |= from.flags;
    if (either_nan(context, x, x)) {
        uint64_t payload =
            a << (64 - float_fraction_bits(from_size)) >> (64 - float_fraction_bits(context->size));
        uint64_t nan =
            with_sign(context->size, x.negative, float_canonical_nan(context->size) | payload);
        return nan_result(context, nan, nan);
    }
    if (x.category == INFINITE)
        return with_sign(context->size, x.negative, float_infinity(context->size));
    FloatContext to = *context;
    to.rules &= context->size == 2 ? ~(unsigned)FLOAT_FLUSHES : ~0u;
    uint64_t result = pack_wide(&to, widen(x));
    context->flags = to.flags;
    return result;
}
