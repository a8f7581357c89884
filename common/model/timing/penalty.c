/* What a miss in each table costs, for judging how far unwarmed entries could move a result. */
#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/model/timing/simulator.h"

#include <string.h>

static uint64_t cache_penalty(const MemoryConfig *memory, const CacheConfig *cache)
{
    if (cache->size == 0 || cache->perfect)
        return 0;
    uint64_t next = memory->latency;
    if (cache != &memory->l3 && memory->l3.size)
        next = memory->l3.latency;
    if (cache != &memory->l3 && cache != &memory->l2 && memory->l2.size)
        next = memory->l2.latency;
    return next - min_u64(next, cache->latency);
}

static uint64_t tlb_penalty(const MemoryConfig *memory, const TlbConfig *tlb)
{
    if (tlb->entries == 0 || tlb->perfect)
        return 0;
    bool walks = tlb == &memory->l2tlb || memory->l2tlb.entries == 0;
    return walks ? memory->walk_latency : memory->l2tlb_latency;
}

uint64_t simulator_miss_penalty(const Machine *machine, const char *table)
{
    const MemoryConfig *memory = &machine->memory;
    uint64_t refill =
        machine->core.redirect_latency + memory->l1i.latency + machine->core.frontend_depth;
    uint64_t misprediction = machine->branch.perfect ? 0 : 1 + refill;
    const struct {
        const char *table;
        uint64_t cycles;
    } penalties[] = {
        {"branch", misprediction},
        {"btb", misprediction},
        {"return_stack", misprediction},
        {"indirect", misprediction},
        {"store_sets", 1 + refill},
        {"l1i", cache_penalty(memory, &memory->l1i)},
        {"l1d", cache_penalty(memory, &memory->l1d)},
        {"l2", cache_penalty(memory, &memory->l2)},
        {"l3", cache_penalty(memory, &memory->l3)},
        {"itlb", tlb_penalty(memory, &memory->itlb)},
        {"dtlb", tlb_penalty(memory, &memory->dtlb)},
        {"l2tlb", tlb_penalty(memory, &memory->l2tlb)},
    };
    for (size_t i = 0; i < COUNT_OF(penalties); i++)
        if (strcmp(penalties[i].table, table) == 0)
            return penalties[i].cycles;
    return 0;
}
