/* A table for simulators that knows which of its entries are warm, that is, hold what they would
 * hold had the whole run been simulated (Khan et al., 2010). Build caches, TLBs and predictors on
 * it, and it counts the accesses whose outcome it cannot vouch for. After a skip, warm up until few
 * are left. Link with `pkg-config --libs phasekit-table`.
 *
 * Each entry has a payload of the user's, zeros at first. One thread at a time may use a table. A
 * call that is only for tagged tables aborts on an indexed one, and the other way round. */
#ifndef PHASEKIT_TABLE_H
#define PHASEKIT_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct PhasekitTable PhasekitTable;

/* With 0 ways it is indexed: an array of `sets` entries. Otherwise it is tagged, set-associative
 * and LRU. It starts empty and unwarmed. NULL without sets, or if memory runs out. */
PhasekitTable *phasekit_table_create(size_t sets, size_t ways, size_t payload_bytes);
void phasekit_table_destroy(PhasekitTable *table);
/* Back to the state after creation. */
void phasekit_table_reset(PhasekitTable *table);
/* Keeps the contents. Give false when accesses have gone by unseen, and true when none have, as at
 * the start of a run, where an empty table is the truth. */
void phasekit_table_set_warm(PhasekitTable *table, bool warm);

/* These only grow, so take differences. A miss is unwarmed unless its whole set is warm. */
uint64_t phasekit_table_accesses(const PhasekitTable *table);
uint64_t phasekit_table_unwarmed(const PhasekitTable *table);

/* Indexed: counts an access, and returns the payload at `index` modulo the size. */
void *phasekit_table_at(PhasekitTable *table, uint64_t index);

/* Tagged. A key is any number but UINT64_MAX, and its set is the key modulo the number of sets. */

/* Counts an access. Returns the key's payload and makes it the most recent; or NULL on a miss. */
void *phasekit_table_access(PhasekitTable *table, uint64_t key);
/* The same, but it counts and changes nothing. */
void *phasekit_table_peek(const PhasekitTable *table, uint64_t key);
/* The payload and key of what inserting an absent `key` would evict; NULL if its set has room. */
void *phasekit_table_victim(const PhasekitTable *table, uint64_t key, uint64_t *victim_key);
/* Gives the key an entry if it has none, and returns its payload, zeroed. */
void *phasekit_table_insert(PhasekitTable *table, uint64_t key);
/* Does nothing if the key is absent. */
void phasekit_table_remove(PhasekitTable *table, uint64_t key);

#ifdef __cplusplus
}
#endif
#endif
