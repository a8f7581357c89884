/* IEEE 754 half, single and double arithmetic. Conversions saturate. Unless a context's rules say
 * otherwise, every NaN result is canonical and tininess is detected after rounding. It uses
 * integers alone, so every host gives the same bits, whatever the state of its own unit.
 *
 * Values are bit patterns, with zeros above them. */
#ifndef PHASEKIT_FLOAT_SOFTFLOAT_H
#define PHASEKIT_FLOAT_SOFTFLOAT_H

#include <stdbool.h>
#include <stdint.h>

/* A guest's registers hold these numbers and the next: add to them, never renumber. */
typedef enum {
    ROUND_NEAREST_EVEN,
    ROUND_TO_ZERO,
    ROUND_DOWN,
    ROUND_UP,
    ROUND_NEAREST_AWAY,
    ROUND_TO_ODD,
    ROUND_DYNAMIC = 7, /* in an instruction: use the hart's mode */
} Rounding;

enum {
    FLOAT_INEXACT = 1,
    FLOAT_UNDERFLOW = 2,
    FLOAT_OVERFLOW = 4,
    FLOAT_DIVIDE_BY_ZERO = 8,
    FLOAT_INVALID = 16,
    FLOAT_OPERAND_FLUSHED = 32,
};

/* Where instruction sets differ. */
enum {
    /* A NaN result is the first signalling operand, made quiet, or else the first quiet one. An
     * addend comes before the factors. */
    FLOAT_PROPAGATES_NANS = 1,
    FLOAT_TINY_BEFORE_ROUNDING = 2,
    /* Subnormal operands and results become zero. Such a result underflows, and is not inexact. */
    FLOAT_FLUSHES = 4,
    FLOAT_NAN_CONVERTS_TO_ZERO = 8, /* and not to the largest integer */
    FLOAT_SIGNALLING_NAN_WINS = 16, /* over a number, in float_select() */
};

typedef struct {
    unsigned size; /* of the operands: 2, 4 or 8 bytes */
    Rounding rounding;
    unsigned flags; /* operations add to them */
    unsigned rules;
} FloatContext;

typedef enum { FLOAT_LESS, FLOAT_EQUAL, FLOAT_GREATER, FLOAT_UNORDERED } FloatOrder;

static inline uint64_t float_sign_bit(unsigned size)
{
    return UINT64_C(1) << (8 * size - 1);
}

static inline int float_fraction_bits(unsigned size)
{
    return size == 8 ? 52 : size == 4 ? 23 : 10;
}

static inline int float_exponent_bias(unsigned size)
{
    return size == 8 ? 1023 : size == 4 ? 127 : 15;
}

static inline uint64_t float_infinity(unsigned size)
{
    return (uint64_t)(2 * float_exponent_bias(size) + 1) << float_fraction_bits(size);
}

static inline uint64_t float_power_of_two(unsigned size, int exponent)
{
    return (uint64_t)(float_exponent_bias(size) + exponent) << float_fraction_bits(size);
}

static inline uint64_t float_canonical_nan(unsigned size)
{
    return float_infinity(size) | float_infinity(size) >> 1;
}

static inline bool float_is_nan(unsigned size, uint64_t a)
{
    return (a & ~float_sign_bit(size)) > float_infinity(size);
}

uint64_t float_add(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_subtract(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_multiply(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_multiply_add(FloatContext *context, uint64_t a, uint64_t b, uint64_t c);
uint64_t float_divide(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_square_root(FloatContext *context, uint64_t a);
/* Rounds to a whole number. Only if it is to be `exact` does a change raise the inexact flag. */
uint64_t float_round(FloatContext *context, uint64_t a, bool exact);

/* A quiet comparison is invalid only for signalling NaNs, any other for all NaNs. */
FloatOrder float_compare(FloatContext *context, uint64_t a, uint64_t b, bool quiet);
/* The lesser (FLOAT_LESS) or greater operand. A number beats a NaN, and -0 is below +0. */
uint64_t float_select(FloatContext *context, uint64_t a, uint64_t b, FloatOrder wanted);
/* The same, but a NaN beats a number. */
uint64_t float_select_or_nan(FloatContext *context, uint64_t a, uint64_t b, FloatOrder wanted);
/* One bit for the class: -infinity, -normal, -subnormal, -0, those four positive in the opposite
 * order, a signalling NaN, a quiet NaN. */
unsigned float_classify(unsigned size, uint64_t a);

/* The lowest `point` bits of the integer are a fraction. */
uint64_t float_to_fixed(FloatContext *context, uint64_t a, unsigned bits, bool is_signed,
                        int point);
uint64_t float_from_fixed(FloatContext *context, uint64_t value, bool is_signed, int point);

static inline uint64_t float_to_integer(FloatContext *context, uint64_t a, unsigned bits,
                                        bool is_signed)
{
    return float_to_fixed(context, a, bits, is_signed, 0);
}

static inline uint64_t float_from_integer(FloatContext *context, uint64_t value, bool is_signed)
{
    return float_from_fixed(context, value, is_signed, 0);
}

/* Converts a value of `from_size` bytes to the context's size. It never flushes a half. */
uint64_t float_convert(FloatContext *context, uint64_t a, unsigned from_size);

#endif
