/* Which guest registers live in host registers; the others live in the context's hart.
 *
 * Between regions one standard assignment holds, so most regions chain with no moves at all. A
 * region that gains by it, typically a loop, swaps some registers on entry and back on leaving.
 * Compilers differ in their habits, so the standard follows the code that has run. */
#ifndef PHASEKIT_JIT_REGISTERS_H
#define PHASEKIT_JIT_REGISTERS_H

#include "common/guest/engine/jit/lowering.h"
#include "common/guest/engine/jit/region.h"

typedef struct {
    int8_t host[BANK_REGISTERS]; /* or X86_NO_REGISTER */
    uint32_t unchanged;          /* guest registers whose copy in the hart stays right */
} BankAssignment;

typedef struct {
    const Lowering *lowering;
    BankAssignment banks[BANK_COUNT];
} Assignment;

typedef struct {
    float weight[BANK_COUNT * BANK_REGISTERS]; /* uses */
    BankSet written;
    bool borrows_vectors;
    float instructions;
} Usage;

/* Everything in the hart. */
Assignment registers_none(const Lowering *lowering);
/* Without `vectors`, the vector bank stays in the hart. */
Assignment registers_standard(const Lowering *lowering, bool vectors);
Assignment registers_choose(const Isa *isa, const JitRegion *region, const Assignment *standard);
/* Adds so many runs of a piece, which need not be decoded. A zeroed Usage is empty. */
void registers_weigh(const Isa *isa, const Piece *piece, float runs, Usage *usage);
/* A standard that suits this usage, and differs from the old one only where that clearly pays. */
Assignment registers_adapt(const Assignment *standard, Usage usage);

/* A register beyond the bank's BANK_REGISTERS always lives in the hart. */
Operand registers_locate(const Assignment *assignment, Bank bank, unsigned reg);
/* Emits the moves from one assignment to another. They keep the scratch registers and flags. */
void registers_switch(Code *code, const Assignment *from, const Assignment *to);

#endif
