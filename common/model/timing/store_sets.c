#include "common/model/timing/store_sets.h"

#include "common/base/number.h"

#include <string.h>

void store_sets_init(StoreSets *sets, const CoreConfig *config)
{
    bool present = config->disambiguation == DISAMBIGUATION_STORE_SETS;
    *sets = (StoreSets){.window = present ? (uint32_t)config->rob : 0};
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
    memset(sets->stores, 0, sizeof sets->stores);
}

void store_sets_merge(StoreSets *sets, size_t load_slot, size_t store_slot)
{
    StoreSet *of_load = store_set_at(sets, load_slot), *of_store = store_set_at(sets, store_slot);
    /* Of two sets the lower wins, so that repeated merges settle. */
    uint64_t set =
        *of_load && *of_store ? min_u64(*of_load, *of_store) : (uint64_t)(*of_load | *of_store);
    *of_load = *of_store = (StoreSet)(set ? set : 1 + load_slot);
    sets->conflicts++;
}

void store_sets_warm(StoreSets *sets, const Sifted *sifted, uint32_t first_record)
{
    for (size_t i = 0; i < sifted->accesses.count; i++) {
        uint32_t offset = sifted->accesses.offsets[i];
        uint32_t record = first_record + offset / (uint32_t)sizeof(Insn);
        const Insn *insn = insn_at_offset(sifted->records, offset);
        if (insn->kind == INSN_LOAD)
            store_sets_see_load(sets, insn, record);
        else if (insn->kind == INSN_STORE)
            store_sets_see_store(sets, insn, record);
    }
}
