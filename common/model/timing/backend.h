/* All that the timing models do alike: reading lines of code, registers, loads and stores, and
 * charging stalls to the CPI stack. A model supplies the cycles of dispatch, issue and commit.
 *
 * A stall is a cycle in which nothing commits. It is charged to what held up the next instruction
 * to commit. The holder owns a Backend and releases it with backend_free. Only allocation fails. */
#ifndef PHASEKIT_TIMING_BACKEND_H
#define PHASEKIT_TIMING_BACKEND_H

#include "common/model/timing/registers.h"
#include "common/model/timing/store_queue.h"
#include "common/model/timing/wrong_path.h"

/* The fetch buffer, which holds one line. */
typedef struct {
    uint64_t line;
    unsigned line_shift;
    StackPart redirected_by; /* STACK_BASE while fetch follows its predictions */
    bool delayed;            /* the instruction in hand waited for a redirect, or for these: */
    uint64_t miss_cycles, tlb_cycles;
} FetchBuffer;

typedef struct {
    Core *core;
    MemoryPort *port;
    CoreConfig config;
    FetchBuffer buffer;
    uint64_t charged; /* stalls are accounted for up to this cycle, or the last commit */
    uint64_t fence;   /* no memory access issues earlier */
    Vacancies loads;
    const Insn *batch;                     /* the first record of the batch in hand */
    uint32_t conflict;                     /* nonzero if the load in hand changed a store set */
    StoreSet store_set;                    /* of the store in hand */
    uint64_t set_executed[1 + STORE_SETS]; /* the latest store of each */
    uint64_t ready[UINT8_MAX + 1];         /* by register */
    WrongPath wrong_path;
    StoreQueue stores;
} Backend;

/* The backend must be all zero bytes. */
void backend_init(Backend *backend, Core *core);
void backend_free(Backend *backend);

/* Fetch */

HOT bool backend_holds_line(const Backend *backend, uint64_t pc)
{
    return pc >> backend->buffer.line_shift == backend->buffer.line;
}

/* The wrong path has taken the fetch buffer elsewhere, so the line must be read again. */
HOT void backend_redirect(Backend *backend, StackPart cause)
{
    backend->buffer.line = NEVER;
    backend->buffer.redirected_by = cause;
}

/* Returns the cycle from which fetch goes on after a branch found in `resolved` to be wrong. */
HOT uint64_t backend_mispredict(Backend *backend, uint64_t dispatched, uint64_t resolved)
{
    wrong_path_begin(&backend->wrong_path, &backend->config, dispatched, resolved);
    backend_redirect(backend, STACK_BRANCH);
    return resolved + backend->config.redirect_latency;
}

/* Asks for a line in `cycle`, and returns when fetch can go on. The I-cache is pipelined, so only
 * a redirect pays for more than one cycle of a hit. */
HOT uint64_t backend_read_line(Backend *backend, const Insn *insn, uint64_t cycle)
{
    FetchBuffer *buffer = &backend->buffer;
    uint64_t hit = cycle + backend->port->sides[SIDE_CODE].hit_latency;
    MemoryResult result = memory_fetch(backend->port, insn->pc, cycle);
    buffer->line = insn->pc >> buffer->line_shift;
    buffer->miss_cycles = result.ready - hit;
    buffer->tlb_cycles = result.tlb_cycles;
    buffer->delayed = buffer->miss_cycles | buffer->redirected_by;
    return (buffer->redirected_by ? hit : cycle + 1) + buffer->miss_cycles;
}

/* Call before each instruction. */
HOT void backend_begin(Backend *backend, const Insn *insn)
{
    if (RARELY(backend->wrong_path.left))
        wrong_path_follow(&backend->wrong_path, backend->ready, insn);
}

/* Commit */

/* The commits of the last instruction and of the one in hand. */
typedef struct {
    uint64_t previous, commit;
} Gap;

void backend_charge_fetch(Backend *backend, uint64_t dispatched, Gap gap);

/* Call for each instruction, before any other charge. */
HOT void backend_commit(Backend *backend, const Insn *insn, uint64_t dispatched, uint64_t done,
                        Gap gap)
{
    set_destinations(backend->ready, insn, done);
    if (RARELY(backend->buffer.delayed))
        backend_charge_fetch(backend, dispatched, gap);
}

/* Charges up to `cycles` of what is left of the stall before a commit. */
HOT void backend_charge(Backend *backend, StackPart part, uint64_t cycles, Gap gap)
{
    uint64_t from = max_u64(gap.previous, backend->charged);
    uint64_t charge = min_u64(cycles, gap.commit - from - (gap.commit > from));
    backend->core->stack[part] += charge;
    backend->charged = from + charge;
}

HOT void backend_charge_access(Backend *backend, MemoryResult access, uint64_t issued, Gap gap)
{
    if (RARELY(access.tlb_cycles))
        backend_charge(backend, STACK_TLB, access.tlb_cycles, gap);
    backend_charge(backend, STACK_DATA + access.level, access.ready - issued - access.tlb_cycles,
                   gap);
}

/* Loads and stores */

/* What the stores in flight do to a load. */
typedef struct {
    uint64_t issue;      /* when it can issue for the last time */
    uint64_t redispatch; /* 0, unless it passed a store that it conflicts with, and was refetched */
    bool forwarded;
} LoadOrder;

LoadOrder backend_order_load_slowly(Backend *backend, const Insn *load, uint64_t issue);

HOT LoadOrder backend_order_load(Backend *backend, const Insn *load, uint64_t issue)
{
    if (store_queue_may_match(&backend->stores, load, issue))
        return backend_order_load_slowly(backend, load, issue);
    return (LoadOrder){.issue = issue};
}

HOT uint64_t backend_record(const Backend *backend, const Insn *insn)
{
    return backend->core->records + (uint64_t)(insn - backend->batch);
}

HOT void backend_count_access(Backend *backend, const Insn *insn)
{
    table_count_use(&backend->core->store_sets.table, store_slot_of(insn));
}

/* The cycle until which fences and the disambiguation policy hold a load back. */
HOT uint64_t backend_hold_load(Backend *backend, const Insn *load)
{
    backend->conflict = 0;
    backend_count_access(backend, load);
    StoreSet set = store_sets_see(&backend->core->store_sets, load, false,
                                  backend_record(backend, load), &backend->conflict);
    return max_u64(max_u64(backend->fence, backend->stores.addresses_known),
                   backend->set_executed[set]);
}

HOT uint64_t backend_hold_store(Backend *backend, const Insn *store, uint64_t dispatched)
{
    if (RARELY(backend->config.disambiguation == DISAMBIGUATION_WAIT))
        delay(&backend->stores.addresses_known,
              latest_address(backend->ready, store, dispatched) + 1);
    backend_count_access(backend, store);
    backend->store_set = store_sets_see(&backend->core->store_sets, store, true,
                                        backend_record(backend, store), &backend->conflict);
    return max_u64(backend->fence, backend->set_executed[backend->store_set]);
}

/* A forwarded load visits the cache too, so that its contents do not depend on timing. */
HOT MemoryResult backend_load(Backend *backend, const Insn *load, LoadOrder order)
{
    WrongPath *path = &backend->wrong_path;
    MemoryResult access = RARELY(path->load_start)
                              ? wrong_path_load(path, backend->port, load, order.issue)
                              : memory_load(backend->port, load, order.issue);
    wrong_path_note_load(path, load);
    if (order.forwarded)
        return (MemoryResult){.ready = order.issue + backend->config.forward_latency};
    return access;
}

HOT void backend_retire_load(Backend *backend, MemoryResult access, uint64_t issued, Gap gap)
{
    backend_charge_access(backend, access, issued, gap);
    vacancies_add(&backend->loads, gap.commit + 1);
}

/* A store writes the cache after it commits, and delays only the one that waits for its entry,
 * which could otherwise have dispatched in cycle `unhindered`. */
HOT void backend_retire_store(Backend *backend, const Insn *store, uint64_t unhindered,
                              uint64_t executed, Gap gap)
{
    const Store *oldest = store_queue_oldest(&backend->stores);
    if (RARELY(oldest->written > unhindered))
        backend_charge(backend, STACK_DATA + oldest->level, oldest->written - unhindered, gap);
    backend->set_executed[backend->store_set] = executed;
    backend->set_executed[0] = 0;
    store_queue_add(&backend->stores, store, executed,
                    memory_store(backend->port, store, gap.commit + 1));
}

/* Atomics, fences and serializing instructions */

/* They issue once the window and the store queue have drained. */
HOT uint64_t backend_drained(const Backend *backend, uint64_t last_commit)
{
    return max_u64(last_commit + 1, backend->stores.last_written);
}

MemoryResult backend_run_ordered(Backend *backend, const Insn *insn, uint64_t issued);
void backend_retire_ordered(Backend *backend, const Insn *insn, MemoryResult result,
                            uint64_t issued, Gap gap);

#endif
