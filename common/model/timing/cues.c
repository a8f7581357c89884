#include "common/model/timing/cues.h"

#include <string.h>

_Static_assert((int)STORE_SETS < STORE_BUCKETS, "room for the latest store of every set");

enum { WORD_SHIFT = 3 };

static void find_groups_and_mispredictions(Cue *cues, Core *core, const Sifted *sifted)
{
    uint8_t predictions[SIFT_MAX_RECORDS];
    branch_unit_predict_all(&core->branches, sifted, predictions);
    /* A wider fetch makes up for short groups. */
    uint16_t group = core->config.fetch_width > core->config.dispatch_width ? 0 : CYCLE - 1;
    for (size_t i = 0; i < sifted->transfers.count; i++) {
        uint32_t offset = sifted->transfers.offsets[i];
        Cue *cue = &cues[offset / sizeof(Insn)];
        cue->events |= predictions[i];
        cue[1].group = group * (insn_at_offset(sifted->records, offset)->flags & INSN_TAKEN);
    }
    for (size_t i = 0; i < sifted->fetches.count; i++)
        cues[sifted->fetches.offsets[i] / sizeof(Insn)].group = group;
}

/* These two are free of branches on the kind of access, which the host could not predict. */

static __attribute__((noinline)) void follow_sets(Cues *cues, StoreSets *sets, const Sifted *sifted,
                                                  uint64_t first_record, uint64_t window)
{
    const Insn *records = sifted->records;
    cues->latest[0] = -window;
    const uint32_t *next = sifted->accesses.offsets, *end = next + sifted->accesses.count;
    for (; next < end; next++) {
        const Insn *insn = insn_at_offset(records, *next);
        if (RARELY(insn->kind == INSN_ATOMIC))
            continue;
        size_t place = *next / sizeof(Insn);
        bool is_store = insn->kind == INSN_STORE;
        uint64_t record = first_record + place, stores = -(uint64_t)is_store;
        uint32_t conflict = 0;
        size_t set = store_sets_see(sets, insn, is_store, record, &conflict);
        uint64_t back = record - cues->latest[set];
        cues->latest[set & stores] = record;
        cues->latest[0] = -window;
        if (RARELY(conflict)) {
            cues->cues[place].events |= EVENT_NEW_CONFLICT;
            back = conflict;
        }
        cues->cues[place].store = (int16_t) - (CUE_STEP * (back < window ? back : window & stores));
    }
}

static void follow_words(Cues *cues, const Sifted *sifted, uint64_t first_record, uint64_t window)
{
    for (size_t i = 0; i < sifted->accesses.count; i++) {
        const Insn *insn = insn_at_offset(sifted->records, sifted->accesses.offsets[i]);
        size_t place = (size_t)(insn - sifted->records);
        bool is_store = insn->kind == INSN_STORE;
        uint64_t word = insn->address >> WORD_SHIFT, bucket = word % STORE_BUCKETS;
        uint64_t back = first_record + place - cues->latest[bucket];
        bool waits = !is_store & (cues->words[bucket] == word) & (back < window);
        cues->latest[bucket] += back * is_store;
        cues->words[bucket] += (word - cues->words[bucket]) * is_store;
        cues->cues[place].store = (int16_t) - (CUE_STEP * (back * waits + window * is_store));
    }
}

void cues_find(Cues *cues, Core *core, const Sifted *sifted, size_t count, uint64_t first_record,
               uint64_t window)
{
    cues->cues[0] = cues->cues[cues->count];
    memset(cues->cues + 1, 0, count * sizeof(Cue));
    cues->count = count;
    cues->numbered = false;
    cues->store_count = 0;
    find_groups_and_mispredictions(cues->cues, core, sifted);
    store_sets_count(&core->store_sets, sifted);
    if (core->config.disambiguation == DISAMBIGUATION_STORE_SETS)
        follow_sets(cues, &core->store_sets, sifted, first_record, window);
    else
        follow_words(cues, sifted, first_record, window);
}

void cues_number_stores(Cues *cues, const Sifted *sifted)
{
    if (cues->numbered)
        return;
    size_t stores = 0;
    for (size_t i = 0; i < sifted->accesses.count; i++) {
        size_t place = sifted->accesses.offsets[i] / sizeof(Insn);
        cues->cues[place].stores = (uint16_t)stores;
        cues->stores[stores] = (uint16_t)place;
        stores += sifted->records[place].kind == INSN_STORE;
    }
    cues->store_count = stores;
    cues->numbered = true;
}
