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

enum { VECTOR_LEAST_BYTES = 16, VECTOR_MOST_BYTES = 128, VTYPE_RESERVED = 4 };
enum { VXRM_NEAREST_UP, VXRM_NEAREST_EVEN, VXRM_DOWN, VXRM_ODD };

/* All that decides which bytes a vector instruction works on, so that one comparison checks it. */
typedef union {
    struct {
        uint16_t length; /* vl */
        uint8_t type;    /* vtype ^ VTYPE_RESERVED, so that 0 stands for vill */
        uint8_t scale;   /* VLEN is 128 << scale */
    };
    uint32_t word;
} VectorSetup;

static inline unsigned setup_vtype(VectorSetup setup)
{
    return setup.type ^ VTYPE_RESERVED;
}

static inline uint64_t setup_vtype_csr(VectorSetup setup)
{
    return setup.type ? setup_vtype(setup) : UINT64_C(1) << 63;
}

static inline unsigned setup_register_bytes(VectorSetup setup)
{
    return VECTOR_LEAST_BYTES << setup.scale;
}

typedef struct {
    uint64_t x[HART_REGISTERS];
    uint64_t f[HART_REGISTERS]; /* singles and halves are NaN-boxed */
    uint32_t fcsr;
    VectorSetup setup;
    uint16_t vstart;
    uint8_t vxrm, vxsat;
    uint8_t padding[52];                           /* to a line */
    uint8_t v[HART_REGISTERS * VECTOR_MOST_BYTES]; /* side by side, at their present size */
} __attribute__((may_alias)) Rv64Registers;

_Static_assert(sizeof(Rv64Registers) <= HART_REGISTER_BYTES, "they must fit a hart");

/* As with strchr(), the result is the caller's to change only if the hart is. */
static inline Rv64Registers *rv64_registers(const Hart *hart)
{
    return (Rv64Registers *)hart->registers;
}

/* How much of `v` is in use. */
static inline unsigned vector_file_bytes(const Rv64Registers *registers)
{
    return HART_REGISTERS * setup_register_bytes(registers->setup);
}

#endif
