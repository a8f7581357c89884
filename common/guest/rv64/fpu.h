/* The meaning of the floating-point operations on a hart's registers. */
#ifndef PHASEKIT_RV64_FPU_H
#define PHASEKIT_RV64_FPU_H

#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"

/* The bits that surround a single in its register. */
#define FPU_BOX UINT64_C(0xffffffff00000000)

static inline uint64_t fpu_box(uint64_t value, unsigned size)
{
    return size == 8 ? value : value | UINT64_MAX << 8 * size;
}

/* A value that is not properly boxed reads as the canonical NaN. */
static inline uint64_t fpu_unbox(uint64_t bits, unsigned size)
{
    return fpu_box(bits, size) == bits ? zero_extend(bits, 8 * size) : float_canonical_nan(size);
}

/* An operation whose operands are all floating-point numbers of the context's size. */
uint64_t fpu_result(FloatContext *context, Rv64Operation operation, uint64_t a, uint64_t b,
                    uint64_t c);
/* What FLI loads. */
uint64_t fpu_constant(unsigned size, unsigned index);

/* Executes an instruction of GROUP_FLOAT, and may write x0. Returns false, with nothing changed, if
 * it needs fcsr's rounding mode and that is not a valid one. */
bool rv64_execute_float(Rv64Registers *registers, const Rv64Insn *insn);

#endif
