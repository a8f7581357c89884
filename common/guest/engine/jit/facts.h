/* Finds the checks that translated code may leave out, because they have passed on every path.
 *
 * The fact about an integer register is that it points into the guest's space or near it, so that
 * any access through it lands in the space or its guards, where the host's MMU decides. That
 * outlives adding an immediate: a slice is too short for such steps to cross a guard. It always
 * holds of sp, which is checked when it is set instead of when it is used.
 * The fact about a floating-point register is that it holds a properly boxed single. */
#ifndef PHASEKIT_JIT_FACTS_H
#define PHASEKIT_JIT_FACTS_H

#include "common/guest/engine/jit/region.h"

/* A bit for each integer register, then one for each floating-point register. */
typedef uint64_t Facts;

static inline Facts fact_about(RegisterFile file, unsigned reg)
{
    return (Facts)1 << (file == FILE_F ? HART_REGISTERS + reg : reg);
}

/* What must hold, or be checked, before an instruction. */
Facts facts_needed(const Decoded *insn);
/* What holds after it. This may lack the fact about sp, which must then be checked. */
Facts facts_after(Facts before, const Decoded *insn);

/* A bit for each instruction of a piece, set if the upper half of its result is never looked at:
 * not by a later instruction, and not by the interpreter after a stop. */
uint64_t facts_unused_upper_halves(const Piece *piece);

/* Fills in what holds at the start of each node. Returns the facts that this takes for granted,
 * which are to be checked once on entry instead of in a loop. */
Facts facts_of_region(const JitRegion *region, Facts at_node[]);

#endif
