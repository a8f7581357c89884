#include "common/model/memory/config.h"

#include <inttypes.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/model/memory/policy.h"
#include "common/model/memory/prefetcher.h"

#define KIB UINT64_C(1024)
#define MIB (1024 * KIB)

enum { MAX_WAYS = 1024, MAX_LATENCY = 10000, MAX_TLB_ENTRIES = 1 << 20, MAX_RATE = 1024 * 1000 };

const MemoryConfig memory_defaults = {
    .l1i = {.size = 32 * KIB, .ways = 4, .latency = 1, .mshrs = 16, .prefetch_degree = 2},
    .l1d = {.size = 32 * KIB, .ways = 4, .latency = 2, .mshrs = 16, .prefetch_degree = 2},
    .l2 = {.size = 2 * MIB, .ways = 8, .latency = 15, .mshrs = 32, .prefetch_degree = 4},
    .l3 = {.ways = 16, .latency = 40, .mshrs = 64, .prefetch_degree = 4},
    .itlb = {.ways = 4},
    .dtlb = {.ways = 4},
    .l2tlb = {.ways = 8},
    .line_size = 64,
    .page_size = 4 * KIB,
    .latency = 147,
    .millibytes_per_cycle = 16 * 1000,
    .l2tlb_latency = 7,
    .walk_latency = 30,
    .coherence_latency = 40,
};

#define CACHE(field) .offset = offsetof(CacheConfig, field)
#define TLB(field) .offset = offsetof(TlbConfig, field)
#define MEMORY(field) .offset = offsetof(MemoryConfig, field)

static const Key cache_keys[] = {
    {"size", KEY_SIZE, CACHE(size), .maximum = 1024 * MIB},
    {"ways", KEY_COUNT, CACHE(ways), .minimum = 1, .maximum = MAX_WAYS},
    {"latency", KEY_COUNT, CACHE(latency), .minimum = 1, .maximum = MAX_LATENCY},
    {"mshrs", KEY_COUNT, CACHE(mshrs), .maximum = CALENDAR_MAX_UNITS},
    {"bytes_per_cycle", KEY_MILLI, CACHE(millibytes_per_cycle), .maximum = MAX_RATE},
    {"replacement", KEY_CHOICE, CACHE(replacement), .choice = policy_name},
    {"prefetcher", KEY_CHOICE, CACHE(prefetcher), .choice = prefetcher_name},
    {"prefetch_degree", KEY_COUNT, CACHE(prefetch_degree), .minimum = 1,
     .maximum = MAX_PREFETCH_DEGREE},
    {"perfect", KEY_SWITCH, CACHE(perfect), .maximum = 1},
    {0},
};

static const Key tlb_keys[] = {
    {"entries", KEY_COUNT, TLB(entries), .maximum = MAX_TLB_ENTRIES},
    {"ways", KEY_COUNT, TLB(ways), .minimum = 1, .maximum = MAX_WAYS},
    {"perfect", KEY_SWITCH, TLB(perfect), .maximum = 1},
    {0},
};

static const Key memory_keys[] = {
    {"latency", KEY_COUNT, MEMORY(latency), .minimum = 1, .maximum = MAX_LATENCY},
    {"bytes_per_cycle", KEY_MILLI, MEMORY(millibytes_per_cycle), .maximum = MAX_RATE},
    {"line_size", KEY_SIZE, MEMORY(line_size), .minimum = 16, .maximum = KIB, .power_of_two = true},
    {"page_size", KEY_SIZE, MEMORY(page_size), .minimum = 4 * KIB, .maximum = 1024 * MIB,
     .power_of_two = true},
    {"l2tlb_latency", KEY_COUNT, MEMORY(l2tlb_latency), .maximum = MAX_LATENCY},
    {"walk_latency", KEY_COUNT, MEMORY(walk_latency), .maximum = MAX_LATENCY},
    {"coherence_latency", KEY_COUNT, MEMORY(coherence_latency), .minimum = 1,
     .maximum = MAX_LATENCY},
    {0},
};

const KeySection memory_sections[] = {
    {"l1i", cache_keys, MEMORY(l1i)},
    {"l1d", cache_keys, MEMORY(l1d)},
    {"l2", cache_keys, MEMORY(l2)},
    {"l3", cache_keys, MEMORY(l3)},
    {"itlb", tlb_keys, MEMORY(itlb)},
    {"dtlb", tlb_keys, MEMORY(dtlb)},
    {"l2tlb", tlb_keys, MEMORY(l2tlb)},
    {"memory", memory_keys, .offset = 0},
    {0},
};

static void check_cache(const char *machine, const char *name, const CacheConfig *cache,
                        uint64_t line_size)
{
    if (cache->size % (cache->ways * line_size) != 0)
        fail(machine,
             "%s.size of %" PRIu64 " bytes is no whole number of sets; make it a multiple of "
             "%s.ways times memory.line_size, %" PRIu64,
             name, cache->size, name, cache->ways * line_size);
    if (cache->size == 0 && cache->perfect)
        fail(machine, "%s.perfect is set, but there is no %s; set %s.size", name, name, name);
}

static void check_l1(const char *machine, const char *name, const CacheConfig *cache)
{
    if (cache->size == 0)
        fail(machine, "%s.size is 0; only l2 and l3 can be left out", name);
    if (cache->millibytes_per_cycle != 0)
        fail(machine,
             "%s.bytes_per_cycle has no meaning, as the core's widths and ports limit an L1; "
             "leave it 0",
             name);
}

static void check_tlb(const char *machine, const char *name, const TlbConfig *tlb)
{
    if (tlb->entries % tlb->ways != 0)
        fail(machine,
             "%s.entries of %" PRIu64 " is no whole number of sets; make it a multiple of "
             "%s.ways, %" PRIu64,
             name, tlb->entries, name, tlb->ways);
}

/* Catches latencies given level by level, which would make a miss faster than a hit. */
static void check_slower(const char *machine, const char *name, uint64_t latency, uint64_t *above)
{
    if (latency < *above)
        fail(machine,
             "%s.latency of %" PRIu64 " is below the %" PRIu64 " of the level above; give "
             "each level's whole load-to-use time",
             name, latency, *above);
    *above = latency;
}

void memory_config_validate(const MemoryConfig *config, const char *machine_name)
{
    check_l1(machine_name, "l1i", &config->l1i);
    check_l1(machine_name, "l1d", &config->l1d);
    check_cache(machine_name, "l1i", &config->l1i, config->line_size);
    check_cache(machine_name, "l1d", &config->l1d, config->line_size);
    check_cache(machine_name, "l2", &config->l2, config->line_size);
    check_cache(machine_name, "l3", &config->l3, config->line_size);
    check_tlb(machine_name, "itlb", &config->itlb);
    check_tlb(machine_name, "dtlb", &config->dtlb);
    check_tlb(machine_name, "l2tlb", &config->l2tlb);
    uint64_t above = max_u64(config->l1i.latency, config->l1d.latency);
    if (config->l2.size)
        check_slower(machine_name, "l2", config->l2.latency, &above);
    if (config->l3.size)
        check_slower(machine_name, "l3", config->l3.latency, &above);
    check_slower(machine_name, "memory", config->latency, &above);
}
