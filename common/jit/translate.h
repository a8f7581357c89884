/* Turns a region into x86-64 code. */
#ifndef PHASEKIT_JIT_TRANSLATE_H
#define PHASEKIT_JIT_TRANSLATE_H

#include "common/jit/runtime.h"

/* Writes to a cache that is not full, and returns the region's entry. The code reports itself as
 * region number `index`. */
const uint8_t *translate_region(const Runtime *runtime, CodeCache *cache, const JitRegion *region,
                                unsigned index);

#endif
