/* The trip of one line through the caches, in three steps: find who has it, work out when it
 * arrives (unless the access is untimed), and fill the levels that missed. */
#include "common/base/number.h"
#include "common/model/memory/hierarchy.h"
#include "common/model/memory/prefetcher.h"

typedef struct {
    MemoryPort *port;
    Stage *const *caches;
    uint64_t key, cycle;
    bool writes, is_prefetch;
    unsigned first; /* the level that asks */
    uint64_t pc;
    /* Found on the way: */
    unsigned missed_to; /* levels from `first` up to this one missed */
    MemoryLevel source;
    uint64_t latency; /* of the source when idle */
    Line *line;       /* the source's copy; NULL in main memory and perfect caches */
    size_t entry;     /* of that copy in a cache, and after the fill, of the first level's */
    bool shared;      /* with another core */
    bool asked_peer;
    unsigned triggers; /* a bit for each level whose prefetcher is to see the access */
} Trip;

/* Looks without counting, since only the program's own accesses make up miss rates. */
static size_t probe(Cache *cache, uint64_t key)
{
    size_t entry = table_find(&cache->table, key);
    if (entry != TABLE_ABSENT)
        table_touch(&cache->table, entry);
    return entry;
}

/* Tells a plug-in policy what the next hit or fill in its cache is for. */
static void announce(MemoryPort *port, Stage *stage, Cause cause, uint64_t pc, uint64_t key)
{
    instance_count_in(stage->cache->policy_plugin, port->plugin_counters);
    instance_see(stage->cache->policy_plugin, cause, pc, key << port->line_shift, &stage->unwarmed);
}

static bool find_in_cache(Trip *trip, unsigned level)
{
    Stage *stage = trip->caches[level];
    Cache *cache = stage->cache;
    trip->source = stage->level;
    trip->latency = cache->config.latency;
    if (cache->config.perfect) {
        stage->accesses += !trip->is_prefetch;
        return true;
    }
    if (cache->policy_plugin)
        announce(trip->port, stage,
                 trip->is_prefetch ? CAUSE_PREFETCH
                 : trip->writes    ? CAUSE_WRITE
                                   : CAUSE_READ,
                 trip->pc, trip->key);
    uint64_t key = trip->key + stage->salt;
    trip->entry = trip->is_prefetch ? probe(cache, key) : stage_access(stage, &cache->table, key);
    if (trip->entry == TABLE_ABSENT) {
        trip->triggers |= (unsigned)(cache->prefetcher != NULL) << level;
        return false;
    }
    cache_reuse(cache, trip->entry);
    trip->line = cache_line(cache, trip->entry);
    trip->shared |= trip->line->shared;
    if (trip->line->prefetched && !trip->is_prefetch) {
        trip->line->prefetched = false;
        trip->triggers |= 1u << level;
    }
    return true;
}

static void serve_from_peer(Trip *trip, Line copy)
{
    trip->source = LEVEL_PEER;
    trip->asked_peer = true;
    trip->latency = trip->port->memory->config.coherence_latency;
    trip->line = &trip->port->memory->in_transit;
    *trip->line = copy;
}

static bool find_in_peer(Trip *trip)
{
    MemoryPort *port = trip->port;
    Snoop snoop = trip->writes ? coherence_write(port, trip->key) : coherence_read(port, trip->key);
    trip->shared = snoop.held && !trip->writes;
    if (snoop.supplied) {
        serve_from_peer(trip, snoop.copy);
        port->traffic[TRAFFIC_TRANSFERS]++;
    }
    return snoop.supplied;
}

/* A write found its line in a private cache, but other cores may have it too. */
static void upgrade(Trip *trip)
{
    coherence_write(trip->port, trip->key);
    trip->shared = false;
    serve_from_peer(trip, *trip->line);
}

static void find_source(Trip *trip)
{
    MemoryPort *port = trip->port;
    unsigned *level = &trip->missed_to;
    for (*level = trip->first; *level < port->private_depth; ++*level) {
        if (find_in_cache(trip, *level)) {
            if (trip->writes && trip->shared)
                upgrade(trip);
            return;
        }
    }
    if (port->memory->coherent && trip->first < port->private_depth && find_in_peer(trip))
        return;
    for (; *level < port->depth; ++*level)
        if (find_in_cache(trip, *level))
            return;
    trip->source = LEVEL_MEMORY;
    trip->latency = port->memory->config.latency;
    port->traffic[TRAFFIC_MEMORY_READS]++;
}

/* When the line is there, if the request leaves in cycle `start` and the links are idle. */
static uint64_t source_ready(Trip *trip, uint64_t start)
{
    uint64_t ready = start + trip->latency;
    if (!trip->line)
        return ready;
    uint64_t arrival = line_arrival(trip->line, start);
    if (trip->asked_peer) /* a peer can pass a line on only once it has it */
        return max_u64(arrival, start) + trip->latency;
    if (arrival > ready)
        trip->source = trip->line->source;
    return max_u64(arrival, ready);
}

/* A miss holds an MSHR in each level that it passes, and crosses a link on the way back to it. */
static uint64_t book_resources(Trip *trip)
{
    MemoryPort *port = trip->port;
    uint64_t start = trip->cycle, held_from[MAX_CACHE_LEVELS];
    for (unsigned level = trip->first; level < trip->missed_to; level++)
        start = held_from[level] =
            calendar_find(&trip->caches[level]->cache->mshrs, start, trip->latency);
    uint64_t ready = source_ready(trip, start);
    for (unsigned level = trip->missed_to; level > trip->first; level--) {
        Bus *link = level < port->depth ? &trip->caches[level]->cache->bus : &port->memory->bus;
        if (!trip->asked_peer)
            ready += bus_transfer(link, ready);
        calendar_book(&trip->caches[level - 1]->cache->mshrs, held_from[level - 1], ready);
    }
    return ready;
}

/* Takes a dirty line into `level`, and passes on whatever that evicts in turn. */
static void write_back(MemoryPort *port, unsigned level, Eviction victim, uint64_t cycle)
{
    for (; level < port->depth; level++) {
        Stage *stage = port->sides[SIDE_DATA].caches[level];
        uint64_t key = victim.key + stage->salt;
        if (stage->cache->config.perfect)
            return;
        size_t entry = probe(stage->cache, key);
        if (entry != TABLE_ABSENT) {
            cache_line(stage->cache, entry)->dirty = true;
            return;
        }
        if (stage->cache->policy_plugin)
            announce(port, stage, CAUSE_WRITE_BACK, 0, victim.key);
        bool shared = victim.shared && level < port->private_depth;
        Line *line = cache_line(stage->cache, cache_fill(stage->cache, key, &victim));
        line->dirty = true;
        line->shared = shared;
        if (!victim.dirty)
            return;
    }
    port->traffic[TRAFFIC_MEMORY_WRITES]++;
    if (cycle != MEMORY_UNTIMED)
        bus_transfer(&port->memory->bus, cycle);
}

static void fill_levels(Trip *trip, uint64_t ready)
{
    for (unsigned level = trip->missed_to; level-- > trip->first;) {
        const Stage *stage = trip->caches[level];
        Eviction victim;
        trip->entry = cache_fill(stage->cache, trip->key + stage->salt, &victim);
        Line *line = cache_line(stage->cache, trip->entry);
        line->source = (uint8_t)trip->source;
        line->shared = trip->shared && level < trip->port->private_depth;
        line->prefetched = trip->is_prefetch && level == trip->first;
        if (ready != MEMORY_UNTIMED)
            line_set_arrival(line, trip->cycle, ready);
        if (victim.dirty)
            write_back(trip->port, level + 1, victim, ready);
    }
}

static uint64_t travel(Trip *trip)
{
    find_source(trip);
    uint64_t ready = trip->cycle == MEMORY_UNTIMED ? MEMORY_UNTIMED : book_resources(trip);
    fill_levels(trip, ready);
    return ready;
}

static size_t ask_prefetcher(MemoryPort *port, Cache *cache, const MemoryAccess *access,
                             uint64_t *addresses)
{
    Table *table = &cache->prefetcher_table;
    PrefetchTrigger trigger = {access->pc, access->address, port->memory->config.line_size,
                               cache->config.prefetch_degree};
    Instance *instance = cache->prefetcher_plugin;
    uint64_t accesses = instance ? instance_accesses(instance) : table->accesses;
    uint64_t unwarmed = instance ? instance_unwarmed(instance) : table->unwarmed;
    if (instance) {
        instance_count_in(instance, port->plugin_counters);
        instance_see(instance, access->writes ? CAUSE_WRITE : CAUSE_READ, access->pc,
                     access->address, NULL);
    }
    size_t count = instance ? instance_prefetch(instance, addresses)
                            : cache->prefetcher->suggest(table, trigger, addresses);
    accesses = (instance ? instance_accesses(instance) : table->accesses) - accesses;
    Stage *counts = &port->stages[MEMORY_PREFETCHER];
    counts->accesses += accesses;
    counts->misses += accesses && count == 0;
    counts->unwarmed += (instance ? instance_unwarmed(instance) : table->unwarmed) - unwarmed;
    return count;
}

__attribute__((noinline)) static void prefetch(MemoryPort *port, const MemoryAccess *access,
                                               unsigned level)
{
    Stage *const *caches = port->sides[access->side].caches;
    uint64_t addresses[MAX_PREFETCH_DEGREE];
    size_t count = ask_prefetcher(port, caches[level]->cache, access, addresses);
    for (size_t i = 0; i < count; i++) {
        uint64_t key = addresses[i] >> port->line_shift;
        if (table_find(&caches[level]->cache->table, key + caches[level]->salt) != TABLE_ABSENT)
            continue;
        Trip trip = {port,           caches,          key, access->cycle, .is_prefetch = true,
                     .first = level, .pc = access->pc};
        travel(&trip);
        port->traffic[TRAFFIC_PREFETCHES]++;
    }
}

/* The L1's copy records what the access did to it. */
static void use_l1_line(const Trip *trip, uint64_t ready)
{
    Cache *l1 = trip->caches[0]->cache;
    if (l1->config.perfect) {
        cache_make_perfect_shortcut(l1, trip->key);
        return;
    }
    Line *line = cache_line(l1, trip->entry);
    line->dirty |= trip->writes;
    if (trip->asked_peer && ready != MEMORY_UNTIMED) {
        line_set_arrival(line, trip->cycle, ready); /* of the right to write it */
        line->source = LEVEL_PEER;
    }
    cache_make_shortcut(l1, trip->entry);
}

/* Flattened, so that the trip lives in registers. */
__attribute__((flatten)) static MemoryResult
access_line(MemoryPort *port, const MemoryAccess *access, uint64_t address, uint64_t cycle)
{
    Trip trip = {port,  port->sides[access->side].caches, address >> port->line_shift,
                 cycle, .writes = access->writes,         .pc = access->pc};
    bool may_trade = port->memory->coherent && access->side == SIDE_DATA && cycle != MEMORY_UNTIMED;
    uint64_t joined = may_trade ? coherence_join_request(port, trip.key, trip.writes, cycle) : 0;
    if (joined) {
        trip.caches[0]->accesses++;
        return (MemoryResult){max_u64(joined, cycle + port->sides[SIDE_DATA].hit_latency),
                              .level = LEVEL_PEER};
    }
    for (unsigned level = 1; level < port->depth; level++)
        table_anticipate(&trip.caches[level]->cache->table, trip.key + trip.caches[level]->salt);
    uint64_t ready = travel(&trip);
    use_l1_line(&trip, ready);
    if (may_trade && trip.asked_peer)
        coherence_note_request(port, trip.key, trip.writes, ready);
    for (unsigned level = 0; trip.triggers >> level; level++)
        if (trip.triggers >> level & 1)
            prefetch(port,
                     &(MemoryAccess){access->pc, address, cycle, .side = access->side,
                                     .writes = access->writes},
                     level);
    return (MemoryResult){.ready = ready, .level = trip.source};
}

/* The commonest slow access by far: one line misses the L1 and hits the next level. In a plain port
 * whose tables are all warm, access_line() comes to just this, but takes far longer. Returns
 * false, and changes nothing, for any other. */
__attribute__((flatten)) static bool hit_next_level(MemoryPort *port, const MemoryAccess *access,
                                                    uint64_t cycle, MemoryResult *result)
{
    Stage *const *caches = port->sides[access->side].caches;
    Cache *l1 = caches[0]->cache, *next = caches[1]->cache;
    uint64_t key = access->address >> port->line_shift;
    table_anticipate(&next->table, key);
    if (!l1->table.all_warm || !next->table.all_warm || table_find(&l1->table, key) != TABLE_ABSENT)
        return false;
    size_t entry = table_oldest(&l1->table, key), source = table_find(&next->table, key);
    if (source == TABLE_ABSENT)
        return false;
    caches[0]->accesses++, caches[0]->misses++, caches[1]->accesses++;
    table_touch(&next->table, source);
    Trip trip = {port,
                 caches,
                 key,
                 cycle,
                 .missed_to = 1,
                 .source = caches[1]->level,
                 .latency = next->config.latency,
                 .line = cache_line(next, source)};
    uint64_t ready = cycle == MEMORY_UNTIMED ? MEMORY_UNTIMED : book_resources(&trip);

    Line *line = cache_line(l1, entry);
    Eviction victim = {table_key(&l1->table, entry), line->dirty && table_holds(&l1->table, entry),
                       false};
    cache_drop_shortcut(l1, victim.key);
    table_replace(&l1->table, entry, key);
    *line = (Line){.source = (uint8_t)trip.source, .dirty = access->writes};
    if (ready != MEMORY_UNTIMED)
        line_set_arrival(line, cycle, ready);
    cache_set_shortcut(l1, entry, key);
    if (victim.dirty)
        write_back(port, 1, victim, ready);
    *result = (MemoryResult){.ready = ready, .level = trip.source};
    return true;
}

MemoryResult memory_access_slowly(MemoryPort *port, const MemoryAccess *access)
{
    uint32_t tlb_cycles = port->sides[access->side].tlb ? tlb_translate(port, access) : 0;
    uint64_t address = access->address, cycle = access->cycle + tlb_cycles;
    uint64_t in_line = port->memory->config.line_size - 1;
    uint64_t more = ((address & in_line) + access->size - 1) >> port->line_shift;
    MemoryResult result;
    if (!port->plain || !hit_next_level(port, access, cycle, &result))
        result = access_line(port, access, address, cycle);
    for (; more; more--) {
        address = (address | in_line) + 1;
        MemoryResult rest = access_line(port, access, address, cycle);
        result = rest.ready > result.ready ? rest : result;
    }
    result.tlb_cycles = tlb_cycles;
    return result;
}
