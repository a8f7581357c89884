/* Executes decoded instructions. This is the reference for what each one does: the interpreter is a
 * loop around it, and translated code falls back on it for every rare case. */
#ifndef PHASEKIT_RV64_EXECUTE_H
#define PHASEKIT_RV64_EXECUTE_H

#include "common/guest/engine/isa/isa.h"
#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"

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

/* As Isa.execute. */
unsigned rv64_execute(Hart *hart, AddressSpace *space, const void *decoded, unsigned count,
                      Stop *stop);

#endif
