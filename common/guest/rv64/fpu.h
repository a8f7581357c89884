/* The meaning of the floating-point operations on a hart's registers. */
#ifndef PHASEKIT_RV64_FPU_H
#define PHASEKIT_RV64_FPU_H

#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"

/* The bits that surround a single in its register. */
#define FPU_BOX UINT64_C(0xffffffff00000000)

static inline uint64_t fpu_box(uint64_t value, unsigned size)
{
    return size == 4 ? value | FPU_BOX : value;
}

/* Executes an instruction of GROUP_FLOAT, and may write x0. Returns false, with nothing changed, if
 * it needs fcsr's rounding mode and that is not a valid one. */
bool rv64_execute_float(Rv64Registers *registers, const Rv64Insn *insn);

#endif
