/* The out-of-order model: see phasekit-timing(7).
 *
 * There is no loop over cycles. Each instruction, in program order, gets the cycles in which it is
 * fetched, dispatched, issued, done and committed. That works because the oldest instruction wins
 * every resource, so none waits on a younger one. A width or a queue of N is then a bound set by
 * the instruction N places back, and the units are a calendar. */
#include "common/model/timing/backend.h"
#include "common/model/timing/scheduler.h"
#include "common/model/timing/vector.h"

#include <stdlib.h>

typedef struct {
    uint64_t fetch, dispatch, commit;
} Times;

/* The instruction in hand. Its times only ever grow, so they start as the last one's. */
typedef struct {
    Times *slot; /* in the history */
    uint64_t fetch, dispatch, commit;
} Flight;

typedef struct {
    Backend backend;
    Flight flight; /* between batches */
    History history;
    /* Distances in the history, as byte offsets: */
    ptrdiff_t fetch_width, dispatch_width, commit_width, rob, frontend;
    Scheduler scheduler;
} Pipeline;

static void *create(Core *core)
{
    const CoreConfig *config = &core->config;
    Pipeline *pipeline = xcalloc_aligned(1, sizeof *pipeline);
    uint64_t frontend = config->fetch_queue + (config->frontend_depth - 1) * config->dispatch_width;
    uint64_t reach = max_u64(max_u64(config->rob, frontend), CORE_MAX_WIDTH);
    pipeline->flight.slot = history_init(&pipeline->history, reach, sizeof(Times));
    pipeline->fetch_width = history_offset(config->fetch_width, sizeof(Times));
    pipeline->dispatch_width = history_offset(config->dispatch_width, sizeof(Times));
    pipeline->commit_width = history_offset(config->commit_width, sizeof(Times));
    pipeline->rob = history_offset(config->rob, sizeof(Times));
    pipeline->frontend = history_offset(frontend, sizeof(Times));
    backend_init(&pipeline->backend, core);
    scheduler_init(&pipeline->scheduler, config);
    return pipeline;
}

static void destroy(void *state)
{
    Pipeline *pipeline = state;
    backend_free(&pipeline->backend);
    free(pipeline->history.items);
    free(pipeline);
}

HOT const Times *earlier(const Flight *flight, ptrdiff_t offset)
{
    return (const Times *)((const char *)flight->slot + offset);
}

/* A fetch group ends at the width, at a taken transfer and at the end of a line. */
HOT void fetch(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    if (!backend_holds_line(backend, insn->pc)) {
        uint64_t asked = backend->buffer.redirected_by ? flight->fetch : flight->slot[-1].fetch;
        delay(&flight->fetch, backend_read_line(backend, insn, asked));
    }
    delay(&flight->fetch, max_u64(earlier(flight, pipeline->fetch_width)->fetch + 1,
                                  earlier(flight, pipeline->frontend)->dispatch));
}

/* `vacancy` is when the load or store queue has room. */
HOT void dispatch(Pipeline *pipeline, Flight *flight, uint64_t vacancy)
{
    const CoreConfig *config = &pipeline->backend.config;
    uint64_t slot = earlier(flight, pipeline->dispatch_width)->dispatch + 1;
    uint64_t room = max_u64(earlier(flight, pipeline->rob)->commit, vacancy);
    uint64_t arrival = max_u64(flight->fetch + config->frontend_depth, slot);
    delay(&flight->dispatch, max_u64(arrival, room + config->release_latency));
    flight->dispatch = scheduler_enter(&pipeline->scheduler, flight->dispatch);
}

HOT uint64_t issue(Pipeline *pipeline, const Insn *insn, uint64_t earliest)
{
    uint64_t ready = latest_source(pipeline->backend.ready, insn, earliest);
    const Booking *booking = &pipeline->scheduler.bookings[insn->kind];
    if (RARELY((booking->occupancy - 1) | insn->vector_bytes))
        return scheduler_issue_passes(&pipeline->scheduler, booking, ready,
                                      vector_passes(&pipeline->backend.config, insn));
    return scheduler_issue(&pipeline->scheduler, booking, ready);
}

HOT Gap commit(Pipeline *pipeline, Flight *flight, const Insn *insn, uint64_t done)
{
    uint64_t previous = flight->commit, slot = earlier(flight, pipeline->commit_width)->commit + 1;
    delay(&flight->commit, max_u64(done + pipeline->backend.config.commit_depth, slot));
    *flight->slot = (Times){flight->fetch, flight->dispatch, flight->commit};
    Gap gap = {previous, flight->commit};
    backend_commit(&pipeline->backend, insn, flight->dispatch, done, gap);
    return gap;
}

/* Returns the cycle of its result. */
HOT uint64_t run_compute(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    dispatch(pipeline, flight, 0);
    uint64_t done =
        issue(pipeline, insn, flight->dispatch) + pipeline->scheduler.bookings[insn->kind].latency;
    commit(pipeline, flight, insn, done);
    return done;
}

HOT void run_control(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    uint64_t resolved = run_compute(pipeline, flight, insn);
    Prediction prediction = branch_unit_predict(&backend->core->branches, insn);
    if (!RARELY(prediction != PREDICTED)) {
        flight->fetch += insn->flags & INSN_TAKEN;
    } else if (prediction == MISPREDICTED) {
        flight->fetch = backend_mispredict(backend, flight->dispatch, resolved);
    } else {
        backend_redirect(backend, STACK_BRANCH);
        flight->fetch += DECODE_REDIRECT;
    }
}

HOT void run_load(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    dispatch(pipeline, flight, vacancies_next(&backend->loads));
    uint64_t issued =
        issue(pipeline, insn, max_u64(flight->dispatch, backend_hold_load(backend, insn)));
    LoadOrder order = backend_order_load(backend, insn, issued);
    if (RARELY(order.issue != issued)) {
        order.issue = issue(pipeline, insn, order.issue);
        if (order.redispatch) {
            flight->dispatch = order.redispatch;
            flight->fetch = order.redispatch - backend->config.frontend_depth;
        }
    }
    MemoryResult access = backend_load(backend, insn, order);
    if (RARELY(vector_follows_load(insn)))
        delay(&access.ready, backend->ready[insn[-1].destinations[0]]);
    scheduler_leave(&pipeline->scheduler, access.ready);
    backend_retire_load(backend, access, order.issue, commit(pipeline, flight, insn, access.ready));
}

HOT void run_store(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    uint64_t unhindered = flight->dispatch;
    dispatch(pipeline, flight, store_queue_oldest(&backend->stores)->written);
    uint64_t held = backend_hold_store(backend, insn, flight->dispatch);
    uint64_t executed = issue(pipeline, insn, max_u64(flight->dispatch, held)) + 1;
    scheduler_leave(&pipeline->scheduler, executed);
    backend_retire_store(backend, insn, unhindered, executed,
                         commit(pipeline, flight, insn, executed));
}

HOT void run_ordered(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    dispatch(pipeline, flight, 0);
    uint64_t issued =
        issue(pipeline, insn, max_u64(flight->dispatch, backend_drained(backend, flight->commit)));
    MemoryResult result = backend_run_ordered(backend, insn, issued);
    if (insn_is_memory(insn))
        scheduler_leave(&pipeline->scheduler, result.ready);
    backend_retire_ordered(backend, insn, result, issued,
                           commit(pipeline, flight, insn, result.ready));
    if (insn->kind == INSN_SERIALIZE)
        flight->dispatch = flight->commit + backend->config.release_latency;
}

static void run(void *state, InsnBatch batch)
{
    Pipeline *pipeline = state;
    Flight flight = pipeline->flight;
    pipeline->backend.batch = batch.records;
    for (const Insn *insn = batch.records; insn < batch.records + batch.count; insn++) {
        backend_begin(&pipeline->backend, insn);
        fetch(pipeline, &flight, insn);
        if (insn_only_computes(insn))
            run_compute(pipeline, &flight, insn);
        else if (insn->kind == INSN_LOAD)
            run_load(pipeline, &flight, insn);
        else if (insn_is_control(insn))
            run_control(pipeline, &flight, insn);
        else if (insn->kind == INSN_STORE)
            run_store(pipeline, &flight, insn);
        else
            run_ordered(pipeline, &flight, insn);
        flight.slot = history_next(&pipeline->history, flight.slot + 1);
    }
    pipeline->flight = flight;
    pipeline->backend.core->time = flight.commit;
}

static void resume(void *state)
{
    Pipeline *pipeline = state;
    uint64_t time = pipeline->backend.core->time;
    pipeline->flight.commit = time;
    delay(&pipeline->flight.fetch, time);
    backend_redirect(&pipeline->backend, STACK_SYNC);
    scheduler_forget_before(&pipeline->scheduler, time);
}

const Model ooo_model = {"ooo", create, destroy, run, resume};
