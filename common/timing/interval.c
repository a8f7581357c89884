/* Interval simulation (Genbrugge et al., 2010, section 3): see phasekit-timing(7).
 *
 * Instructions dispatch at the effective rate, which Little's law gives from the critical path of
 * the old window, until a miss event interrupts them and empties the old window.
 *
 * The paper scans the window behind a long-latency load for events that the load hides. Here that
 * scan is spread out: dispatch carries on under the load, and waits for it only once the window is
 * full. Whatever does not depend on the load has then had its penalty inside the load's. So no
 * instruction is needed before its turn, and a batch may end anywhere. */
#include "common/base/alloc.h"
#include "common/timing/frontend.h"
#include "common/timing/store_queue.h"

#include <stdlib.h>

/* Rates are fractions of a cycle, so clocks count ticks. */
enum { TICK_BITS = 12, CYCLE = 1 << TICK_BITS };

/* The instructions dispatched since the last miss event, up to a ROB of them, as pure data flow.
 * Its times, in cycles, are its own: only their differences mean anything. */
typedef struct {
    uint64_t head_time, tail_time;
} OldWindow;

typedef struct {
    uint64_t ready; /* the core's cycle */
    uint64_t flow;  /* the old window's */
} Value;

/* What changes with every instruction. The loop works on a local copy. */
typedef struct {
    uint64_t number;
    uint64_t now;     /* the tick of dispatch */
    uint64_t arrival; /* the tick from which fetch lets the next instruction dispatch */
    uint64_t retired; /* the tick of commit */
    uint64_t stall;   /* cycles before that in which nothing committed, not yet charged */
    uint64_t blocked; /* the tick from which all long-latency loads so far have left the window */
    OldWindow old;
} Clocks;

typedef struct {
    uint64_t flow;    /* when it issues in the old window */
    uint64_t blocked; /* Clocks.blocked after it */
    uint64_t retired;
} Slot;

typedef struct {
    Unit unit;
    uint32_t latency;
    uint64_t ticks; /* of its kind of unit, all of them together */
} Cost;

typedef struct {
    Core *core;
    MemoryPort *port;
    CoreConfig config;
    Clocks clocks;
    Frontend frontend;
    uint64_t dispatch_ticks, fetch_ticks, rob_ticks; /* the reciprocals of widths and the size */
    uint64_t fetch_slack;                            /* the ticks that fetch can run ahead */
    uint64_t queue_cycles; /* that dispatch takes to fill the issue queue */
    Slot *window;          /* a ring, by instruction number */
    uint64_t window_mask;
    uint64_t *load_vacancies, load_mask, loads;
    uint64_t *queue_vacancies, queue_mask, waiters;
    uint64_t fence;
    uint64_t unit_free[UNIT_COUNT];
    Cost costs[INSN_KIND_COUNT];
    Value registers[UINT8_MAX + 1];
    uint64_t stored_flow[STORE_BUCKETS];
    StoreQueue stores;
} Pipeline;

static void *create(Core *core)
{
    const CoreConfig *config = &core->config;
    Pipeline *pipeline = xcalloc_aligned(1, sizeof *pipeline);
    pipeline->core = core;
    pipeline->port = core->port;
    pipeline->config = *config;
    pipeline->frontend.line = NO_LINE;
    uint64_t width =
        min_u64(config->dispatch_width, min_u64(config->issue_width, config->commit_width));
    pipeline->dispatch_ticks = CYCLE / width;
    pipeline->fetch_ticks = CYCLE / config->fetch_width;
    pipeline->rob_ticks = CYCLE * CYCLE / config->rob;
    pipeline->fetch_slack = config->fetch_queue * pipeline->dispatch_ticks;
    pipeline->queue_cycles = config->issue_queue / width / 2;
    pipeline->clocks.arrival = config->frontend_depth * CYCLE;
    pipeline->window_mask = ring_size(config->rob) - 1;
    pipeline->window = xcalloc(ring_size(config->rob), sizeof(Slot));
    pipeline->load_mask = ring_size(config->load_queue) - 1;
    pipeline->load_vacancies = xcalloc(ring_size(config->load_queue), sizeof(uint64_t));
    pipeline->queue_mask = ring_size(config->issue_queue) - 1;
    pipeline->queue_vacancies = xcalloc(ring_size(config->issue_queue), sizeof(uint64_t));
    for (InsnKind kind = 0; kind < INSN_KIND_COUNT; kind++) {
        Operation operation = core_operation(config, kind);
        pipeline->costs[kind] = (Cost){operation.unit, operation.latency,
                                       operation.occupancy * CYCLE / config->units[operation.unit]};
    }
    store_queue_init(&pipeline->stores, config);
    return pipeline;
}

static void destroy(void *state)
{
    Pipeline *pipeline = state;
    store_queue_free(&pipeline->stores);
    free(pipeline->queue_vacancies);
    free(pipeline->load_vacancies);
    free(pipeline->window);
    free(pipeline);
}

HOT void delay(uint64_t *time, uint64_t until)
{
    *time = max_u64(*time, until);
}

HOT Slot *earlier(const Pipeline *pipeline, const Clocks *clocks, uint64_t places)
{
    return &pipeline->window[(clocks->number - places) & pipeline->window_mask];
}

HOT void empty_old_window(Clocks *clocks)
{
    clocks->old.head_time = clocks->old.tail_time;
}

HOT void end_fetch_group(const Pipeline *pipeline, Clocks *clocks)
{
    uint64_t behind = clocks->now - min_u64(clocks->now, pipeline->fetch_slack);
    clocks->arrival = (max_u64(clocks->arrival, behind) + CYCLE - 1) / CYCLE * CYCLE;
}

HOT void redirect(Pipeline *pipeline, Clocks *clocks, uint64_t cycle, StackPart cause)
{
    frontend_redirect(&pipeline->frontend, cause);
    clocks->arrival = (cycle + pipeline->config.frontend_depth) * CYCLE;
}

HOT void read_line(Pipeline *pipeline, Clocks *clocks, uint64_t pc)
{
    Frontend *frontend = &pipeline->frontend;
    uint64_t depth = pipeline->config.frontend_depth;
    end_fetch_group(pipeline, clocks);
    uint64_t asked = clocks->arrival / CYCLE - depth;
    asked -= asked && !frontend->redirected_by;
    clocks->arrival = (frontend_read_line(frontend, pipeline->port, pc, asked) + depth) * CYCLE;
    if (RARELY(frontend->miss_cycles))
        empty_old_window(clocks);
}

/* Little's law: a window of N with a critical path of C cycles passes an instruction in C / N. */
HOT uint64_t effective_dispatch_ticks(const Pipeline *pipeline, const OldWindow *old)
{
    uint64_t critical_path = old->tail_time - old->head_time;
    return max_u64(pipeline->dispatch_ticks, critical_path * pipeline->rob_ticks / CYCLE);
}

/* `vacancy` is the cycle in which the load or store queue has room. */
HOT void dispatch(Pipeline *pipeline, Clocks *clocks, uint64_t vacancy)
{
    const CoreConfig *config = &pipeline->config;
    const Slot *leaving = earlier(pipeline, clocks, config->rob);
#ifndef HARD
    delay(&clocks->old.head_time, leaving->flow);
    clocks->now += effective_dispatch_ticks(pipeline, &clocks->old);
    uint64_t blocked = leaving->blocked;
#else
    clocks->now += pipeline->dispatch_ticks;
    uint64_t blocked = leaving->retired;
#endif
    uint64_t queue =
        pipeline->queue_vacancies[(pipeline->waiters - config->issue_queue) & pipeline->queue_mask];
    uint64_t room = max_u64(max_u64(queue, vacancy) * CYCLE, blocked);
    delay(&clocks->now, max_u64(clocks->arrival, room + config->release_latency * CYCLE));
    clocks->arrival += pipeline->fetch_ticks;
}

HOT Value later(Value a, Value b)
{
    return (Value){max_u64(a.ready, b.ready), max_u64(a.flow, b.flow)};
}

HOT Value addresses(const Pipeline *pipeline, const Clocks *clocks, const Insn *store)
{
    const Value *registers = pipeline->registers;
    Value value =
        later(registers[store->sources[1]], (Value){clocks->now / CYCLE, clocks->old.head_time});
    if (RARELY(store->sources[2] | store->sources[3]))
        value = later(value, later(registers[store->sources[2]], registers[store->sources[3]]));
    return value;
}

/* Units serve in the order of dispatch. */
HOT Value issue(Pipeline *pipeline, const Clocks *clocks, const Insn *insn)
{
    const Cost *cost = &pipeline->costs[insn->kind];
    uint64_t turn = max_u64(pipeline->unit_free[cost->unit], clocks->now);
    pipeline->unit_free[cost->unit] = turn + cost->ticks;
    Value value = later(pipeline->registers[insn->sources[0]], addresses(pipeline, clocks, insn));
    delay(&value.ready, turn / CYCLE);
    return value;
}

HOT void occupy_queue(Pipeline *pipeline, const Clocks *clocks, uint64_t until)
{
    pipeline->queue_vacancies[pipeline->waiters & pipeline->queue_mask] = until;
    pipeline->waiters += until > clocks->now / CYCLE + pipeline->queue_cycles;
}

HOT Value after(Value value, uint64_t cycles)
{
    return (Value){value.ready + cycles, value.flow + cycles};
}

/* Moves the instruction from the window to the old window. */
HOT void retire(Pipeline *pipeline, Clocks *clocks, const Insn *insn, Value done)
{
    pipeline->registers[insn->destinations[0]] = pipeline->registers[insn->destinations[1]] = done;
    pipeline->registers[INSN_NO_REGISTER] = (Value){0};
    delay(&clocks->old.tail_time, done.flow);

    uint64_t previous = clocks->retired / CYCLE, depth = pipeline->config.commit_depth;
    clocks->retired =
        max_u64(clocks->retired + pipeline->dispatch_ticks, (done.ready + depth) * CYCLE);
    uint64_t commit = clocks->retired / CYCLE;
    clocks->stall = commit - previous - (commit > previous);
    if (RARELY(pipeline->frontend.delayed)) {
        uint64_t soonest = clocks->now / CYCLE + depth;
        uint64_t starved = min_u64(clocks->stall, soonest - min_u64(soonest, previous));
        frontend_charge(&pipeline->frontend, pipeline->core, starved);
        clocks->stall -= starved;
    }
    *earlier(pipeline, clocks, 0) = (Slot){done.flow, clocks->blocked, clocks->retired};
}

static uint64_t uncommitted(const Pipeline *pipeline, Clocks clocks, uint64_t cycle)
{
    uint64_t count = 0;
    for (uint64_t step = ring_size(pipeline->config.rob) / 2; step; step /= 2) {
        uint64_t places = count + step;
        bool held = (places < pipeline->config.rob) &
                    (earlier(pipeline, &clocks, places)->retired / CYCLE > cycle);
        count += held * step;
    }
    return count;
}

/* The penalty is the resolution time, `found` less the dispatch cycle, plus the front end. */
HOT void mispredict(Pipeline *pipeline, Clocks *clocks, uint64_t found)
{
    const CoreConfig *config = &pipeline->config;
    redirect(pipeline, clocks, found + config->redirect_latency, STACK_BRANCH);
    empty_old_window(clocks);
    if (config->squash_width == 0)
        return;
    uint64_t wrong = min_u64((found - clocks->now / CYCLE) * config->dispatch_width,
                             config->rob - uncommitted(pipeline, *clocks, found));
    uint64_t cycles = (wrong + config->squash_width - 1) / config->squash_width;
    clocks->now = (found + cycles + 2 + config->release_latency) * CYCLE - pipeline->dispatch_ticks;
}

HOT void run_compute(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    dispatch(pipeline, clocks, 0);
    Value issued = issue(pipeline, clocks, insn);
    occupy_queue(pipeline, clocks, issued.ready);
    retire(pipeline, clocks, insn, after(issued, pipeline->costs[insn->kind].latency));
}

HOT void run_control(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Prediction prediction = branch_unit_predict(&pipeline->core->branches, insn);
    uint64_t fetched = clocks->arrival / CYCLE - pipeline->config.frontend_depth;
    dispatch(pipeline, clocks, 0);
    Value issued = issue(pipeline, clocks, insn);
    occupy_queue(pipeline, clocks, issued.ready);
    retire(pipeline, clocks, insn, after(issued, 1));
    if (RARELY(prediction == MISPREDICTED))
        mispredict(pipeline, clocks, issued.ready + 1);
    else if (RARELY(prediction == FIXED_AT_DECODE))
        redirect(pipeline, clocks, fetched + DECODE_REDIRECT, STACK_BRANCH);
    else if (insn->flags & INSN_TAKEN)
        end_fetch_group(pipeline, clocks);
}

HOT Value issue_access(Pipeline *pipeline, const Clocks *clocks, const Insn *insn)
{
    Value issued = issue(pipeline, clocks, insn);
    delay(&issued.ready, max_u64(store_queue_hold(&pipeline->stores, insn->pc), pipeline->fence));
    return issued;
}

HOT const Store *order_load(Pipeline *pipeline, Clocks *clocks, const Insn *insn, uint64_t *issued)
{
    for (;;) {
        StoreMatch match = store_queue_search(&pipeline->stores, insn, *issued);
        if (!match.passed && (!match.overlap || store_covers(match.overlap, insn)))
            return match.overlap;
        if (match.passed && pipeline->stores.disambiguation == DISAMBIGUATION_STORE_SETS) {
            pipeline->core->order_violations++;
            store_queue_learn(&pipeline->stores, insn->pc, match.passed);
            mispredict(pipeline, clocks, match.passed->executed);
            read_line(pipeline, clocks, insn->pc);
            delay(&clocks->now, clocks->arrival);
        }
        *issued = max_u64(match.passed ? match.passed->executed : match.overlap->written,
                          clocks->now / CYCLE);
    }
}

HOT void run_load(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    uint64_t *vacancies = pipeline->load_vacancies, number = pipeline->loads++;
    dispatch(pipeline, clocks,
             vacancies[(number - pipeline->config.load_queue) & pipeline->load_mask]);
    Value issued = issue_access(pipeline, clocks, insn);
    delay(&issued.ready, pipeline->stores.addresses_known);
    const Store *forwarder = NULL;
    if (store_queue_may_match(&pipeline->stores, insn, issued.ready)) {
        forwarder = order_load(pipeline, clocks, insn, &issued.ready);
        if (forwarder)
            delay(&issued.flow, pipeline->stored_flow[store_bucket(insn->address)]);
    }
    MemoryResult access = memory_load(pipeline->port, insn, issued.ready);
    if (forwarder)
        access = (MemoryResult){.ready = issued.ready + pipeline->config.forward_latency};
    uint64_t latency = access.ready - issued.ready;
    Value done = after(issued, latency);
    bool is_long = access.level >= LEVEL_PEER || access.tlb_cycles;
    if (RARELY(is_long)) {
        empty_old_window(clocks);
        done.flow = clocks->old.head_time;
        delay(&clocks->blocked, (access.ready + pipeline->config.commit_depth) * CYCLE);
    }
    occupy_queue(pipeline, clocks, access.ready);
    retire(pipeline, clocks, insn, done);
    core_charge_access(pipeline->core, access, latency, clocks->stall);
    vacancies[number & pipeline->load_mask] = clocks->retired / CYCLE + 1;
}

HOT void run_store(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    StoreQueue *stores = &pipeline->stores;
    const Store *evicted = store_queue_oldest(stores);
    uint64_t unhindered = clocks->now / CYCLE;
    dispatch(pipeline, clocks, evicted->written);
    if (RARELY(stores->disambiguation == DISAMBIGUATION_WAIT))
        delay(&stores->addresses_known, addresses(pipeline, clocks, insn).ready + 1);
    Value executed = after(issue_access(pipeline, clocks, insn), 1);
    pipeline->stored_flow[store_bucket(insn->address)] = executed.flow;
    occupy_queue(pipeline, clocks, executed.ready);
    retire(pipeline, clocks, insn, executed);
    if (evicted->written > unhindered)
        core_charge(pipeline->core, STACK_DATA + evicted->level, evicted->written - unhindered,
                    clocks->stall);
    store_queue_add(stores, insn, executed.ready,
                    memory_store(pipeline->port, insn, clocks->retired / CYCLE + 1));
}

/* Atomics, fences and serializing instructions wait for the window to drain. */
HOT void run_ordered(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    dispatch(pipeline, clocks, 0);
    uint64_t drained = max_u64(clocks->retired / CYCLE + 1, pipeline->stores.last_written);
    uint64_t issued = max_u64(issue(pipeline, clocks, insn).ready, drained);
    empty_old_window(clocks);
    MemoryResult access = {.ready = issued + 1};
    if (insn->kind == INSN_ATOMIC)
        access = memory_store(pipeline->port, insn, issued);
    delay(&clocks->blocked, (access.ready + pipeline->config.commit_depth) * CYCLE);
    retire(pipeline, clocks, insn, (Value){access.ready, clocks->old.head_time});
    if (insn->kind == INSN_ATOMIC)
        clocks->stall =
            core_charge_access(pipeline->core, access, access.ready - issued, clocks->stall);
    pipeline->fence = access.ready;
    pipeline->core->stack[STACK_SYNC] += clocks->stall;
    if (insn->kind == INSN_SERIALIZE)
        clocks->now =
            clocks->retired + pipeline->config.release_latency * CYCLE - pipeline->dispatch_ticks;
}

static void run(void *state, InsnBatch batch)
{
    Pipeline *pipeline = state;
    Clocks clocks = pipeline->clocks;
    for (const Insn *insn = batch.records; insn < batch.records + batch.count; insn++) {
        if (!frontend_holds(&pipeline->frontend, pipeline->port, insn->pc))
            read_line(pipeline, &clocks, insn->pc);
        if (insn->kind < INSN_FENCE)
            run_compute(pipeline, &clocks, insn);
        else if (insn->kind == INSN_LOAD)
            run_load(pipeline, &clocks, insn);
        else if (insn_is_control(insn))
            run_control(pipeline, &clocks, insn);
        else if (insn->kind == INSN_STORE)
            run_store(pipeline, &clocks, insn);
        else
            run_ordered(pipeline, &clocks, insn);
        clocks.number++;
    }
    pipeline->clocks = clocks;
    pipeline->core->time = clocks.retired / CYCLE;
}

static void resume(void *state)
{
    Pipeline *pipeline = state;
    pipeline->clocks.retired = pipeline->core->time * CYCLE;
    redirect(pipeline, &pipeline->clocks, pipeline->core->time, STACK_SYNC);
    empty_old_window(&pipeline->clocks);
}

const Model interval_model = {"interval", create, destroy, run, resume};
