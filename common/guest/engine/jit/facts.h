/* Finds the checks that translated code may leave out, because they have passed on every path.
 *
 * The fact about a general register is that it points into the guest's space or near it, so that
 * any access through it lands in the space or its guards, where the host's MMU decides. That
 * outlives adding a small immediate: a slice is too short for such steps to cross a guard. It
 * always holds of the stack register, which is checked when it is set instead of when it is used.
 * What the fact about a vector register means is the lowering's choice. */
#ifndef PHASEKIT_JIT_FACTS_H
#define PHASEKIT_JIT_FACTS_H

#include "common/guest/engine/jit/lowering.h"
#include "common/guest/engine/jit/region.h"

/* Fills in what holds at the start of each node. Returns the facts that this takes for granted,
 * which are to be checked once on entry instead of in a loop. */
Facts facts_of_region(const Isa *isa, const JitRegion *region, Facts at_node[]);

#endif
