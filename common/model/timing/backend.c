#include "common/model/timing/backend.h"

#include <stdlib.h>

void backend_init(Backend *backend, Core *core)
{
    backend->core = core;
    backend->port = core->port;
    backend->config = core->config;
    backend->buffer = (FetchBuffer){.line = NEVER, .line_shift = core->port->line_shift};
    backend->loads = vacancies_create(core->config.load_queue);
    store_queue_init(&backend->stores, &core->config);
}

void backend_free(Backend *backend)
{
    free(backend->loads.items);
    store_queue_free(&backend->stores);
}

/* The front end answers only for the cycles in which the window was empty. */
void backend_charge_fetch(Backend *backend, uint64_t dispatched, Gap gap)
{
    FetchBuffer *buffer = &backend->buffer;
    uint64_t soonest = dispatched + 1 + backend->config.commit_depth;
    Gap empty = {gap.previous, max_u64(gap.previous, min_u64(soonest, gap.commit))};
    backend_charge(backend, STACK_TLB, buffer->tlb_cycles, empty);
    backend_charge(backend, STACK_FETCH, buffer->miss_cycles - buffer->tlb_cycles, empty);
    backend_charge(backend, buffer->redirected_by, NEVER, empty);
    buffer->redirected_by = STACK_BASE;
    buffer->delayed = false;
}

LoadOrder backend_order_load_slowly(Backend *backend, const Insn *load, uint64_t issue)
{
    LoadOrder order = {.issue = issue};
    const Store *store = store_queue_search(&backend->stores, load, issue);
    if (!store)
        return order;
    /* A load looks in the queue one cycle after it issues. */
    if (store->executed > issue + 1) {
        order.issue = store->executed;
        if (backend->conflict) {
            backend->core->order_violations++;
            order.issue += backend->config.redirect_latency +
                           backend->port->sides[SIDE_CODE].hit_latency +
                           backend->config.frontend_depth;
            order.redispatch = order.issue;
        }
    }
    if (store_covers(store, load))
        order.forwarded = store->written > order.issue;
    else
        delay(&order.issue, store->written);
    return order;
}

MemoryResult backend_run_ordered(Backend *backend, const Insn *insn, uint64_t issued)
{
    MemoryResult result = {.ready = issued + 1};
    if (insn->kind == INSN_ATOMIC) {
        backend_count_access(backend, insn);
        result = memory_store(backend->port, insn, issued);
    }
    backend->fence = result.ready;
    return result;
}

void backend_retire_ordered(Backend *backend, const Insn *insn, MemoryResult result,
                            uint64_t issued, Gap gap)
{
    if (insn->kind == INSN_ATOMIC)
        backend_charge_access(backend, result, issued, gap);
    backend_charge(backend, STACK_SYNC, NEVER, gap);
}
