/* The registers of an RV64 hart. The cycle, time and instret CSRs all read Hart.counter. */
#ifndef PHASEKIT_RV64_HART_H
#define PHASEKIT_RV64_HART_H

#include "common/guest/engine/isa/hart.h"

enum {
    REG_ZERO = 0,
    REG_RA = 1,
    REG_SP = 2,
    REG_GP = 3,
    REG_TP = 4,
    REG_T0 = 5,
    REG_A0 = 10,
    REG_A1 = 11,
    REG_A2 = 12,
    REG_A3 = 13,
    REG_A4 = 14,
    REG_A5 = 15,
    REG_A6 = 16,
    REG_A7 = 17,
    HART_REGISTERS = 32,
};

enum { FCSR_FLAGS = 0x1f, FCSR_ROUNDING_SHIFT = 5, FCSR_MASK = 0xff };

typedef struct {
    uint64_t x[HART_REGISTERS];
    uint64_t f[HART_REGISTERS]; /* singles are NaN-boxed */
    uint32_t fcsr;
} __attribute__((may_alias)) Rv64Registers;

_Static_assert(sizeof(Rv64Registers) <= HART_REGISTER_BYTES, "they must fit a hart");

/* As with strchr(), the result is the caller's to change only if the hart is. */
static inline Rv64Registers *rv64_registers(const Hart *hart)
{
    return (Rv64Registers *)hart->registers;
}

#endif
