/* The store-set predictor (Chrysos and Emer, 1998): a load or store waits for the latest store of
 * its set. One rare conflict can thus serialise a whole loop, until the sets are next cleared.
 *
 * That memory is far longer than a detailed warm-up, so what it learns must not depend on timing.
 * A load joins the last store to its granule whenever both could be in the window together, and the
 * sets are cleared at fixed places in the run. Functional warming then leaves the same sets.
 *
 * The holder owns a StoreSets and releases it with store_sets_free. Only allocation can fail. */
#ifndef PHASEKIT_TIMING_STORE_SETS_H
#define PHASEKIT_TIMING_STORE_SETS_H

#include "common/model/branch/branch_unit.h"
#include "common/model/machine/core_config.h"

/* These sizes follow gem5's. */
enum {
    STORE_GRANULE_SHIFT = 4, /* accesses to one granule count as a conflict */
    STORE_SETS = 1024,
    STORE_SET_LIFETIME = 1 << 19, /* instructions */
};

enum { STORE_BUCKETS = 2048 };

typedef uint16_t StoreSet; /* 0 for none */

typedef struct {
    uint64_t granule;
    uint32_t record, slot;
} LastStore;

typedef struct {
    Table table;        /* a StoreSet for each slot, which the pc chooses */
    uint32_t window;    /* in records; 0 if the machine has no store sets */
    uint64_t conflicts; /* that changed a set */
    LastStore stores[STORE_BUCKETS];
} StoreSets;

void store_sets_init(StoreSets *sets, const CoreConfig *config);
void store_sets_free(StoreSets *sets);
/* Empties the sets, which are then warm: the whole run would have emptied them here too. */
void store_sets_clear(StoreSets *sets);
void store_sets_merge(StoreSets *sets, size_t load_slot, size_t store_slot);
/* Sees each load and store. The first record has the number `first_record`. */
void store_sets_warm(StoreSets *sets, const Sifted *sifted, uint32_t first_record);

static inline size_t store_bucket(uint64_t address)
{
    return (address >> STORE_GRANULE_SHIFT) % STORE_BUCKETS;
}

static inline StoreSet *store_set_at(const StoreSets *sets, size_t slot)
{
    return (StoreSet *)sets->table.payloads + slot;
}

static inline size_t store_sets_use(StoreSets *sets, const Insn *insn)
{
    size_t slot = insn->pc / 4 % STORE_SETS;
    table_count_use(&sets->table, slot);
    return slot;
}

/* These two return the set that was predicted, and then learn. `record` numbers the run's records;
 * it may wrap around. */

static inline StoreSet store_sets_see_store(StoreSets *sets, const Insn *store, uint32_t record)
{
    size_t slot = store_sets_use(sets, store);
    sets->stores[store_bucket(store->address)] =
        (LastStore){store->address >> STORE_GRANULE_SHIFT, record, (uint32_t)slot};
    return *store_set_at(sets, slot);
}

static inline StoreSet store_sets_see_load(StoreSets *sets, const Insn *load, uint32_t record)
{
    size_t slot = store_sets_use(sets, load);
    const LastStore *last = &sets->stores[store_bucket(load->address)];
    StoreSet set = *store_set_at(sets, slot);
    bool conflicts = (last->granule == load->address >> STORE_GRANULE_SHIFT) &
                     (record - last->record < sets->window);
    bool foreseen = (set != 0) & (set == *store_set_at(sets, last->slot));
    if (__builtin_expect(conflicts & !foreseen, false))
        store_sets_merge(sets, slot, last->slot);
    return set;
}

#endif
