/* Chooses which chunks of a guest's memory get the host's huge pages.
 *
 * A huge page spares a dense heap most of its page faults and TLB misses, but would make each page
 * that a sparse heap touches cost 2 MiB. So only the first few chunks of small mappings are
 * huge on trust, and the rest once they are seen to be well used. Nothing here shows to the guest,
 * and nothing fails: a host that cannot help keeps small pages. */
#ifndef PHASEKIT_ENGINE_HUGE_PAGES_H
#define PHASEKIT_ENGINE_HUGE_PAGES_H

#include <stdint.h>

#define HUGE_PAGE_BYTES (UINT64_C(1) << 21)

typedef struct HugePages HugePages;

/* For the aligned host range at `base`. Addresses below are offsets into it. */
HugePages *huge_pages_new(uint8_t *base, uint64_t bytes);
void huge_pages_free(HugePages *huge);

/* The range has become writable. */
void huge_pages_watch(HugePages *huge, uint64_t address, uint64_t length);
/* The chunk, parts of which may have been touched, is now all writable. */
void huge_pages_complete(const HugePages *huge, uint64_t chunk_address);
/* How many instructions may run before the next call of huge_pages_tend(): at least one. */
uint64_t huge_pages_due(const HugePages *huge);
/* Cheap, unless a period's work has been done and has touched many new pages. */
void huge_pages_tend(HugePages *huge, uint64_t instructions);

#endif
