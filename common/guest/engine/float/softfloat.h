/* IEEE 754 single and double arithmetic in which every NaN result is canonical,
 * tininess is detected after rounding, and conversions saturate. It uses integers alone, so every
 * host gives the same bits, whatever the state of its own floating-point unit.
 *
 * Values are bit patterns; a single has zeros above it. */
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
    ROUND_DYNAMIC = 7, /* in an instruction: use the hart's mode */
} Rounding;

enum {
    FLOAT_INEXACT = 1,
    FLOAT_UNDERFLOW = 2,
    FLOAT_OVERFLOW = 4,
    FLOAT_DIVIDE_BY_ZERO = 8,
    FLOAT_INVALID = 16,
};

typedef struct {
    unsigned size; /* of the operands: 4 or 8 bytes */
    Rounding rounding;
    unsigned flags; /* operations add to them */
} FloatContext;

typedef enum { FLOAT_LESS, FLOAT_EQUAL, FLOAT_GREATER, FLOAT_UNORDERED } FloatOrder;

static inline uint64_t float_sign_bit(unsigned size)
{
    return UINT64_C(1) << (8 * size - 1);
}

static inline uint64_t float_canonical_nan(unsigned size)
{
    return size == 4 ? 0x7fc00000 : UINT64_C(0x7ff8000000000000);
}

uint64_t float_add(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_multiply(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_multiply_add(FloatContext *context, uint64_t a, uint64_t b, uint64_t c);
uint64_t float_divide(FloatContext *context, uint64_t a, uint64_t b);
uint64_t float_square_root(FloatContext *context, uint64_t a);

/* A quiet comparison is invalid only for signalling NaNs, any other for all NaNs. */
FloatOrder float_compare(FloatContext *context, uint64_t a, uint64_t b, bool quiet);
/* The lesser (FLOAT_LESS) or greater operand. A number beats a NaN, and -0 is below +0. */
uint64_t float_select(FloatContext *context, uint64_t a, uint64_t b, FloatOrder wanted);
/* One bit for the class: -infinity, -normal, -subnormal, -0, those four positive in the opposite
 * order, a signalling NaN, a quiet NaN. */
unsigned float_classify(unsigned size, uint64_t a);

uint64_t float_to_integer(FloatContext *context, uint64_t a, unsigned bits, bool is_signed);
uint64_t float_from_integer(FloatContext *context, uint64_t value, bool is_signed);
/* Converts a value of `from_size` bytes to the context's size. */
uint64_t float_convert(FloatContext *context, uint64_t a, unsigned from_size);

#endif
