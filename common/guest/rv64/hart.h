/* The state of one RV64 hardware thread. It is plain data: copy it to switch threads, and store
 * every field to checkpoint it. A zeroed hart after hart_jump() is ready to run. */
#ifndef PHASEKIT_RV64_HART_H
#define PHASEKIT_RV64_HART_H

#include <stdint.h>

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
    uint64_t pc;
    uint64_t block_pc; /* where the basic block that holds pc was entered */
    /* Rises by one per instruction. The cycle, time and instret CSRs all read it, so the kernel
     * may set it between runs to keep them in step with its clock. */
    uint64_t counter;
    /* SC succeeds if its address is the last LR's and still holds the value that LR read, so
     * harts may be interleaved anywhere. Address 0 means no reservation. */
    uint64_t reserved_address, reserved_value;
    uint32_t fcsr;
} Hart;

/* Sets the pc from outside (program entry, a signal, its return), which starts a basic block. */
static inline void hart_jump(Hart *hart, uint64_t pc)
{
    hart->pc = hart->block_pc = pc & ~(uint64_t)1;
    hart->reserved_address = 0;
}

#endif
