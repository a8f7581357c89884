/* What the JIT can know of RV64 registers, so as to leave work out. The fact about a floating-point
 * register is that it holds a properly boxed single. Nothing fails. */
#ifndef PHASEKIT_RV64_FACTS_H
#define PHASEKIT_RV64_FACTS_H

#include "common/guest/engine/jit/lowering.h"
#include "common/guest/rv64/hart.h"

#define RV64_CONSTANT_FACTS ((Facts)1 << REG_ZERO | (Facts)1 << REG_SP)

/* Members of rv64_lowering. */
RegisterUse rv64_uses(const void *decoded);
Facts rv64_facts_needed(const void *decoded);
Facts rv64_facts_after(Facts before, const void *decoded);

/* A bit for each instruction of a piece, set if the upper half of its result is never looked at:
 * not by a later instruction, and not by the interpreter after a stop. */
uint64_t rv64_unused_upper_halves(const Piece *piece);

#endif
