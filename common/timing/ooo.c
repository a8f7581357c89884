/* The out-of-order model: see phasekit-timing(7).
 *
 * There is no loop over cycles. Each instruction, in program order, gets the cycles in which it is
 * fetched, dispatched, issued, done and committed. That works because the oldest instruction wins
 * every resource, so none waits on a younger one. A width or a queue of N is then a bound set by
 * the instruction N places back, and the units are a calendar. */
#include "common/base/alloc.h"
#include "common/timing/frontend.h"
#include "common/timing/scheduler.h"
#include "common/timing/store_queue.h"

#include <stdlib.h>

enum { SQUASH_SIGNALS = 2 }; /* cycles to start a squash, and to report its end */

typedef struct {
    uint64_t fetch, dispatch, commit;
} Times;

/* The instruction in hand. Its times only ever grow, so they start as the last one's. */
typedef struct {
    uint64_t number;
    uint64_t fetch, dispatch, commit;
    uint64_t stall; /* cycles before its commit in which nothing committed, not yet charged */
} Flight;

typedef struct {
    Core *core;
    MemoryPort *port;
    CoreConfig config;
    Flight flight;
    Frontend frontend;
    uint64_t frontend_capacity;
    Times *history; /* a ring, by instruction number */
    uint64_t history_mask;
    uint64_t *load_vacancies; /* a ring, by load number: when its queue entry can be reused */
    uint64_t load_mask, loads;
    uint64_t fence;                /* no memory access issues earlier */
    uint64_t ready[UINT8_MAX + 1]; /* by register */
    StoreQueue stores;
    Scheduler scheduler;
} Pipeline;

static void *create(Core *core)
{
    const CoreConfig *config = &core->config;
    Pipeline *pipeline = xcalloc_aligned(1, sizeof *pipeline);
    pipeline->core = core;
    pipeline->port = core->port;
    pipeline->config = *config;
    pipeline->frontend.line = NO_LINE;
    pipeline->frontend_capacity =
        config->fetch_queue + (config->frontend_depth - 1) * config->dispatch_width;
    uint64_t reach = max_u64(max_u64(config->rob, pipeline->frontend_capacity), CORE_MAX_WIDTH);
    pipeline->history_mask = ring_size(reach) - 1;
    pipeline->history = xcalloc(ring_size(reach), sizeof(Times));
    pipeline->load_mask = ring_size(config->load_queue) - 1;
    pipeline->load_vacancies = xcalloc(ring_size(config->load_queue), sizeof(uint64_t));
    store_queue_init(&pipeline->stores, config);
    scheduler_init(&pipeline->scheduler, config);
    return pipeline;
}

static void destroy(void *state)
{
    Pipeline *pipeline = state;
    store_queue_free(&pipeline->stores);
    free(pipeline->load_vacancies);
    free(pipeline->history);
    free(pipeline);
}

HOT Times *earlier(const Pipeline *pipeline, const Flight *flight, uint64_t places)
{
    return &pipeline->history[(flight->number - places) & pipeline->history_mask];
}

HOT void delay(uint64_t *time, uint64_t until)
{
    *time = max_u64(*time, until);
}

/* A fetch group ends at the width, at a taken transfer and at the end of a line. */
HOT void fetch(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Frontend *frontend = &pipeline->frontend;
    if (!frontend_holds(frontend, pipeline->port, insn->pc)) {
        uint64_t asked =
            frontend->redirected_by ? flight->fetch : earlier(pipeline, flight, 1)->fetch;
        delay(&flight->fetch, frontend_read_line(frontend, pipeline->port, insn->pc, asked));
    }
    delay(&flight->fetch,
          max_u64(earlier(pipeline, flight, pipeline->config.fetch_width)->fetch + 1,
                  earlier(pipeline, flight, pipeline->frontend_capacity)->dispatch));
}

/* `vacancy` is when the load or store queue has room. */
HOT void dispatch(Pipeline *pipeline, Flight *flight, uint64_t vacancy)
{
    const CoreConfig *config = &pipeline->config;
    uint64_t slot = earlier(pipeline, flight, config->dispatch_width)->dispatch + 1;
    uint64_t room = max_u64(earlier(pipeline, flight, config->rob)->commit, vacancy);
    uint64_t arrival = max_u64(flight->fetch + config->frontend_depth, slot);
    delay(&flight->dispatch, max_u64(arrival, room + config->release_latency));
    flight->dispatch = scheduler_enter(&pipeline->scheduler, flight->dispatch);
}

HOT uint64_t addresses_ready(const Pipeline *pipeline, const Flight *flight, const Insn *store)
{
    const uint64_t *ready = pipeline->ready;
    return max_u64(max_u64(ready[store->sources[1]], ready[store->sources[2]]),
                   max_u64(ready[store->sources[3]], flight->dispatch));
}

HOT uint64_t operands_ready(const Pipeline *pipeline, const Flight *flight, const Insn *insn)
{
    return max_u64(pipeline->ready[insn->sources[0]], addresses_ready(pipeline, flight, insn));
}

HOT uint64_t issue(Pipeline *pipeline, const Insn *insn, uint64_t ready)
{
    return scheduler_issue(&pipeline->scheduler, &pipeline->scheduler.bookings[insn->kind], ready);
}

/* When an instruction that must not be speculative may issue. */
HOT uint64_t oldest_from(const Pipeline *pipeline, const Flight *flight)
{
    return max_u64(flight->commit + 1, pipeline->stores.last_written);
}

HOT void commit(Pipeline *pipeline, Flight *flight, const Insn *insn, uint64_t done)
{
    const CoreConfig *config = &pipeline->config;
    pipeline->ready[insn->destinations[0]] = pipeline->ready[insn->destinations[1]] = done;
    pipeline->ready[INSN_NO_REGISTER] = 0;

    uint64_t previous = flight->commit;
    uint64_t slot = earlier(pipeline, flight, config->commit_width)->commit + 1;
    delay(&flight->commit, max_u64(done + config->commit_depth, slot));
    flight->stall = flight->commit - previous - (flight->commit > previous);
    if (RARELY(pipeline->frontend.delayed)) {
        uint64_t soonest = flight->dispatch + config->commit_depth;
        uint64_t starved = min_u64(flight->stall, soonest - min_u64(soonest, previous));
        frontend_charge(&pipeline->frontend, pipeline->core, starved);
        flight->stall -= starved;
    }
    *earlier(pipeline, flight, 0) = (Times){flight->fetch, flight->dispatch, flight->commit};
}

/* How many older instructions are still in the ROB in `cycle`. Commit times are sorted. */
static uint64_t uncommitted(const Pipeline *pipeline, Flight flight, uint64_t cycle)
{
    uint64_t count = 0;
    for (uint64_t step = ring_size(pipeline->config.rob) / 2; step; step /= 2) {
        uint64_t places = count + step;
        bool held =
            (places < pipeline->config.rob) & (earlier(pipeline, &flight, places)->commit > cycle);
        count += held * step;
    }
    return count;
}

/* Sends fetch back after a wrong guess that is found in cycle `found`. The wrong path is not
 * simulated, but it has been filling the ROB, and dispatch waits until that is undone. */
HOT void squash(Pipeline *pipeline, Flight *flight, uint64_t found)
{
    const CoreConfig *config = &pipeline->config;
    frontend_redirect(&pipeline->frontend, STACK_BRANCH);
    flight->fetch = found + config->redirect_latency;
    if (config->squash_width == 0)
        return;
    uint64_t wrong = min_u64((found - flight->dispatch) * config->dispatch_width,
                             config->rob - uncommitted(pipeline, *flight, found));
    uint64_t cycles = (wrong + config->squash_width - 1) / config->squash_width;
    delay(&flight->dispatch, found + cycles + SQUASH_SIGNALS + config->release_latency);
}

HOT void run_compute(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    const Booking *booking = &pipeline->scheduler.bookings[insn->kind];
    dispatch(pipeline, flight, 0);
    uint64_t ready = operands_ready(pipeline, flight, insn);
    uint64_t issued = RARELY(booking->occupancy > 1)
                          ? scheduler_issue_unpipelined(&pipeline->scheduler, booking, ready)
                          : issue(pipeline, insn, ready);
    commit(pipeline, flight, insn, issued + booking->latency);
}

HOT void run_control(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    Prediction prediction = branch_unit_predict(&pipeline->core->branches, insn);
    dispatch(pipeline, flight, 0);
    uint64_t done = issue(pipeline, insn, operands_ready(pipeline, flight, insn)) + 1;
    commit(pipeline, flight, insn, done);
    if (!RARELY(prediction != PREDICTED)) {
        flight->fetch += insn->flags & INSN_TAKEN;
    } else if (prediction == MISPREDICTED) {
        squash(pipeline, flight, done);
    } else {
        frontend_redirect(&pipeline->frontend, STACK_BRANCH);
        flight->fetch += DECODE_REDIRECT;
    }
}

/* The load ran ahead of a store that it conflicts with: it is fetched and dispatched again. */
HOT void replay_load(Pipeline *pipeline, Flight *flight, const Insn *insn, const Store *passed)
{
    Frontend *frontend = &pipeline->frontend;
    pipeline->core->order_violations++;
    store_queue_learn(&pipeline->stores, insn->pc, passed);
    squash(pipeline, flight, passed->executed);
    flight->fetch = frontend_read_line(frontend, pipeline->port, insn->pc, flight->fetch);
    frontend->redirected_by = STACK_BASE;
    delay(&flight->dispatch, flight->fetch + pipeline->config.frontend_depth);
}

/* Moves *issued on until the load is in order. Returns a store that forwards to it, or NULL. */
HOT const Store *order_load(Pipeline *pipeline, Flight *flight, const Insn *insn, uint64_t *issued)
{
    for (;;) {
        StoreMatch match = store_queue_search(&pipeline->stores, insn, *issued);
        if (!match.passed && (!match.overlap || store_covers(match.overlap, insn)))
            return match.overlap;
        if (match.passed && pipeline->stores.disambiguation == DISAMBIGUATION_STORE_SETS)
            replay_load(pipeline, flight, insn, match.passed);
        uint64_t retry = match.passed ? match.passed->executed : match.overlap->written;
        *issued = issue(pipeline, insn, max_u64(retry, flight->dispatch));
    }
}

HOT uint64_t access_ready(Pipeline *pipeline, const Flight *flight, const Insn *insn)
{
    uint64_t held = max_u64(store_queue_hold(&pipeline->stores, insn->pc), pipeline->fence);
    return max_u64(operands_ready(pipeline, flight, insn), held);
}

HOT void run_load(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    uint64_t *vacancies = pipeline->load_vacancies, number = pipeline->loads++;
    dispatch(pipeline, flight,
             vacancies[(number - pipeline->config.load_queue) & pipeline->load_mask]);
    uint64_t ready =
        max_u64(access_ready(pipeline, flight, insn), pipeline->stores.addresses_known);
    uint64_t issued = issue(pipeline, insn, ready);
    const Store *forwarder = NULL;
    if (store_queue_may_match(&pipeline->stores, insn, issued))
        forwarder = order_load(pipeline, flight, insn, &issued);
    MemoryResult access = memory_load(pipeline->port, insn, issued);
    if (forwarder)
        access = (MemoryResult){.ready = issued + pipeline->config.forward_latency};
    scheduler_leave(&pipeline->scheduler, access.ready);
    commit(pipeline, flight, insn, access.ready);
    core_charge_access(pipeline->core, access, access.ready - issued, flight->stall);
    vacancies[number & pipeline->load_mask] = flight->commit + 1;
}

/* A store writes the cache after it commits, and delays only those that wait for its entry. */
HOT void run_store(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    StoreQueue *stores = &pipeline->stores;
    const Store *evicted = store_queue_oldest(stores);
    uint64_t unhindered = flight->dispatch;
    dispatch(pipeline, flight, evicted->written);
    if (RARELY(stores->disambiguation == DISAMBIGUATION_WAIT))
        delay(&stores->addresses_known, addresses_ready(pipeline, flight, insn) + 1);
    uint64_t executed = issue(pipeline, insn, access_ready(pipeline, flight, insn)) + 1;
    scheduler_leave(&pipeline->scheduler, executed);
    commit(pipeline, flight, insn, executed);
    if (evicted->written > unhindered)
        core_charge(pipeline->core, STACK_DATA + evicted->level, evicted->written - unhindered,
                    flight->stall);
    store_queue_add(stores, insn, executed, memory_store(pipeline->port, insn, flight->commit + 1));
}

/* Atomics, fences and serializing instructions wait until they are the oldest. */
HOT void run_ordered(Pipeline *pipeline, Flight *flight, const Insn *insn)
{
    dispatch(pipeline, flight, 0);
    uint64_t ready = max_u64(operands_ready(pipeline, flight, insn), oldest_from(pipeline, flight));
    uint64_t issued = issue(pipeline, insn, ready);
    if (insn->kind == INSN_ATOMIC) {
        MemoryResult access = memory_store(pipeline->port, insn, issued);
        scheduler_leave(&pipeline->scheduler, access.ready);
        commit(pipeline, flight, insn, access.ready);
        flight->stall =
            core_charge_access(pipeline->core, access, access.ready - issued, flight->stall);
        pipeline->fence = access.ready;
    } else {
        commit(pipeline, flight, insn, issued + 1);
        pipeline->fence = issued + 1;
    }
    pipeline->core->stack[STACK_SYNC] += flight->stall;
    if (insn->kind == INSN_SERIALIZE)
        delay(&flight->dispatch, flight->commit + pipeline->config.release_latency);
}

static void run(void *state, InsnBatch batch)
{
    Pipeline *pipeline = state;
    Flight flight = pipeline->flight;
    for (const Insn *insn = batch.records; insn < batch.records + batch.count; insn++) {
        fetch(pipeline, &flight, insn);
        if (insn->kind < INSN_FENCE)
            run_compute(pipeline, &flight, insn);
        else if (insn->kind == INSN_LOAD)
            run_load(pipeline, &flight, insn);
        else if (insn_is_control(insn))
            run_control(pipeline, &flight, insn);
        else if (insn->kind == INSN_STORE)
            run_store(pipeline, &flight, insn);
        else
            run_ordered(pipeline, &flight, insn);
        flight.number++;
    }
    pipeline->flight = flight;
    pipeline->core->time = flight.commit;
}

static void resume(void *state)
{
    Pipeline *pipeline = state;
    pipeline->flight.commit = pipeline->core->time;
    delay(&pipeline->flight.fetch, pipeline->core->time);
    frontend_redirect(&pipeline->frontend, STACK_SYNC);
    scheduler_forget_before(&pipeline->scheduler, pipeline->core->time);
}

const Model ooo_model = {"ooo", create, destroy, run, resume};
