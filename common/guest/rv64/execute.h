/* Executes decoded instructions. This is the reference for what each one does: the interpreter is a
 * loop around it, and translated code falls back on it for every rare case. */
#ifndef PHASEKIT_RV64_EXECUTE_H
#define PHASEKIT_RV64_EXECUTE_H

#include "common/guest/engine/engine.h"
#include "common/guest/rv64/decode.h"

/* The bits of fcsr that one of the three floating-point CSRs shows. */
typedef struct {
    uint32_t mask;
    unsigned shift;
} FcsrField;

static inline FcsrField fcsr_field(int32_t csr)
{
    if (csr == CSR_FRM)
        return (FcsrField){FCSR_MASK & ~FCSR_FLAGS, FCSR_ROUNDING_SHIFT};
    return (FcsrField){csr == CSR_FFLAGS ? FCSR_FLAGS : FCSR_MASK, 0};
}

/* Executes up to `count` consecutive instructions, the first at hart->pc, of which only the last
 * may transfer control. Advances the pc and the counter, but not block_pc. An instruction that
 * stops the run sets the reason and detail of `stop`. Returns how many were executed. */
unsigned execute_instructions(Hart *hart, AddressSpace *space, const Decoded *insns, unsigned count,
                              Stop *stop);

#endif
