#include "common/model/timing/store_sets.h"

#include "common/base/number.h"

#include <string.h>

void store_sets_init(StoreSets *sets, const CoreConfig *config)
{
    bool present = config->disambiguation == DISAMBIGUATION_STORE_SETS;
    *sets = (StoreSets){.window = present ? config->rob : 0};
    table_init_indexed(&sets->table, STORE_SETS, sizeof(StoreSet));
}

void store_sets_free(StoreSets *sets)
{
    table_free(&sets->table);
}

void store_sets_clear(StoreSets *sets)
{
    memset(sets->table.payloads, 0, STORE_SETS * sizeof(StoreSet)); /* the counters run on */
    table_set_warm(&sets->table, true);
    memset(sets->stamps, 0, sizeof sets->stamps);
    memset(sets->addresses, 0, sizeof sets->addresses);
}

uint32_t store_sets_learn(StoreSets *sets, const Insn *load, uint64_t record)
{
    size_t bucket = store_bucket(load->address), load_slot = store_slot_of(load);
    if ((sets->addresses[bucket] ^ load->address) >> STORE_GRANULE_SHIFT)
        return 0;
    size_t store_slot = sets->stamps[bucket] % STORE_SETS;
    StoreSet *of_load = store_set_at(sets, load_slot), *of_store = store_set_at(sets, store_slot);
    /* Of two sets the lower wins, so that repeated merges settle. */
    uint64_t set =
        *of_load && *of_store ? min_u64(*of_load, *of_store) : (uint64_t)(*of_load | *of_store);
    *of_load = *of_store = (StoreSet)(set ? set : 1 + load_slot);
    sets->conflicts++;
    return (uint32_t)(record - sets->stamps[bucket] / STORE_SETS);
}

void store_sets_count(StoreSets *sets, const Sifted *sifted)
{
    if (sets->table.all_warm) {
        sets->table.accesses += sifted->accesses.count;
        return;
    }
    for (size_t i = 0; i < sifted->accesses.count; i++)
        table_count_use(&sets->table, store_slot_of(insn_at_offset(sifted->records,
                                                                   sifted->accesses.offsets[i])));
}

void store_sets_warm(StoreSets *sets, const Sifted *sifted, uint64_t first_record)
{
    store_sets_count(sets, sifted);
    for (size_t i = 0; i < sifted->accesses.count; i++) {
        uint32_t offset = sifted->accesses.offsets[i];
        uint64_t record = first_record + offset / sizeof(Insn);
        const Insn *insn = insn_at_offset(sifted->records, offset);
        uint32_t conflict;
        if (insn->kind != INSN_ATOMIC)
            store_sets_see(sets, insn, insn->kind == INSN_STORE, record, &conflict);
    }
}
