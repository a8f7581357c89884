/* Touches: what the analyses of locality read, from any instruction set.
 *
 * A touch is a line's address plus RECENCY_DIRTY for a store or RECENCY_CODE for a fetch. They come
 * in program order. A source may leave out a touch that repeats a recent one of the same kind. */
#ifndef PHASEKIT_LOCALITY_TOUCHES_H
#define PHASEKIT_LOCALITY_TOUCHES_H

#include "common/source/recency.h"

enum { LINE_SHIFT = 6 };

static inline uint64_t touch_of(uint64_t address, unsigned mark)
{
    return address >> LINE_SHIFT << LINE_SHIFT | mark;
}

#endif
