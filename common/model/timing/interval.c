/* Interval simulation (Genbrugge et al., 2010, section 3): see phasekit-timing(7).
 *
 * Instructions dispatch at the effective rate, which Little's law gives from the critical path of
 * the old window, until a miss event interrupts them and empties the old window.
 *
 * The paper scans the window behind a long-latency load for events that the load hides. Here that
 * scan is spread out: dispatch carries on under the load, and waits for it only once the window is
 * full. Whatever does not depend on the load has by then had its penalty inside the load's. So no
 * instruction is needed before its turn, and a batch may end anywhere. */
#include "common/model/timing/backend.h"

#include <stdlib.h>

/* Rates are fractions of a cycle, so clocks count ticks. */
enum { CYCLE = 1 << 12 };

/* The instructions dispatched since the last miss event, up to a ROB of them, as pure data flow.
 * Its times, called flow below, are cycles of its own: only their differences mean anything. */
typedef struct {
    uint64_t head_time, tail_time;
} OldWindow;

/* What an instruction leaves for the one that takes its place in the window. */
typedef struct {
    uint64_t flow;    /* the old window's tail time */
    uint64_t blocked; /* the cycle in which the last long-latency load up to it commits */
} Slot;

typedef struct {
    Slot *slot;       /* of the instruction in hand */
    uint64_t now;     /* the tick of its dispatch */
    uint64_t retired; /* the tick of the last commit */
    uint64_t step;    /* the ticks of an instruction at the effective dispatch rate */
    OldWindow old;
} Clocks;

typedef struct {
    Unit unit;
    uint32_t latency;
    uint64_t ticks; /* for which it takes up all units of its kind together */
} Cost;

typedef struct {
    Backend backend;
    Clocks clocks; /* between batches */
    History window;
    ptrdiff_t rob;       /* as an offset in the window */
    uint64_t blocked;    /* for the next Slot */
    uint64_t arrival;    /* the tick at which fetch can have the next instruction dispatched */
    unsigned plain_kind; /* INSN_INT if there are too many integer units to be a limit */
    uint64_t dispatch_ticks, fetch_ticks; /* for an instruction, at the designed widths */
    uint64_t rob_reciprocal;              /* in 1 / CYCLE of a tick */
    uint64_t fetch_lead;                  /* ticks that the fetch queue lets fetch run ahead */
    Vacancies waiting;                    /* the issue queue, of which only long stays count */
    uint64_t long_stay;                   /* in cycles */
    uint64_t unit_free[UNIT_COUNT];       /* ticks */
    Cost costs[INSN_KIND_COUNT];
    uint64_t register_flow[UINT8_MAX + 1], memory_flow[STORE_BUCKETS];
} Pipeline;

static void *create(Core *core)
{
    const CoreConfig *config = &core->config;
    Pipeline *pipeline = xcalloc_aligned(1, sizeof *pipeline);
    uint64_t width =
        min_u64(config->dispatch_width, min_u64(config->issue_width, config->commit_width));
    width = min_u64(width, config->fetch_width);
    backend_init(&pipeline->backend, core);
    pipeline->clocks.slot = history_init(&pipeline->window, config->rob, sizeof(Slot));
    pipeline->arrival = config->frontend_depth * CYCLE;
    pipeline->rob = history_offset(config->rob, sizeof(Slot));
    pipeline->dispatch_ticks = CYCLE / width;
    pipeline->clocks.step = pipeline->dispatch_ticks;
    pipeline->plain_kind = config->units[UNIT_INT] >= width ? INSN_INT : INSN_KIND_COUNT;
    pipeline->fetch_ticks = CYCLE / config->fetch_width;
    pipeline->rob_reciprocal = (uint64_t)CYCLE * CYCLE / config->rob;
    pipeline->fetch_lead = config->fetch_queue * pipeline->dispatch_ticks;
    pipeline->waiting = vacancies_create(config->issue_queue);
    /* Half the time that dispatch takes to fill the queue: shorter stays are seldom in its way. */
    pipeline->long_stay = config->issue_queue / width / 2;
    for (InsnKind kind = 0; kind < INSN_KIND_COUNT; kind++) {
        Operation operation = core_operation(config, kind);
        uint64_t ticks = (uint64_t)operation.occupancy * CYCLE / config->units[operation.unit];
        pipeline->costs[kind] = (Cost){operation.unit, operation.latency, ticks};
    }
    return pipeline;
}

static void destroy(void *state)
{
    Pipeline *pipeline = state;
    backend_free(&pipeline->backend);
    free(pipeline->waiting.items);
    free(pipeline->window.items);
    free(pipeline);
}

HOT void empty_old_window(Clocks *clocks)
{
    clocks->old.head_time = clocks->old.tail_time;
}

/* Little's law: a window of N with a critical path of C cycles passes an instruction in C / N. */
HOT uint64_t effective_dispatch_ticks(const Pipeline *pipeline, const OldWindow *old)
{
    uint64_t critical_path = old->tail_time - old->head_time;
    return max_u64(pipeline->dispatch_ticks, critical_path * pipeline->rob_reciprocal / CYCLE);
}

/* For a queue entry that is given up in cycle `vacancy`. */
HOT void wait_for_room(const Pipeline *pipeline, Clocks *clocks, uint64_t vacancy)
{
    delay(&clocks->now, (vacancy + pipeline->backend.config.release_latency) * CYCLE);
}

/* Renews the rate, and waits for room in the window. For speed this is done only where it matters
 * most: at each fetch group, and before each instruction that can take long. */
HOT void look_back(Pipeline *pipeline, Clocks *clocks)
{
    const Slot *leaving = (const Slot *)((const char *)clocks->slot + pipeline->rob);
    delay(&clocks->old.head_time, leaving->flow);
    clocks->step = effective_dispatch_ticks(pipeline, &clocks->old);
    wait_for_room(pipeline, clocks, max_u64(vacancies_next(&pipeline->waiting), leaving->blocked));
}

/* Dispatch is no wider than fetch, so only a group's first instruction can have to wait for it. */
HOT void fetch_from(Pipeline *pipeline, Clocks *clocks, uint64_t cycle)
{
    pipeline->arrival = (cycle + pipeline->backend.config.frontend_depth) * CYCLE;
    delay(&clocks->now, pipeline->arrival);
}

/* The first cycle that is free for another group. Fetch runs ahead only as far as its queue lets
 * it. */
HOT uint64_t next_fetch_cycle(const Pipeline *pipeline, const Clocks *clocks)
{
    uint64_t arrival =
        max_u64(pipeline->arrival + pipeline->fetch_lead, clocks->now) - pipeline->fetch_lead;
    return (arrival + CYCLE - 1) / CYCLE - pipeline->backend.config.frontend_depth;
}

/* Unless fetch was redirected, it asked for the line during its last group. */
HOT void read_line(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    uint64_t asked = next_fetch_cycle(pipeline, clocks);
    asked -= (asked > 0) & !backend->buffer.redirected_by;
    fetch_from(pipeline, clocks, backend_read_line(backend, insn, asked));
    if (RARELY(backend->buffer.miss_cycles))
        empty_old_window(clocks);
    look_back(pipeline, clocks);
}

/* Units serve in the order of dispatch. Returns a cycle. */
HOT uint64_t issue(Pipeline *pipeline, const Clocks *clocks, const Insn *insn)
{
    const Cost *cost = &pipeline->costs[insn->kind];
    uint64_t turn = max_u64(pipeline->unit_free[cost->unit], clocks->now);
    pipeline->unit_free[cost->unit] = turn + cost->ticks;
    return latest_source(pipeline->backend.ready, insn, turn / CYCLE);
}

HOT uint64_t issue_flow(const Pipeline *pipeline, const Clocks *clocks, const Insn *insn)
{
    return latest_source(pipeline->register_flow, insn, clocks->old.head_time);
}

HOT void wait_in_queue(Pipeline *pipeline, const Clocks *clocks, uint64_t until)
{
    if (RARELY(until > clocks->now / CYCLE + pipeline->long_stay))
        vacancies_add(&pipeline->waiting, until);
}

/* A miss event that keeps the window from moving past this instruction until it is `done`. */
HOT void block_window(Pipeline *pipeline, Clocks *clocks, uint64_t done)
{
    delay(&pipeline->blocked, done + pipeline->backend.config.commit_depth);
    empty_old_window(clocks);
}

/* Moves the instruction from the window to the old window, and the clocks on to the next. */
HOT Gap retire(Pipeline *pipeline, Clocks *clocks, const Insn *insn, uint64_t done, uint64_t flow)
{
    set_destinations(pipeline->register_flow, insn, flow);
    delay(&clocks->old.tail_time, flow);
    *clocks->slot = (Slot){clocks->old.tail_time, pipeline->blocked};
    clocks->slot = history_next(&pipeline->window, clocks->slot + 1);
    uint64_t previous = clocks->retired, earliest = done + pipeline->backend.config.commit_depth;
    clocks->retired = max_u64(previous + pipeline->dispatch_ticks, earliest * CYCLE);
    Gap gap = {previous / CYCLE, clocks->retired / CYCLE};
    backend_commit(&pipeline->backend, insn, clocks->now / CYCLE, done, gap);
    clocks->now += clocks->step;
    pipeline->arrival += pipeline->fetch_ticks;
    return gap;
}

HOT void compute(Pipeline *pipeline, Clocks *clocks, const Insn *insn, uint64_t issued,
                 uint64_t latency)
{
    wait_in_queue(pipeline, clocks, issued);
    retire(pipeline, clocks, insn, issued + latency, issue_flow(pipeline, clocks, insn) + latency);
}

HOT void run_plain(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    uint64_t issued = latest_source(pipeline->backend.ready, insn, clocks->now / CYCLE);
    compute(pipeline, clocks, insn, issued, pipeline->costs[INSN_INT].latency);
}

HOT void run_compute(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    look_back(pipeline, clocks);
    compute(pipeline, clocks, insn, issue(pipeline, clocks, insn),
            pipeline->costs[insn->kind].latency);
}

/* A misprediction costs the branch's resolution time and the depth of the front end. The resolution
 * time is the chain that leads to the branch, less what had already run when it was dispatched. */
HOT void run_control(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    uint64_t dispatched = clocks->now / CYCLE, issued = issue(pipeline, clocks, insn);
    compute(pipeline, clocks, insn, issued, 1);
    Prediction prediction = branch_unit_predict(&backend->core->branches, insn);
    if (RARELY(prediction == MISPREDICTED)) {
        fetch_from(pipeline, clocks, backend_mispredict(backend, dispatched, issued + 1));
        empty_old_window(clocks);
    } else if (RARELY(prediction == FIXED_AT_DECODE)) {
        backend_redirect(backend, STACK_BRANCH);
        fetch_from(pipeline, clocks, next_fetch_cycle(pipeline, clocks) - 1 + DECODE_REDIRECT);
    } else if (insn->flags & INSN_TAKEN && backend_holds_line(backend, insn->address)) {
        fetch_from(pipeline, clocks, next_fetch_cycle(pipeline, clocks));
        look_back(pipeline, clocks);
    }
}

/* A last-level, coherence or TLB miss is a miss event. Shorter waits are part of the data flow. */
HOT void run_load(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    look_back(pipeline, clocks);
    wait_for_room(pipeline, clocks, vacancies_next(&backend->loads));
    uint64_t issued = max_u64(issue(pipeline, clocks, insn), backend_hold_load(backend, insn));
    LoadOrder order = backend_order_load(backend, insn, issued);
    if (RARELY(order.redispatch)) {
        clocks->now = pipeline->arrival = order.redispatch * CYCLE;
        empty_old_window(clocks);
    }
    MemoryResult access = backend_load(backend, insn, order);
    uint64_t flow = issue_flow(pipeline, clocks, insn);
    if (order.forwarded)
        delay(&flow, pipeline->memory_flow[store_bucket(insn->address)]);
    flow += access.ready - order.issue;
    if (RARELY(access.level >= LEVEL_PEER || access.tlb_cycles)) {
        block_window(pipeline, clocks, access.ready);
        flow = clocks->old.head_time;
    }
    wait_in_queue(pipeline, clocks, access.ready);
    backend_retire_load(backend, access, order.issue,
                        retire(pipeline, clocks, insn, access.ready, flow));
}

HOT void run_store(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    uint64_t unhindered = clocks->now / CYCLE;
    wait_for_room(pipeline, clocks, store_queue_oldest(&backend->stores)->written);
    uint64_t held = backend_hold_store(backend, insn, clocks->now / CYCLE);
    uint64_t executed = max_u64(issue(pipeline, clocks, insn), held) + 1;
    uint64_t flow = issue_flow(pipeline, clocks, insn) + 1;
    pipeline->memory_flow[store_bucket(insn->address)] = flow;
    wait_in_queue(pipeline, clocks, executed);
    backend_retire_store(backend, insn, unhindered, executed,
                         retire(pipeline, clocks, insn, executed, flow));
}

/* The window drains in the longer of its critical path and its instructions at full width, which is
 * how `retired` advances. */
HOT void run_ordered(Pipeline *pipeline, Clocks *clocks, const Insn *insn)
{
    Backend *backend = &pipeline->backend;
    look_back(pipeline, clocks);
    uint64_t issued =
        max_u64(issue(pipeline, clocks, insn), backend_drained(backend, clocks->retired / CYCLE));
    MemoryResult result = backend_run_ordered(backend, insn, issued);
    block_window(pipeline, clocks, result.ready);
    Gap gap = retire(pipeline, clocks, insn, result.ready, clocks->old.head_time);
    backend_retire_ordered(backend, insn, result, issued, gap);
    if (insn->kind == INSN_SERIALIZE)
        wait_for_room(pipeline, clocks, gap.commit);
}

static void run(void *state, InsnBatch batch)
{
    Pipeline *pipeline = state;
    Clocks clocks = pipeline->clocks;
    pipeline->backend.batch = batch.records;
    for (const Insn *insn = batch.records; insn < batch.records + batch.count; insn++) {
        backend_begin(&pipeline->backend, insn);
        if (!backend_holds_line(&pipeline->backend, insn->pc))
            read_line(pipeline, &clocks, insn);
        if (insn->kind == pipeline->plain_kind)
            run_plain(pipeline, &clocks, insn);
        else if (insn->kind == INSN_LOAD)
            run_load(pipeline, &clocks, insn);
        else if (insn_is_control(insn))
            run_control(pipeline, &clocks, insn);
        else if (insn->kind == INSN_STORE)
            run_store(pipeline, &clocks, insn);
        else if (insn_only_computes(insn))
            run_compute(pipeline, &clocks, insn);
        else
            run_ordered(pipeline, &clocks, insn);
    }
    pipeline->clocks = clocks;
    pipeline->backend.core->time = clocks.retired / CYCLE;
}

static void resume(void *state)
{
    Pipeline *pipeline = state;
    uint64_t time = pipeline->backend.core->time;
    pipeline->clocks.retired = time * CYCLE;
    backend_redirect(&pipeline->backend, STACK_SYNC);
    fetch_from(pipeline, &pipeline->clocks, time);
    empty_old_window(&pipeline->clocks);
}

const Model interval_model = {"interval", create, destroy, run, resume};
