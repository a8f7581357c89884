/* One cache or TLB: a tagged table of lines under a replacement policy. Keys are line or page
 * numbers. How caches work together is in access.c.
 *
 * The creator owns a Cache. Only allocation can fail. */
#ifndef PHASEKIT_MEMORY_CACHE_H
#define PHASEKIT_MEMORY_CACHE_H

#include "common/model/memory/calendar.h"
#include "common/model/memory/config.h"
#include "common/model/plugin/instance.h"
#include "common/model/table/table.h"

/* Dirty and shared give a present line's MOESI state: M is dirty, O both, S shared, E neither. */
typedef struct {
    uint64_t ready;       /* the cycle in which it arrives */
    uint16_t fill_cycles; /* how long before that it was asked for */
    uint8_t source;       /* the MemoryLevel that it came from */
    uint8_t policy_state;
    bool dirty;
    bool shared;     /* another core may hold it */
    bool prefetched; /* and not yet used */
} Line;

/* A memo that lets a hit skip the search. It exists only while a hit on its line would change
 * nothing but the order of use: the line is present and warm, and the policy ignores hits. */
typedef struct {
    uint64_t key[2]; /* for reading, and for writing if the line is Modified; else NO_SHORTCUT */
    uint64_t ready;
    uint64_t *last_use;
} Shortcut;

#define NO_SHORTCUT UINT64_MAX
enum { SHORTCUTS = 512 };

typedef struct {
    Table table; /* of Line */
    CacheConfig config;
    const struct Policy *policy;
    const struct Prefetcher *prefetcher;         /* or NULL */
    Table prefetcher_table;                      /* no sets if the prefetcher needs none */
    Instance *policy_plugin, *prefetcher_plugin; /* plug-ins in place of those, or NULL */
    Calendar mshrs;
    Bus bus;
    _Alignas(sizeof(Shortcut)) Shortcut shortcuts[SHORTCUTS];
} Cache;

/* What made room for a new line. */
typedef struct {
    uint64_t key;
    bool dirty, shared;
} Eviction;

Cache *cache_create(const CacheConfig *config, uint64_t line_size);
/* One that uses plug-ins needs this too, before any other call. */
void cache_plug_in(Cache *cache, const PluginKeys *keys, uint64_t line_size);
void cache_destroy(Cache *cache);
void cache_reset(Cache *cache);
void cache_set_warm(Cache *cache, bool warm);

static inline Line *cache_line(const Cache *cache, size_t entry)
{
    return (Line *)cache->table.payloads + entry;
}

/* Tells the policy of a hit. */
void cache_reuse(Cache *cache, size_t entry);
/* Gives an entry to an absent key, as a clean line that has arrived. */
Line *cache_place(Cache *cache, size_t entry, uint64_t key);
/* Places an absent key where the policy chooses, and returns the entry. */
size_t cache_fill(Cache *cache, uint64_t key, Eviction *eviction);
void cache_remove(Cache *cache, size_t entry);

/* When a request made in `cycle` can have a line. If it is earlier than the request that fetched
 * the line, it would have been the one to fetch it, and would have taken as long. */
static inline uint64_t line_arrival(const Line *line, uint64_t cycle)
{
    uint64_t if_first = cycle + line->fill_cycles;
    return line->ready < if_first ? line->ready : if_first;
}

static inline void line_set_arrival(Line *line, uint64_t asked, uint64_t ready)
{
    line->ready = ready;
    line->fill_cycles = ready - asked < UINT16_MAX ? (uint16_t)(ready - asked) : UINT16_MAX;
}

static inline Shortcut *cache_shortcut(Cache *cache, uint64_t key)
{
    return &cache->shortcuts[key % SHORTCUTS];
}

static inline void cache_take_shortcut(Cache *cache, const Shortcut *shortcut)
{
    *shortcut->last_use = ++cache->table.clock;
}

static inline void cache_set_shortcut(Cache *cache, size_t entry, uint64_t key)
{
    const Line *line = cache_line(cache, entry);
    *cache_shortcut(cache, key) = (Shortcut){
        .key = {key, line->dirty && !line->shared ? key : NO_SHORTCUT},
        .ready = line->ready,
        .last_use = &cache->table.last_use[entry],
    };
}

/* Sets one if the policy allows. Call after a demand access to the entry. */
void cache_make_shortcut(Cache *cache, size_t entry);
/* For a cache in which every access hits, and which so needs no entry. */
void cache_make_perfect_shortcut(Cache *cache, uint64_t key);

/* Call when a line stops being writable. */
static inline void cache_drop_shortcut(Cache *cache, uint64_t key)
{
    Shortcut *shortcut = cache_shortcut(cache, key);
    /* Without a branch, which the host could not predict: NO_SHORTCUT is all ones. */
    uint64_t drop = -(uint64_t)(shortcut->key[false] == key);
    shortcut->key[false] |= drop;
    shortcut->key[true] |= drop;
}

#endif
