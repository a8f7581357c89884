/* Turns a region into x86-64 code. */
#ifndef PHASEKIT_JIT_TRANSLATE_H
#define PHASEKIT_JIT_TRANSLATE_H

#include "common/guest/engine/jit/runtime.h"

/* Writes to a cache that is not full, and returns the region's entry. The code reports itself as
 * region number `index`. */
uint8_t *translate_region(const Runtime *runtime, CodeCache *cache, const JitRegion *region,
                          unsigned index);

/* Makes the entry of a region whose root starts a block lead to whatever region that pc has. */
void translate_redirect(const Runtime *runtime, const JitRegion *region);

#endif
