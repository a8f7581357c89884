/* Address translation. A walk takes a fixed time, and does not go through the caches. */
#include "common/model/memory/hierarchy.h"

static size_t fill(Cache *tlb, uint64_t page, uint64_t cycle, uint64_t delay)
{
    Eviction unused;
    size_t entry = cache_fill(tlb, page, &unused);
    if (cycle != MEMORY_UNTIMED)
        line_set_arrival(cache_line(tlb, entry), cycle, cycle + delay);
    return entry;
}

static uint64_t miss_delay(MemoryPort *port, uint64_t page)
{
    const MemoryConfig *config = &port->memory->config;
    Stage *second = &port->stages[MEMORY_L2TLB];
    if (!second->cache)
        return config->walk_latency;
    if (second->cache->config.perfect) {
        second->accesses++;
    } else if (stage_access(second, &second->cache->table, page) == TABLE_ABSENT) {
        fill(second->cache, page, MEMORY_UNTIMED, 0);
        return config->l2tlb_latency + config->walk_latency;
    }
    return config->l2tlb_latency;
}

uint32_t tlb_translate(MemoryPort *port, const MemoryAccess *access)
{
    Stage *first = port->sides[access->side].tlb;
    Cache *tlb = first->cache;
    uint64_t page = access->address >> port->page_shift, cycle = access->cycle;
    if (tlb->config.perfect) {
        first->accesses++;
        cache_make_perfect_shortcut(tlb, page);
        return 0;
    }
    size_t entry = stage_access(first, &tlb->table, page);
    if (entry == TABLE_ABSENT)
        entry = fill(tlb, page, cycle, miss_delay(port, page));
    cache_make_shortcut(tlb, entry);
    if (cycle == MEMORY_UNTIMED)
        return 0;
    uint64_t arrival = line_arrival(cache_line(tlb, entry), cycle);
    return arrival > cycle ? (uint32_t)(arrival - cycle) : 0;
}
