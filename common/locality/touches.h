/* Touches: what the analyses of locality read, from any instruction set.
 *
 * A touch is a line's address plus RECENCY_DIRTY for a store or RECENCY_CODE for a fetch. They come
 * in program order. A source may leave out a touch that repeats a recent one of the same kind. */
#ifndef PHASEKIT_LOCALITY_TOUCHES_H
#define PHASEKIT_LOCALITY_TOUCHES_H

#include "common/source/insn.h"
#include "common/source/recency.h"

enum { LINE_SHIFT = 6, PAGE_LINES = RECENCY_PAGE_BYTES / RECENCY_LINE_BYTES };

static inline uint64_t touch_of(uint64_t address, unsigned mark)
{
    return address >> LINE_SHIFT << LINE_SHIFT | mark;
}

/* `touches` has room for two per record. Returns how many there are. */
size_t touches_of_batch(const InsnBatch *batch, uint64_t *touches);

#endif
