/* Instructions per basic block, between harvests. A zeroed Tally is empty.
 *
 * Blocks are held by index, in the order in which the engine met them. That order depends on the
 * engine, so the ids that a harvest reports are given separately. */
#ifndef PHASEKIT_BLOCKS_TALLY_H
#define PHASEKIT_BLOCKS_TALLY_H

#include "common/base/map.h"

/* A basic block runs from the instruction after a branch, jump or system call, taken or not, up to
 * and including the next of them. It is named by its first pc, so blocks may overlap. */
typedef struct {
    uint64_t pc;
    uint64_t instructions;
    uint32_t id; /* dense from 0: each harvest numbers its new blocks in order of pc */
} TallyCount;

typedef struct {
    const TallyCount *blocks; /* by rising id; the engine's, and valid until the next harvest */
    size_t count;
} TallyCounts;

typedef struct {
    uint64_t pc;
    uint32_t index;
} TallyName;

/* What each harvest visits at random is kept in narrow arrays, to fit the host's caches. */
typedef struct {
    Map index_by_pc;              /* holds index + 1 */
    uint64_t *pcs, *instructions; /* by index, as is the next */
    uint32_t *ids;
    size_t count, capacity;
    uint32_t *active; /* indices of the blocks whose count is not 0 */
    size_t active_count;
    TallyName *names; /* by id */
    uint32_t id_count;
    uint64_t *id_marks; /* a bit per id, set only during a harvest */
    TallyCount *harvest;
} Tally;

/* The index of the block that starts at `pc`. */
uint32_t tally_block(Tally *tally, uint64_t pc);
TallyCounts tally_harvest(Tally *tally);
void tally_free(Tally *tally);

static inline void tally_add(Tally *tally, uint32_t index, uint64_t instructions)
{
    /* Written without a branch, which would be taken at random; `active` has a spare place. */
    tally->active[tally->active_count] = index;
    tally->active_count += tally->instructions[index] == 0 && instructions != 0;
    tally->instructions[index] += instructions;
}

#endif
