/* Building a hierarchy, and reading its counters. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/model/memory/hierarchy.h"
#include "common/model/memory/policy.h"
#include "common/model/memory/prefetcher.h"

static Cache *create_cache(const CacheConfig *config, const Memory *memory)
{
    Cache *cache = cache_create(config, memory->config.line_size);
    cache_plug_in(cache, &memory->config.plugin_keys, memory->config.line_size);
    return cache;
}

static Cache *create_tlb(const TlbConfig *tlb)
{
    CacheConfig config = {.size = tlb->entries, .ways = tlb->ways, .perfect = tlb->perfect};
    return tlb->entries ? cache_create(&config, 1) : NULL;
}

/* The high bits make each program's lines distinct. The low ones move them to other sets, as
 * different physical pages would, so that copies of one program do not collide line for line. */
static uint64_t salt_for(unsigned core)
{
    return core == 0 ? 0 : ((uint64_t)core << 54) + (mix64(core) & 0xffffffff);
}

static void add_lower_level(MemoryPort *port, MemoryTable table, const CacheConfig *config,
                            bool is_last)
{
    Memory *memory = port->memory;
    Stage *stage = &port->stages[table];
    stage->level = table == MEMORY_L2 ? LEVEL_L2 : LEVEL_L3;
    if (is_last) {
        if (!memory->shared)
            memory->shared = create_cache(config, memory);
        stage->cache = memory->shared;
        stage->salt = memory->coherent ? 0 : salt_for((unsigned)(port - memory->ports));
    } else {
        stage->cache = create_cache(config, memory);
        port->private_depth++;
    }
    for (unsigned side = 0; side < SIDES; side++)
        port->sides[side].caches[port->depth] = stage;
    port->depth++;
}

static void init_side(Side *side, Stage *l1, Stage *tlb)
{
    *side = (Side){{l1}, tlb->cache ? tlb : NULL, l1->cache->config.latency};
}

static bool is_plain(const CacheConfig *cache)
{
    return cache->size && policy_at(cache->replacement) == &policy_lru &&
           !prefetcher_at(cache->prefetcher) && !cache->perfect;
}

static void init_port(MemoryPort *port, Memory *memory)
{
    const MemoryConfig *config = &memory->config;
    *port = (MemoryPort){
        .line_shift = (unsigned)__builtin_ctzll(config->line_size),
        .page_shift = (unsigned)__builtin_ctzll(config->page_size),
        .depth = 1,
        .private_depth = 1,
        .memory = memory,
    };
    port->sieve = (Sieve){vector_width(), port->line_shift, .line = SIEVE_NO_LINE};
    Stage *stages = port->stages;
    stages[MEMORY_L1I].cache = create_cache(&config->l1i, memory);
    stages[MEMORY_L1D].cache = create_cache(&config->l1d, memory);
    stages[MEMORY_ITLB].cache = create_tlb(&config->itlb);
    stages[MEMORY_DTLB].cache = create_tlb(&config->dtlb);
    stages[MEMORY_L2TLB].cache = create_tlb(&config->l2tlb);
    init_side(&port->sides[SIDE_CODE], &stages[MEMORY_L1I], &stages[MEMORY_ITLB]);
    init_side(&port->sides[SIDE_DATA], &stages[MEMORY_L1D], &stages[MEMORY_DTLB]);
    if (config->l2.size)
        add_lower_level(port, MEMORY_L2, &config->l2, config->l3.size == 0);
    if (config->l3.size)
        add_lower_level(port, MEMORY_L3, &config->l3, true);
    port->plain = memory->cores == 1 && is_plain(&config->l1i) && is_plain(&config->l1d) &&
                  is_plain(&config->l2);
}

Memory *memory_create(const MemoryConfig *config, unsigned cores, AddressSpaces spaces)
{
    Memory *memory = xcalloc(1, sizeof *memory + cores * sizeof *memory->ports);
    memory->config = *config;
    memory->cores = cores;
    memory->coherent = spaces == MEMORY_ONE_SPACE && cores > 1;
    bus_init(&memory->bus, config->line_size, config->millibytes_per_cycle);
    for (unsigned core = 0; core < cores; core++)
        init_port(&memory->ports[core], memory);
    return memory;
}

void memory_destroy(Memory *memory)
{
    if (!memory)
        return;
    for (unsigned core = 0; core < memory->cores; core++)
        for (size_t table = 0; table < MEMORY_TABLES; table++)
            if (memory->ports[core].stages[table].cache != memory->shared)
                cache_destroy(memory->ports[core].stages[table].cache);
    cache_destroy(memory->shared);
    calendar_free(&memory->bus.slots);
    free(memory);
}

MemoryPort *memory_port(Memory *memory, unsigned core)
{
    return &memory->ports[core];
}

void memory_reset(MemoryPort *port)
{
    for (Stage *stage = port->stages; stage < port->stages + MEMORY_TABLES; stage++) {
        stage->accesses = stage->misses = stage->unwarmed = 0;
        if (stage->cache)
            cache_reset(stage->cache);
    }
    for (size_t kind = 0; kind < TRAFFIC_KINDS; kind++)
        port->traffic[kind] = 0;
    memset(port->plugin_counters, 0, sizeof port->plugin_counters);
    memset(port->requests, 0, sizeof port->requests);
    port->sieve.line = SIEVE_NO_LINE;
    calendar_reset(&port->memory->bus.slots);
}

void memory_set_warm(MemoryPort *port, bool warm)
{
    for (size_t table = 0; table < MEMORY_TABLES; table++)
        if (port->stages[table].cache)
            cache_set_warm(port->stages[table].cache, warm);
    port->sieve.line = SIEVE_NO_LINE;
}

const char *memory_counter_name(size_t index)
{
    static const char *const names[MEMORY_COUNTERS] = {
        EACH_MEMORY_TABLE(TABLE_COUNTERS) // then the traffic
        "prefetcher.requests",
        "memory.reads",
        "memory.writes",
        "coherence.transfers",
        "coherence.invalidations",
    };
    return names[index];
}

void memory_read_counters(const MemoryPort *port, uint64_t *counters)
{
    for (const Stage *stage = port->stages; stage < port->stages + MEMORY_TABLES; stage++) {
        *counters++ = stage->accesses;
        *counters++ = stage->misses;
        *counters++ = stage->unwarmed;
    }
    for (size_t kind = 0; kind < TRAFFIC_KINDS; kind++)
        *counters++ = port->traffic[kind];
}
