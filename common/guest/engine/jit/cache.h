/* The code cache: executable memory, and the tables that lead back from it to guest state.
 *
 * Code that rarely runs goes to a cold half, out of the way of the instruction cache. Nothing is
 * freed singly: a full cache is emptied. */
#ifndef PHASEKIT_JIT_CACHE_H
#define PHASEKIT_JIT_CACHE_H

#include "common/guest/engine/x86/x86.h"

/* A jump out of a region. It leads back to C until its target has been translated. */
typedef struct {
    uint64_t pc, block_pc;
    uint8_t *displacement;
} Link;

/* If the guest access at or after `code` faults, execution goes on at `recovery`. */
typedef struct {
    const uint8_t *code, *recovery;
} FaultSite;

typedef struct {
    uint8_t *memory;
    size_t half_bytes;
    Code hot, cold;
    uint8_t *first_hot; /* the shared routines lie before it */
    Link *links;
    size_t link_count, link_capacity;
    FaultSite *sites; /* by rising address */
    size_t site_count, site_capacity;
} CodeCache;

/* Each half is full beyond `half_bytes`. Returns false if the host forbids executable memory. */
bool code_cache_init(CodeCache *cache, size_t half_bytes, bool huge_pages);
void code_cache_free(CodeCache *cache);
void code_cache_reset(CodeCache *cache);
/* A cache that is not full has room for any one region. */
bool code_cache_is_full(const CodeCache *cache);

/* Returns the link's index. */
uint32_t code_cache_add_link(CodeCache *cache, Link link);
/* Notes that the hot code written next accesses guest memory, or may raise an unmasked
 * floating-point exception. */
void code_cache_add_fault_site(CodeCache *cache, const uint8_t *recovery);
/* NULL unless `code` is in the hot half. Safe in a signal handler that interrupts that code. */
const uint8_t *code_cache_find_recovery(const CodeCache *cache, uintptr_t code);

#endif
