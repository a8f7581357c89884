#include "common/guest/engine/jit/cache.h"

#include <sys/mman.h>

#include "common/base/alloc.h"
#include "common/guest/engine/jit/region.h"

/* More than the worst instruction and the worst pair of exits can take. */
enum { MAX_REGION_BYTES = 8 << 20 };
_Static_assert(MAX_REGION_BYTES >= REGION_MAX_INSTRUCTIONS * 12288 + REGION_MAX_NODES * 4096,
               "a region must fit beyond the end of a half");

static uint8_t *cold_start(const CodeCache *cache)
{
    return cache->memory + cache->half_bytes + MAX_REGION_BYTES;
}

static size_t mapped_bytes(const CodeCache *cache)
{
    return 2 * (cache->half_bytes + MAX_REGION_BYTES);
}

bool code_cache_init(CodeCache *cache, size_t half_bytes, bool huge_pages)
{
    *cache = (CodeCache){.half_bytes = half_bytes};
    cache->memory = mmap(NULL, mapped_bytes(cache), PROT_READ | PROT_WRITE | PROT_EXEC,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (cache->memory == MAP_FAILED)
        return false;
    if (huge_pages)
        madvise(cache->memory, mapped_bytes(cache), MADV_HUGEPAGE);
    code_cache_reset(cache);
    return true;
}

void code_cache_free(CodeCache *cache)
{
    munmap(cache->memory, mapped_bytes(cache));
    free(cache->links);
    free(cache->sites);
}

void code_cache_reset(CodeCache *cache)
{
    cache->hot.at = cache->first_hot = cache->memory;
    cache->cold.at = cold_start(cache);
    cache->link_count = cache->site_count = 0;
}

bool code_cache_is_full(const CodeCache *cache)
{
    return cache->hot.at > cache->memory + cache->half_bytes ||
           cache->cold.at > cold_start(cache) + cache->half_bytes;
}

uint32_t code_cache_add_link(CodeCache *cache, Link link)
{
    GROW(cache->links, cache->link_capacity, cache->link_count + 1);
    cache->links[cache->link_count] = link;
    return (uint32_t)cache->link_count++;
}

void code_cache_add_fault_site(CodeCache *cache, const uint8_t *recovery)
{
    GROW(cache->sites, cache->site_capacity, cache->site_count + 1);
    cache->sites[cache->site_count++] = (FaultSite){cache->hot.at, recovery};
}

const uint8_t *code_cache_find_recovery(const CodeCache *cache, uintptr_t code)
{
    if (code < (uintptr_t)cache->first_hot || code >= (uintptr_t)cache->hot.at)
        return NULL;
    size_t low = 0, high = cache->site_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if ((uintptr_t)cache->sites[middle].code <= code)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? cache->sites[low - 1].recovery : NULL;
}
