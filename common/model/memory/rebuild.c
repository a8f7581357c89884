/* Rebuilding caches and TLBs from the order of last touches.
 *
 * An LRU set holds the most recently touched lines that map to it, so a walk from the newest entry
 * fills each set once and evicts nothing. That is exact for an LRU L1. A lower level sees only the
 * misses above it, which shifts a line's place in the order by at most its stay in the level above.
 */
#include <stdlib.h>

#include "common/base/alloc.h"
#include "common/model/memory/hierarchy.h"

/* Rebuilt lines count back from this time, and later uses on from it. */
#define REBUILD_CLOCK (UINT64_C(1) << 48)

enum { LOOK_AHEAD = 8 };
enum { TAKES_DATA = 1, TAKES_CODE = 2, TAKES_BOTH = TAKES_DATA | TAKES_CODE };

typedef struct {
    const Stage *stage;
    uint32_t *offered; /* by set: distinct lines of this list so far, up to the ways */
    size_t open_sets;  /* those not yet offered a line for every way */
    uint64_t time, line_age;
} Rebuild;

static void offer(Rebuild *rebuild, uint64_t key, bool dirty)
{
    Cache *cache = rebuild->stage->cache;
    Table *table = &cache->table;
    key += rebuild->stage->salt;
    uint32_t *offered = &rebuild->offered[table_set_of(table, key)];
    if (*offered == table->ways)
        return;
    size_t entry = table_find(table, key);
    if (entry != TABLE_ABSENT) {
        cache_line(cache, entry)->dirty |= dirty;
        return;
    }
    rebuild->open_sets -= ++*offered == table->ways;
    /* In a shared cache, other cores' lines give way if they are older. */
    entry = table_oldest(table, key);
    rebuild->time -= rebuild->line_age;
    if (table->last_use[entry] < rebuild->time) {
        cache_place(cache, entry, key)->dirty = dirty;
        table->last_use[entry] = rebuild->time;
    }
}

/* A plug-in policy meets each set's lines in the order of their use, and its tables stay cold. */
static void introduce_lines(const Stage *stage, unsigned shift)
{
    const Table *table = &stage->cache->table;
    Instance *policy = stage->cache->policy_plugin;
    size_t *order = xcalloc(table->ways, sizeof *order);
    for (size_t set = 0; set < table->sets; set++) {
        size_t count = 0;
        for (size_t entry = set * table->ways; entry < (set + 1) * table->ways; entry++) {
            if (!table_holds(table, entry))
                continue;
            size_t at = count++;
            for (; at > 0 && table->last_use[order[at - 1]] > table->last_use[entry]; at--)
                order[at] = order[at - 1];
            order[at] = entry;
        }
        for (size_t i = 0; i < count; i++) {
            instance_see(policy, CAUSE_RESTORE, 0,
                         (table_key(table, order[i]) - stage->salt) << shift, NULL);
            instance_fill(policy, order[i]);
        }
    }
    instance_set_warm(policy, false);
    free(order);
}

/* Returns whether the stage has room left. */
static bool rebuild_stage(const Stage *stage, const RecencyList *list, uint64_t recorded_bytes,
                          unsigned shift, unsigned takes, uint64_t line_age)
{
    if (!stage->cache)
        return false;
    Table *table = &stage->cache->table;
    Rebuild rebuild = {stage, xcalloc(table->sets, sizeof *rebuild.offered), table->sets,
                       REBUILD_CLOCK, line_age};
    for (size_t i = list->count; i-- > 0 && rebuild.open_sets > 0;) {
        uint64_t entry = list->entries[i], address = entry & ~(recorded_bytes - 1);
        if (i >= LOOK_AHEAD)
            table_anticipate(table, (list->entries[i - LOOK_AHEAD] >> shift) + stage->salt);
        if (!(takes & (entry & RECENCY_CODE ? TAKES_CODE : TAKES_DATA)))
            continue;
        /* Lines smaller than the recorded ones are all taken as touched. */
        uint64_t first = address >> shift, last = (address + recorded_bytes - 1) >> shift;
        for (uint64_t key = last + 1; key-- > first;)
            offer(&rebuild, key, entry & RECENCY_DIRTY);
    }
    table->clock = REBUILD_CLOCK;
    if (stage->cache->policy_plugin)
        introduce_lines(stage, shift);
    if (list->complete || rebuild.open_sets == 0)
        table_set_warm(table, true);
    free(rebuild.offered);
    return rebuild.open_sets > 0;
}

bool memory_rebuild(MemoryPort *port, const Recency *recency)
{
    static const unsigned takes[] = {
        [MEMORY_L1D] = TAKES_DATA,  [MEMORY_L2] = TAKES_BOTH,   [MEMORY_L3] = TAKES_BOTH,
        [MEMORY_ITLB] = TAKES_CODE, [MEMORY_DTLB] = TAKES_DATA, [MEMORY_L2TLB] = TAKES_BOTH,
    };
    rebuild_stage(&port->stages[MEMORY_L1I], recency->partial ? &recency->code : &recency->lines,
                  RECENCY_LINE_BYTES, port->line_shift, TAKES_CODE, 1);
    bool has_room = false;
    for (MemoryTable table = MEMORY_L1D; table <= MEMORY_L3; table++)
        has_room |= rebuild_stage(&port->stages[table], &recency->lines, RECENCY_LINE_BYTES,
                                  port->line_shift, takes[table], 1 + port->line_age);
    for (MemoryTable table = MEMORY_ITLB; table <= MEMORY_L2TLB; table++)
        rebuild_stage(&port->stages[table], &recency->pages, RECENCY_PAGE_BYTES, port->page_shift,
                      takes[table], 1);
    return !(has_room && recency->partial);
}
