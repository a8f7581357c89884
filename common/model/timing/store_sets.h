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
    Table table;        /* a StoreSet for each slot, which the pc chooses */
    uint64_t window;    /* in records; 0 if the machine has no store sets */
    uint64_t conflicts; /* that changed a set */
    /* Of the last store to each bucket. A stamp is its record and its slot. Loads write the spare
     * one at the end. */
    uint64_t stamps[STORE_BUCKETS + 1], addresses[STORE_BUCKETS + 1];
} StoreSets;

void store_sets_init(StoreSets *sets, const CoreConfig *config);
void store_sets_free(StoreSets *sets);
/* Empties the sets, which are then warm: the whole run would have emptied them here too. */
void store_sets_clear(StoreSets *sets);
/* Joins a load with the last store to its bucket, if they do conflict. Returns how many records
 * apart they are, or else 0. */
uint32_t store_sets_learn(StoreSets *sets, const Insn *load, uint64_t record);
/* Counts the accesses of sifted records. */
void store_sets_count(StoreSets *sets, const Sifted *sifted);
/* Counts and sees each load and store. The first record has the number `first_record`. */
void store_sets_warm(StoreSets *sets, const Sifted *sifted, uint64_t first_record);

static inline size_t store_bucket(uint64_t address)
{
    return (address >> STORE_GRANULE_SHIFT) % STORE_BUCKETS;
}

static inline StoreSet *store_set_at(const StoreSets *sets, size_t slot)
{
    return (StoreSet *)sets->table.payloads + slot;
}

static inline size_t store_slot_of(const Insn *insn)
{
    return insn->pc / 4 % STORE_SETS;
}

/* Returns the set that was predicted for a load or store, and then learns, but counts no access.
 * `record` numbers the run's records. `conflict` gets what store_sets_learn() gave, if it was
 * asked. The host could predict no branch on `is_store`, nor on whether a load has a recent store.
 */
__attribute__((always_inline)) static inline StoreSet store_sets_see(StoreSets *sets,
                                                                     const Insn *insn,
                                                                     bool is_store, uint64_t record,
                                                                     uint32_t *conflict)
{
    uint64_t address = insn->address;
    size_t bucket = store_bucket(address), slot = store_slot_of(insn);
    size_t written = is_store ? bucket : STORE_BUCKETS;
    uint64_t last = sets->stamps[bucket];
    uint32_t set = *store_set_at(sets, slot), last_set = *store_set_at(sets, last % STORE_SETS);
    sets->stamps[written] = record * STORE_SETS + slot;
    sets->addresses[written] = address;
    uint64_t harmless = is_store | (set - (set == 0) == last_set);
    if (__builtin_expect(((record - last / STORE_SETS) | -harmless) < sets->window, false))
        *conflict = store_sets_learn(sets, insn, record);
    return (StoreSet)set;
}

#endif
