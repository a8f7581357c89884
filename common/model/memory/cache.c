#include "common/model/memory/cache.h"

#include <stdlib.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/model/memory/policy.h"
#include "common/model/memory/prefetcher.h"

static const Shortcut no_shortcut = {.key = {NO_SHORTCUT, NO_SHORTCUT}};

static void drop_all_shortcuts(Cache *cache)
{
    for (size_t i = 0; i < SHORTCUTS; i++)
        cache->shortcuts[i] = no_shortcut;
}

Cache *cache_create(const CacheConfig *config, uint64_t line_size)
{
    Cache *cache = xcalloc_aligned(1, sizeof *cache);
    cache->config = *config;
    cache->policy = policy_at(config->replacement);
    const Prefetcher *prefetcher = cache->prefetcher = prefetcher_at(config->prefetcher);
    if (prefetcher && prefetcher->sets)
        table_init_tagged(&cache->prefetcher_table, prefetcher->sets, prefetcher->ways,
                          prefetcher->payload_bytes);
    table_init_tagged(&cache->table, config->size / line_size / config->ways, config->ways,
                      sizeof(Line));
    calendar_init(&cache->mshrs, (unsigned)config->mshrs);
    bus_init(&cache->bus, line_size, config->millibytes_per_cycle);
    drop_all_shortcuts(cache);
    return cache;
}

void cache_plug_in(Cache *cache, const PluginKeys *keys, uint64_t line_size)
{
    const CacheConfig *config = &cache->config;
    CacheShape shape = {cache->table.sets, cache->table.ways, line_size, config->prefetch_degree};
    cache->policy_plugin = instance_create(policy_plugin(config->replacement), keys, shape);
    cache->prefetcher_plugin = instance_create(prefetcher_plugin(config->prefetcher), keys, shape);
}

void cache_destroy(Cache *cache)
{
    if (!cache)
        return;
    table_free(&cache->table);
    table_free(&cache->prefetcher_table);
    instance_destroy(cache->policy_plugin);
    instance_destroy(cache->prefetcher_plugin);
    calendar_free(&cache->mshrs);
    calendar_free(&cache->bus.slots);
    free(cache);
}

void cache_reset(Cache *cache)
{
    table_reset(&cache->table);
    if (cache->prefetcher_table.sets)
        table_reset(&cache->prefetcher_table);
    instance_reset(cache->policy_plugin);
    instance_reset(cache->prefetcher_plugin);
    calendar_reset(&cache->mshrs);
    calendar_reset(&cache->bus.slots);
    drop_all_shortcuts(cache);
}

void cache_set_warm(Cache *cache, bool warm)
{
    table_set_warm(&cache->table, warm);
    if (cache->prefetcher_table.sets)
        table_set_warm(&cache->prefetcher_table, warm);
    instance_set_warm(cache->policy_plugin, warm);
    instance_set_warm(cache->prefetcher_plugin, warm);
    drop_all_shortcuts(cache);
}

void cache_reuse(Cache *cache, size_t entry)
{
    if (cache->policy->on_hit)
        cache->policy->on_hit(cache_line(cache, entry));
    else if (cache->policy_plugin)
        instance_hit(cache->policy_plugin, entry);
}

Line *cache_place(Cache *cache, size_t entry, uint64_t key)
{
    table_replace(&cache->table, entry, key);
    Line *line = cache_line(cache, entry);
    *line = (Line){.policy_state = cache->policy->state_on_fill};
    return line;
}

size_t cache_fill(Cache *cache, uint64_t key, Eviction *eviction)
{
    Table *table = &cache->table;
    HOT_INVARIANT(table_find(table, key) == TABLE_ABSENT);
    size_t entry = table_oldest(table, key);
    *eviction = (Eviction){0};
    if (table_holds(table, entry)) {
        size_t first = table_set_of(table, key) * table->ways;
        FullSet set = {cache_line(cache, first), table->ways, entry - first, table->clock};
        entry =
            first + (cache->policy_plugin ? instance_victim(cache->policy_plugin, first, set.oldest)
                                          : cache->policy->victim(&set));
        const Line *victim = cache_line(cache, entry);
        *eviction = (Eviction){table_key(table, entry), victim->dirty, victim->shared};
        cache_drop_shortcut(cache, eviction->key);
    }
    cache_place(cache, entry, key);
    if (cache->policy_plugin)
        instance_fill(cache->policy_plugin, entry);
    return entry;
}

void cache_remove(Cache *cache, size_t entry)
{
    cache_drop_shortcut(cache, table_key(&cache->table, entry));
    table_remove(&cache->table, entry);
}

void cache_make_shortcut(Cache *cache, size_t entry)
{
    if (!cache->policy->on_hit && !cache->policy_plugin)
        cache_set_shortcut(cache, entry, table_key(&cache->table, entry));
}

void cache_make_perfect_shortcut(Cache *cache, uint64_t key)
{
    *cache_shortcut(cache, key) = (Shortcut){.key = {key, key}, .last_use = &cache->table.clock};
}
