/* Functional warming. Whether a record is an access is too hard for the host to predict, so a
 * first pass without branches lists the fetches and the data accesses, and tight loops follow. */
#include "common/base/number.h"
#include "common/memory/memory.h"

enum { CHUNK = 512 };

/* Records in program order. */
typedef struct {
    const Insn *records[CHUNK];
    const Insn **next, **end;
} List;

static void list_accesses(MemoryPort *port, const Insn *first, const Insn *end, List *lists)
{
    const Insn **fetches = lists[SIDE_CODE].next = lists[SIDE_CODE].records;
    const Insn **data = lists[SIDE_DATA].next = lists[SIDE_DATA].records;
    uint64_t last_line = port->last_warmed_fetch, line_mask = UINT64_MAX << port->line_shift;
    for (const Insn *insn = first; insn < end; insn++) {
        uint64_t line = insn->pc & line_mask;
        *fetches = *data = insn;
        fetches += line != last_line;
        data += insn_is_memory(insn);
        last_line = line;
    }
    port->last_warmed_fetch = last_line;
    lists[SIDE_CODE].end = fetches;
    lists[SIDE_DATA].end = data;
}

static inline MemoryAccess access_of(const Insn *insn, uint8_t side)
{
    if (side == SIDE_CODE)
        return (MemoryAccess){insn->pc, insn->pc, MEMORY_UNTIMED, 1, side, false};
    return (MemoryAccess){insn->pc,       insn->address,
                          MEMORY_UNTIMED, memory_access_size(insn),
                          side,           insn->kind != INSN_LOAD};
}

/* Performs the list's hits up to its next access that may miss, and returns that one's record, or
 * `none` at the end of the list. */
static inline const Insn *run_hits(MemoryPort *port, List *list, uint8_t side, const Insn *none)
{
    for (const Insn **next = list->next, **end = list->end; next < end; next++) {
        MemoryAccess access = access_of(*next, side);
        if (!memory_hit_quickly(port, &access)) {
            list->next = next + 1;
            return *next;
        }
    }
    return none;
}

/* A hit touches only its own side's L1 and TLB, so either side may run ahead through its hits. The
 * other accesses can meet in the lower levels, and are merged back into program order. */
static void warm_chunk(MemoryPort *port, const Insn *first, const Insn *end)
{
    List lists[SIDES];
    list_accesses(port, first, end, lists);
    const Insn *fetch = run_hits(port, &lists[SIDE_CODE], SIDE_CODE, end);
    const Insn *data = run_hits(port, &lists[SIDE_DATA], SIDE_DATA, end);
    while (fetch != end || data != end) {
        MemoryAccess access =
            fetch <= data ? access_of(fetch, SIDE_CODE) : access_of(data, SIDE_DATA);
        memory_access_slowly(port, &access);
        if (fetch <= data)
            fetch = run_hits(port, &lists[SIDE_CODE], SIDE_CODE, end);
        else
            data = run_hits(port, &lists[SIDE_DATA], SIDE_DATA, end);
    }
}

__attribute__((flatten)) void memory_warm(MemoryPort *port, InsnBatch batch)
{
    for (size_t done = 0; done < batch.count; done += CHUNK)
        warm_chunk(port, batch.records + done, batch.records + min_u64(batch.count, done + CHUNK));
}
