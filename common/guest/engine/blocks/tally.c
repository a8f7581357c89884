#include "common/guest/engine/blocks/tally.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"

#define NO_ID UINT32_MAX

static void grow(Tally *tally)
{
    size_t capacity = tally->capacity ? 2 * tally->capacity : 1024;
    if (capacity > NO_ID)
        fail(NULL, "the guest has more than 2^31 basic blocks; run a shorter part of it");
    tally->capacity = capacity;
    tally->pcs = xreallocarray(tally->pcs, capacity, sizeof *tally->pcs);
    tally->instructions = xreallocarray(tally->instructions, capacity, sizeof *tally->instructions);
    tally->ids = xreallocarray(tally->ids, capacity, sizeof *tally->ids);
    tally->harvest = xreallocarray(tally->harvest, capacity, sizeof *tally->harvest);
    tally->active = xreallocarray(tally->active, capacity + 1, sizeof *tally->active);
    tally->names = xreallocarray(tally->names, capacity, sizeof *tally->names);
    free(tally->id_marks);
    tally->id_marks = xcalloc(capacity / 64, sizeof *tally->id_marks);
}

uint32_t tally_block(Tally *tally, uint64_t pc)
{
    uint64_t *slot = map_insert(&tally->index_by_pc, pc);
    if (*slot == 0) {
        if (tally->count == tally->capacity)
            grow(tally);
        tally->pcs[tally->count] = pc;
        tally->instructions[tally->count] = 0;
        tally->ids[tally->count] = NO_ID;
        *slot = ++tally->count;
    }
    return (uint32_t)(*slot - 1);
}

static int compare_pcs(const void *left, const void *right)
{
    uint64_t a = ((const TallyName *)left)->pc, b = ((const TallyName *)right)->pc;
    return (a > b) - (a < b);
}

/* Marks the ids of the active blocks, and numbers those that have none. */
static void mark_ids(Tally *tally)
{
    uint32_t first = tally->id_count;
    for (size_t i = 0; i < tally->active_count; i++) {
        uint32_t index = tally->active[i], id = tally->ids[index];
        if (id == NO_ID) {
            id = tally->id_count++;
            tally->names[id] = (TallyName){tally->pcs[index], index};
        }
        tally->id_marks[id / 64] |= UINT64_C(1) << id % 64;
    }
    if (tally->id_count == first)
        return;
    qsort(tally->names + first, tally->id_count - first, sizeof *tally->names, compare_pcs);
    for (uint32_t id = first; id < tally->id_count; id++)
        tally->ids[tally->names[id].index] = id;
}

/* Marking ids in a bitmap and reading it back is much cheaper than sorting them. */
TallyCounts tally_harvest(Tally *tally)
{
    mark_ids(tally);
    size_t count = 0;
    for (size_t word = 0; count < tally->active_count; word++) {
        HOT_INVARIANT(64 * word < tally->id_count);
        for (uint64_t marks = tally->id_marks[word]; marks; marks &= marks - 1) {
            uint32_t id = (uint32_t)(64 * word) + (uint32_t)__builtin_ctzll(marks);
            TallyName name = tally->names[id];
            tally->harvest[count++] = (TallyCount){name.pc, tally->instructions[name.index], id};
            tally->instructions[name.index] = 0;
        }
        tally->id_marks[word] = 0;
    }
    tally->active_count = 0;
    return (TallyCounts){tally->harvest, count};
}

void tally_free(Tally *tally)
{
    map_free(&tally->index_by_pc);
    free(tally->pcs);
    free(tally->instructions);
    free(tally->ids);
    free(tally->active);
    free(tally->names);
    free(tally->id_marks);
    free(tally->harvest);
}
