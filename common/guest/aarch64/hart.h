/* The registers of an AArch64 hart. CNTVCT_EL0 reads Hart.counter. */
#ifndef PHASEKIT_AARCH64_HART_H
#define PHASEKIT_AARCH64_HART_H

#include "common/guest/engine/isa/hart.h"

/* One numbering for all that an operand can name. */
enum {
    A64_FP = 29,
    A64_LR,
    A64_SP,
    A64_ZR, /* also stands for no operand */
    A64_TPIDR,
    A64_FPCR,
    A64_FPSR,
    A64_NZCV, /* in its four lowest bits */
    A64_SCALARS,
    A64_V0 = 64,
    A64_VECTORS = 32,
};

enum { FLAG_V = 1, FLAG_C = 2, FLAG_Z = 4, FLAG_N = 8, NZCV_MASK = 15, NZCV_SHIFT = 28 };

enum {
    FPCR_FLUSH_HALVES = 1 << 19,
    FPCR_ROUNDING_SHIFT = 22,
    FPCR_FLUSH = 1 << 24,
    FPCR_DEFAULT_NAN = 1 << 25,
    FPCR_ALTERNATIVE_HALVES = 1 << 26,
    FPCR_MASK = FPCR_FLUSH_HALVES | 3 << FPCR_ROUNDING_SHIFT | FPCR_FLUSH | FPCR_DEFAULT_NAN,
};

enum {
    FPSR_INVALID = 1,
    FPSR_DIVIDE_BY_ZERO = 2,
    FPSR_OVERFLOW = 4,
    FPSR_UNDERFLOW = 8,
    FPSR_INEXACT = 16,
    FPSR_OPERAND_FLUSHED = 128,
    FPSR_SATURATED = 1 << 27,
    FPSR_MASK = 31 | FPSR_OPERAND_FLUSHED | FPSR_SATURATED,
};

typedef union {
    uint8_t bytes[16];
    uint16_t halves[8];
    uint32_t singles[4];
    uint64_t doubles[2];
} A64Vector;

typedef struct {
    uint64_t x[A64_SCALARS + 1]; /* the last only aligns the vectors */
    A64Vector v[A64_VECTORS];
} __attribute__((may_alias)) A64Registers;

_Static_assert(sizeof(A64Registers) <= HART_REGISTER_BYTES, "they must fit a hart");

/* As with strchr(), the result is the caller's to change only if the hart is. */
static inline A64Registers *a64_registers(const Hart *hart)
{
    return (A64Registers *)hart->registers;
}

#endif
