/* The primitive under every simulated table: caches, TLBs, predictors and prefetchers.
 *
 * A table knows which of its entries are warm, that is, hold what they would hold had the whole run
 * been simulated (Khan et al., 2010), and counts the accesses whose outcome it cannot vouch for.
 * It is either indexed (table_at: no tags) or tagged and set-associative (table_access and
 * table_insert). Each entry carries a payload of the user's, all zero bytes to begin with.
 *
 * The holder owns a Table and releases it with table_free. Only allocation can fail. */
#ifndef PHASEKIT_TABLE_TABLE_H
#define PHASEKIT_TABLE_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/base/invariant.h"

#define TABLE_ABSENT SIZE_MAX

/* The names of a table's counters in results, for a list of strings. */
#define TABLE_COUNTERS(table) table ".accesses", table ".misses", table ".unwarmed",

typedef struct {
    uint64_t accesses, unwarmed; /* since table_init: take differences */
    size_t sets, ways, payload_bytes;
    uint64_t clock; /* counts uses, to order them */
    bool all_warm;  /* if set, no warm bit need be read */
    /* By entry, which is set * ways + way: */
    uint8_t *payloads;
    bool *warm;
    uint64_t *tags;     /* a key's complement, so that 0 is an empty entry; NULL if indexed */
    uint64_t *last_use; /* the clock then, or 0 if empty; NULL if indexed */
} Table;

/* Both start empty and unwarmed. Powers of two are fastest, but any size above zero works. */
void table_init_indexed(Table *table, size_t entries, size_t payload_bytes);
void table_init_tagged(Table *table, size_t sets, size_t ways, size_t payload_bytes);
void table_free(Table *table);

/* Makes the table empty and unwarmed again. */
void table_reset(Table *table);
/* Keeps the contents. False when instructions have gone by unseen; true when nothing has, as at
 * the start of a run, where an empty table is the truth. */
void table_set_warm(Table *table, bool warm);

static inline void *table_payload(const Table *table, size_t entry)
{
    HOT_INVARIANT(entry < table->sets * table->ways);
    return table->payloads + entry * table->payload_bytes;
}

static inline size_t table_set_of(const Table *table, uint64_t index)
{
    size_t mask = table->sets - 1;
    return (table->sets & mask) == 0 ? index & mask : index % table->sets;
}

/* Counts an access to an entry, which is warm from then on. */
static inline void table_count_use(Table *table, size_t entry)
{
    table->accesses++;
    if (!table->all_warm && !table->warm[entry]) {
        table->unwarmed++;
        table->warm[entry] = true;
    }
}

/* Indexed tables: counts an access and returns the payload at `index` modulo the size. */
static inline void *table_at(Table *table, uint64_t index)
{
    size_t entry = table_set_of(table, index);
    table_count_use(table, entry);
    return table_payload(table, entry);
}

/* The rest is for tagged tables. A key is any number but UINT64_MAX; its set is the key modulo the
 * number of sets. */

static inline bool table_holds(const Table *table, size_t entry)
{
    return table->tags[entry] != 0;
}

static inline uint64_t table_key(const Table *table, size_t entry)
{
    return ~table->tags[entry];
}

/* The entry that holds `key`, or TABLE_ABSENT. Changes and counts nothing. */
static inline size_t table_find(const Table *table, uint64_t key)
{
    size_t first = table_set_of(table, key) * table->ways, found = TABLE_ABSENT;
    /* No early exit: the host would mispredict it. */
    for (size_t entry = first; entry < first + table->ways; entry++)
        found = table->tags[entry] == ~key ? entry : found;
    return found;
}

/* Has the host load a key's set, so that the misses on its three arrays overlap. GCC would drop
 * a call to it as having no effect, hence the attribute. */
__attribute__((always_inline)) static inline void table_anticipate(const Table *table, uint64_t key)
{
    enum { HOST_LINE = 64 };
    size_t first = table_set_of(table, key) * table->ways;
    const uint8_t *payloads = table_payload(table, first);
    __builtin_prefetch(table->tags + first);
    __builtin_prefetch(table->last_use + first);
    __builtin_prefetch(payloads);
    __builtin_prefetch(payloads + (table->ways * table->payload_bytes > HOST_LINE) * HOST_LINE);
}

/* Makes an entry warm and the most recently used, without counting an access. */
static inline void table_touch(Table *table, size_t entry)
{
    if (!table->all_warm)
        table->warm[entry] = true;
    table->last_use[entry] = ++table->clock;
}

/* Counts a miss. It is unwarmed unless every way of the set is warm, since the key could have
 * been in any that is not. */
void table_count_miss(Table *table, uint64_t key);

/* table_find that counts the access, and touches the entry on a hit. */
static inline size_t table_access(Table *table, uint64_t key)
{
    size_t entry = table_find(table, key);
    if (entry == TABLE_ABSENT) {
        table_count_miss(table, key);
    } else {
        table_count_use(table, entry);
        table_touch(table, entry);
    }
    return entry;
}

/* An empty entry of the key's set, or else its least recently used. */
static inline size_t table_oldest(const Table *table, uint64_t key)
{
    size_t first = table_set_of(table, key) * table->ways, oldest = first;
    uint64_t oldest_use = table->last_use[first];
    for (size_t entry = first + 1; entry < first + table->ways; entry++) {
        uint64_t use = table->last_use[entry];
        oldest = use < oldest_use ? entry : oldest;
        oldest_use = use < oldest_use ? use : oldest_use;
    }
    return oldest;
}

/* Gives an entry of the key's set to the key, and touches it. The payload is left to the caller. */
static inline void table_replace(Table *table, size_t entry, uint64_t key)
{
    HOT_INVARIANT(key != UINT64_MAX && entry / table->ways == table_set_of(table, key));
    table->tags[entry] = ~key;
    table_touch(table, entry);
}
/* Puts an absent key in place of table_oldest, and returns its zeroed payload. */
void *table_insert(Table *table, uint64_t key);
void table_remove(Table *table, size_t entry);

#endif
