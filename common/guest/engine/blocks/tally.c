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
    tally->blocks = xreallocarray(tally->blocks, capacity, sizeof *tally->blocks);
    tally->harvest = xreallocarray(tally->harvest, capacity, sizeof *tally->harvest);
    tally->active = xreallocarray(tally->active, capacity + 1, sizeof *tally->active);
    tally->index_by_id = xreallocarray(tally->index_by_id, capacity, sizeof *tally->index_by_id);
    free(tally->id_marks);
    tally->id_marks = xcalloc(capacity / 64, sizeof *tally->id_marks);
}

uint32_t tally_block(Tally *tally, uint64_t pc)
{
    uint64_t *slot = map_insert(&tally->index_by_pc, pc);
    if (*slot == 0) {
        if (tally->count == tally->capacity)
            grow(tally);
        tally->blocks[tally->count++] = (TallyCount){.pc = pc, .id = NO_ID};
        *slot = tally->count;
    }
    return (uint32_t)(*slot - 1);
}

static int compare_pcs(const void *left, const void *right, void *blocks)
{
    uint64_t a = ((const TallyCount *)blocks)[*(const uint32_t *)left].pc;
    uint64_t b = ((const TallyCount *)blocks)[*(const uint32_t *)right].pc;
    return (a > b) - (a < b);
}

static void number_new_blocks(Tally *tally)
{
    uint32_t first = tally->id_count;
    for (size_t i = 0; i < tally->active_count; i++)
        if (tally->blocks[tally->active[i]].id == NO_ID)
            tally->index_by_id[tally->id_count++] = tally->active[i];
    if (tally->id_count == first)
        return;
    qsort_r(tally->index_by_id + first, tally->id_count - first, sizeof *tally->index_by_id,
            compare_pcs, tally->blocks);
    for (uint32_t id = first; id < tally->id_count; id++)
        tally->blocks[tally->index_by_id[id]].id = id;
}

/* Marking ids in a bitmap and reading it back is much cheaper than sorting them. */
TallyCounts tally_harvest(Tally *tally)
{
    number_new_blocks(tally);
    for (size_t i = 0; i < tally->active_count; i++) {
        uint32_t id = tally->blocks[tally->active[i]].id;
        tally->id_marks[id / 64] |= UINT64_C(1) << id % 64;
    }
    size_t count = 0;
    for (size_t word = 0; count < tally->active_count; word++) {
        HOT_INVARIANT(64 * word < tally->id_count);
        for (uint64_t marks = tally->id_marks[word]; marks; marks &= marks - 1) {
            size_t id = 64 * word + (size_t)__builtin_ctzll(marks);
            TallyCount *block = &tally->blocks[tally->index_by_id[id]];
            tally->harvest[count++] = *block;
            block->instructions = 0;
        }
        tally->id_marks[word] = 0;
    }
    tally->active_count = 0;
    return (TallyCounts){tally->harvest, count};
}

void tally_free(Tally *tally)
{
    map_free(&tally->index_by_pc);
    free(tally->blocks);
    free(tally->active);
    free(tally->index_by_id);
    free(tally->id_marks);
    free(tally->harvest);
}
