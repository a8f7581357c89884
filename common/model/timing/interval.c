/* Interval simulation (Genbrugge et al., 2010, section 3): see phasekit-timing(7).
 *
 * The loops of functional warming find the miss events. Between two of them, one loop that does not
 * branch on a record's kind follows the data flow through a window. That gives the paper's
 * effective dispatch rate and branch resolution time, and hides whatever does not depend on a long
 * load. No instruction is needed before its turn, so a batch may end anywhere. */
#include "common/base/alloc.h"
#include "common/model/memory/hits.h"
#include "common/model/timing/cues.h"
#include "common/model/timing/history.h"
#include "common/model/timing/registers.h"
#include "common/model/timing/vector.h"

#include <stdlib.h>

/* An instruction's ticks, for those that follow it. */
typedef struct {
    uint64_t done; /* until it is timed, for a hit: the tick from which its line is no hindrance */
    uint64_t vacant; /* when its place in the window can be taken again */
} Slot;

_Static_assert(sizeof(Slot) == CUE_STEP * sizeof(uint64_t), "a cue leads straight to a slot");

/* A time is the last tick of the instruction's share of its cycle. */
typedef struct {
    uint64_t dispatch;             /* of the last instruction */
    _Alignas(16) uint64_t retired; /* apart, or compilers keep two clocks in one vector register */
    _Alignas(16) uint64_t port;    /* dispatch, or later while accesses queue for the ports */
} Clocks;

/* By kind, in ticks. */
typedef struct {
    uint64_t latency[INSN_KIND_COUNT], port[INSN_KIND_COUNT];
    uint64_t occupancy[INSN_KIND_COUNT]; /* of all the units of its kind together */
    uint64_t pass[INSN_KIND_COUNT];      /* of one unit */
    Unit unit[INSN_KIND_COUNT];
    uint32_t uncommon[INSN_KIND_COUNT]; /* it needs more than its operands and a port */
} Costs;

/* What a store that missed means for the one that takes its entry in the queue. */
typedef struct {
    uint64_t taker, written; /* a store's number, and a cycle */
    MemoryLevel level;
} Entry;

typedef struct {
    uint64_t ready[UINT8_MAX + 1]; /* by register */
    Core *core;
    Clocks clocks;
    uint64_t step;    /* the ticks of an instruction at full width */
    uint64_t release; /* from an instruction's result to the reuse of its place */
    ptrdiff_t window;
    Slot *slots, *next_slot, *slots_end;
    uint64_t unit_free[UNIT_COUNT];
    uint64_t addresses_known; /* of all stores, for DISAMBIGUATION_WAIT */
    Entry *entries;           /* by taker */
    uint64_t entry_mask, last_taker, last_written;
    uint64_t stores;           /* numbered before the records in hand; only those near a miss are */
    Pending fetches, accesses; /* of the records in hand, those not yet looked up */
    Costs costs;
    Sifted sifted;
    Cues cues;
} Pipeline;

/* About a third of a full window waits to issue, and a quarter is loads. */
static uint64_t window_of(const CoreConfig *config)
{
    return min_u64(config->rob, min_u64(3 * config->issue_queue, 4 * config->load_queue));
}

/* Atomics, fences and serializing instructions. */
HOT bool is_ordered(size_t kind)
{
    const uint32_t unordered = INSN_KINDS_THAT(INSN_COMPUTES | INSN_TRANSFERS);
    return !(unordered >> kind & 1) && kind != INSN_LOAD && kind != INSN_STORE;
}

static void set_cost(Costs *costs, const Core *core, InsnKind kind, uint64_t width)
{
    const CoreConfig *config = &core->config;
    Operation operation = core_operation(config, kind);
    uint64_t units = config->units[operation.unit], hit = core->port->sides[SIDE_DATA].hit_latency;
    uint64_t ticks = (uint64_t)operation.occupancy * CYCLE / units, latency = operation.latency;
    bool uncommon = operation.unit != UNIT_INT || units < width;
    if (operation.unit == UNIT_MEMORY) {
        /* A load that waits for a store takes as long as a hit. The store makes up the rest. */
        latency = kind == INSN_STORE ? max_u64(1 + config->forward_latency, hit) - hit : hit;
        uncommon = config->disambiguation == DISAMBIGUATION_WAIT;
        costs->port[kind] = ticks;
    } else {
        costs->occupancy[kind] = ticks;
    }
    costs->latency[kind] = latency * CYCLE;
    costs->pass[kind] = (uint64_t)operation.occupancy * CYCLE;
    costs->unit[kind] = operation.unit;
    costs->uncommon[kind] = uncommon || is_ordered(kind);
}

static void *create(Core *core)
{
    const CoreConfig *config = &core->config;
    Pipeline *pipeline = xcalloc_aligned(1, sizeof *pipeline);
    uint64_t width = min_u64(min_u64(config->fetch_width, config->dispatch_width),
                             min_u64(config->issue_width, config->commit_width));
    size_t window = window_of(config), slots = 2 * window + SIFT_MAX_RECORDS;
    pipeline->core = core;
    pipeline->clocks.dispatch = config->frontend_depth * CYCLE - 1;
    pipeline->step = CYCLE / width;
    pipeline->release = (config->commit_depth + config->release_latency) * CYCLE;
    pipeline->window = (ptrdiff_t)window;
    pipeline->slots = xcalloc(slots, sizeof(Slot));
    pipeline->next_slot = pipeline->slots + window;
    pipeline->slots_end = pipeline->slots + slots;
    pipeline->stores = 1;
    pipeline->entry_mask = ring_size(config->store_queue) - 1;
    pipeline->entries = xcalloc(pipeline->entry_mask + 1, sizeof(Entry));
    for (InsnKind kind = 0; kind < INSN_KIND_COUNT; kind++)
        set_cost(&pipeline->costs, core, kind, width);
    return pipeline;
}

static void destroy(void *state)
{
    Pipeline *pipeline = state;
    free(pipeline->slots);
    free(pipeline->entries);
    free(pipeline);
}

/* The steps of every instruction */

HOT void take_turn(const Pipeline *pipeline, Clocks *clocks, const Cue *cue)
{
    clocks->dispatch = (clocks->dispatch | cue->group) + pipeline->step;
}

HOT void take_port(const Pipeline *pipeline, Clocks *clocks, size_t kind)
{
    clocks->port = max_u64(clocks->port + pipeline->costs.port[kind], clocks->dispatch);
}

HOT uint64_t operands_ready(const Pipeline *pipeline, const Insn *insn)
{
    return max_u64(pipeline->ready[insn->sources[0]], pipeline->ready[insn->sources[1]]);
}

/* Units serve in the order of dispatch. */
HOT uint64_t wait_for_the_uncommon(Pipeline *pipeline, Clocks *clocks, const Insn *insn,
                                   uint64_t issue)
{
    const Costs *costs = &pipeline->costs;
    size_t kind = insn->kind;
    uint64_t turn = max_u64(pipeline->unit_free[costs->unit[kind]], clocks->dispatch);
    pipeline->unit_free[costs->unit[kind]] = turn + costs->occupancy[kind];
    if (costs->port[kind] && costs->uncommon[kind]) {
        if (kind == INSN_STORE)
            delay(&pipeline->addresses_known, latest_address(pipeline->ready, insn, turn) + CYCLE);
        else
            delay(&issue, pipeline->addresses_known);
    }
    delay(&issue, max_u64(pipeline->ready[insn->sources[2]], pipeline->ready[insn->sources[3]]));
    delay(&issue, turn);
    if (insn->vector_bytes) {
        uint64_t more = vector_passes(&pipeline->core->config, insn) - 1;
        pipeline->unit_free[costs->unit[kind]] += more * costs->occupancy[kind];
        issue = max_u64(issue, costs->port[kind] ? clocks->port : 0) + more * costs->pass[kind];
        clocks->port += more * costs->port[kind];
    }
    return issue;
}

HOT const Slot *slot_of_store(const Slot *slot, const Cue *cue)
{
    return (const Slot *)((const char *)slot + cue->store * (ptrdiff_t)sizeof(uint64_t));
}

/* For a store, or for a line on its way. A line that has long been there has a negative time. */
HOT uint64_t wait_for_memory(const Slot *slot, const Cue *cue, uint64_t issue)
{
    int64_t time = (int64_t)slot_of_store(slot, cue)->done;
    return (uint64_t)(time > (int64_t)issue ? time : (int64_t)issue);
}

HOT void retire(Pipeline *pipeline, Clocks *clocks, const Insn *insn, Slot *slot, uint64_t done)
{
    set_destinations(pipeline->ready, insn, done);
    clocks->retired = max_u64(clocks->retired + pipeline->step, done);
    *slot = (Slot){done, clocks->retired + pipeline->release};
}

/* Miss events */

/* Nothing more retires before cycle `until`, and up to `most` cycles of that are this part's. */
static void stall(Pipeline *pipeline, StackPart part, uint64_t until, uint64_t most)
{
    uint64_t from = pipeline->clocks.retired / CYCLE;
    uint64_t cycles = min_u64(max_u64(until, from) - from, most);
    pipeline->core->stack[part] += cycles;
    pipeline->clocks.retired += cycles * CYCLE;
}

static void stall_for_access(Pipeline *pipeline, MemoryResult access, uint64_t asked)
{
    stall(pipeline, STACK_TLB, access.ready - 1, access.tlb_cycles);
    stall(pipeline, STACK_DATA + access.level, access.ready - 1,
          access.ready - asked - access.tlb_cycles);
}

/* The front end starts again, and delivers in cycle `arrival`. */
static void refill(Pipeline *pipeline, StackPart cause, uint64_t arrival)
{
    delay(&pipeline->clocks.dispatch, arrival * CYCLE - 1);
    stall(pipeline, cause, arrival, UINT64_MAX);
}

static uint64_t front_end_cycles(const Core *core)
{
    return core->port->sides[SIDE_CODE].hit_latency + core->config.frontend_depth;
}

/* Goes through a side's hits, and marks the access that ends them. */
HOT void find_next_miss(Pipeline *pipeline, uint8_t side)
{
    MemoryPort *port = pipeline->core->port;
    Arrivals arrivals = {&pipeline->next_slot->done, sizeof(Slot), CYCLE};
    uint32_t offset =
        side == SIDE_CODE
            ? hits_run(port, pipeline->sifted.records, &pipeline->fetches, side, NULL)
            : hits_run(port, pipeline->sifted.records, &pipeline->accesses, side, &arrivals);
    if (offset != HITS_NONE_LEFT)
        pipeline->cues.cues[offset / sizeof(Insn)].events |=
            side == SIDE_CODE ? EVENT_FETCH_MISS : EVENT_DATA_MISS;
}

static MemoryResult access_slowly(const Pipeline *pipeline, const Insn *insn, uint8_t side,
                                  uint64_t cycle)
{
    MemoryAccess access = hits_access_of(insn, side, cycle);
    return memory_access_slowly(pipeline->core->port, &access);
}

static void miss_fetch(Pipeline *pipeline, const Insn *insn)
{
    uint64_t arrival = pipeline->clocks.dispatch / CYCLE, ahead = front_end_cycles(pipeline->core);
    uint64_t asked = arrival - min_u64(arrival, ahead);
    MemoryResult line = access_slowly(pipeline, insn, SIDE_CODE, asked);
    uint64_t late = line.ready - asked - pipeline->core->port->sides[SIDE_CODE].hit_latency;
    pipeline->clocks.dispatch += late * CYCLE;
    stall(pipeline, STACK_TLB, arrival + late, line.tlb_cycles);
    stall(pipeline, STACK_FETCH, arrival + late, late - line.tlb_cycles);
    find_next_miss(pipeline, SIDE_CODE);
}

/* Returns the tick of its result. */
static uint64_t miss_load(Pipeline *pipeline, const Insn *insn, uint64_t issue)
{
    uint64_t asked = issue / CYCLE;
    MemoryResult access = access_slowly(pipeline, insn, SIDE_DATA, asked);
    stall_for_access(pipeline, access, asked);
    return issue + (access.ready - asked) * CYCLE;
}

/* Marks the store with this number, if it is among the records in hand. */
static void mark_taker(Pipeline *pipeline, uint64_t number)
{
    Cues *cues = &pipeline->cues;
    if (number - pipeline->stores < cues->store_count)
        cues->cues[cues->stores[number - pipeline->stores]].events |= EVENT_STORE_QUEUE;
}

/* A store writes the cache once it has retired, and delays only the one that needs its entry. */
static void miss_store(Pipeline *pipeline, const Insn *insn, const Cue *cue)
{
    const CoreConfig *config = &pipeline->core->config;
    uint64_t asked = pipeline->clocks.retired / CYCLE + config->commit_depth + 1;
    MemoryResult access = access_slowly(pipeline, insn, SIDE_DATA, asked);
    if (access.level == LEVEL_L1 && !access.tlb_cycles)
        return;
    cues_number_stores(&pipeline->cues, &pipeline->sifted);
    uint64_t taker = pipeline->last_taker = pipeline->stores + cue->stores + config->store_queue;
    delay(&pipeline->last_written, access.ready);
    pipeline->entries[taker & pipeline->entry_mask] = (Entry){taker, access.ready, access.level};
    mark_taker(pipeline, taker);
}

static void wait_for_entry(Pipeline *pipeline, const Cue *cue)
{
    const Entry *entry =
        &pipeline->entries[(pipeline->stores + cue->stores) & pipeline->entry_mask];
    uint64_t vacant = entry->written + pipeline->core->config.release_latency;
    uint64_t unhindered = pipeline->clocks.dispatch / CYCLE;
    if (vacant <= unhindered)
        return;
    pipeline->clocks.dispatch = vacant * CYCLE + pipeline->step - 1;
    stall(pipeline, STACK_DATA + entry->level, vacant, vacant - unhindered);
}

/* A load that went ahead of its store is fetched again. */
static uint64_t replay_load(Pipeline *pipeline, uint64_t issue, uint64_t store_executed)
{
    Core *core = pipeline->core;
    if (store_executed / CYCLE <= issue / CYCLE + 1)
        return issue;
    core->order_violations++;
    issue = store_executed + (core->config.redirect_latency + front_end_cycles(core)) * CYCLE;
    delay(&pipeline->clocks.dispatch, issue);
    return issue;
}

/* It issues once the window and the stores have drained. */
static uint64_t run_ordered(Pipeline *pipeline, const Insn *insn, const Cue *cue, uint64_t issue)
{
    Clocks *clocks = &pipeline->clocks;
    uint64_t drained = clocks->retired / CYCLE + pipeline->core->config.commit_depth + 1;
    delay(&issue, max_u64(drained, pipeline->last_written) * CYCLE);
    uint64_t done = cue->events & EVENT_DATA_MISS ? miss_load(pipeline, insn, issue)
                                                  : issue + pipeline->costs.latency[insn->kind];
    stall(pipeline, STACK_SYNC, done / CYCLE - 1, UINT64_MAX);
    delay(&clocks->port, done);
    if (insn->kind == INSN_SERIALIZE)
        delay(&clocks->dispatch, (done + pipeline->release) / CYCLE * CYCLE - 1);
    return done;
}

/* A misprediction costs the branch's resolution time and the depth of the front end. */
static void mispredict(Pipeline *pipeline, uint64_t resolved)
{
    const Core *core = pipeline->core;
    refill(pipeline, STACK_BRANCH,
           resolved + core->config.redirect_latency + front_end_cycles(core));
}

static __attribute__((noinline)) void run_event(Pipeline *pipeline, const Insn *insn,
                                                const Cue *cue, Slot *slot)
{
    Clocks *clocks = &pipeline->clocks;
    size_t kind = insn->kind;
    unsigned events = cue->events;
    take_turn(pipeline, clocks, cue);
    if (events & EVENT_FETCH_MISS)
        miss_fetch(pipeline, insn);
    delay(&clocks->dispatch, slot[-pipeline->window].vacant);
    if (events & EVENT_STORE_QUEUE)
        wait_for_entry(pipeline, cue);

    take_port(pipeline, clocks, kind);
    uint64_t issue = max_u64(operands_ready(pipeline, insn), clocks->port);
    if (pipeline->costs.uncommon[kind] | has_rare_fields(insn))
        issue = wait_for_the_uncommon(pipeline, clocks, insn, issue);
    if (events & EVENT_NEW_CONFLICT && cue->store)
        issue = replay_load(pipeline, issue, slot_of_store(slot, cue)->done);
    issue = wait_for_memory(slot, cue, issue);
    bool misses = events & EVENT_DATA_MISS, is_load = insn->kind == INSN_LOAD;
    uint64_t done = is_ordered(kind)    ? run_ordered(pipeline, insn, cue, issue)
                    : misses && is_load ? miss_load(pipeline, insn, issue)
                                        : issue + pipeline->costs.latency[kind];
    if (vector_follows_load(insn))
        delay(&done, slot[-1].done);
    retire(pipeline, clocks, insn, slot, done);

    if (misses && insn->kind == INSN_STORE)
        miss_store(pipeline, insn, cue);
    if (misses)
        find_next_miss(pipeline, SIDE_DATA);
    if (events & EVENT_MISPREDICTED)
        mispredict(pipeline, done / CYCLE);
    if (events & EVENT_FIXED_AT_DECODE)
        refill(pipeline, STACK_BRANCH,
               clocks->dispatch / CYCLE + DECODE_REDIRECT +
                   pipeline->core->port->sides[SIDE_CODE].hit_latency);
}

/* Intervals */

HOT void run_plain(Pipeline *pipeline, Clocks *clocks, const Insn *insn, const Cue *cue, Slot *slot,
                   uint64_t vacant, bool uncommon)
{
    size_t kind = insn->kind;
    take_turn(pipeline, clocks, cue);
    delay(&clocks->dispatch, vacant);
    take_port(pipeline, clocks, kind);
    uint64_t issue = operands_ready(pipeline, insn);
    if (uncommon)
        issue = wait_for_the_uncommon(pipeline, clocks, insn, issue);
    delay(&issue, wait_for_memory(slot, cue, clocks->port));
    uint64_t done = issue + pipeline->costs.latency[kind];
    if (uncommon && vector_follows_load(insn))
        delay(&done, slot[-1].done);
    retire(pipeline, clocks, insn, slot, done);
}

/* Times the records from `first` on, and returns the place of the next event, or `count`. Without a
 * call in it, the loop has the host's registers to itself. */
static __attribute__((noinline)) size_t run_interval(Pipeline *pipeline, size_t first, size_t count)
{
    Clocks clocks = {pipeline->clocks.dispatch, pipeline->clocks.retired, pipeline->clocks.port};
    const Insn *records = pipeline->sifted.records, *insn = records + first;
    const Cue *cue = pipeline->cues.cues + first;
    Slot *slot = pipeline->next_slot + first;
    const ptrdiff_t back = -pipeline->window;
    for (const Insn *end = records + count; insn < end; insn++, cue++, slot++) {
        size_t kind = insn->kind;
        if (RARELY(
                (uint32_t)(pipeline->costs.uncommon[kind] | has_rare_fields(insn) | cue->events))) {
            if (cue->events || is_ordered(kind))
                break;
            run_plain(pipeline, &clocks, insn, cue, slot, slot[back].vacant, true);
        } else {
            run_plain(pipeline, &clocks, insn, cue, slot, slot[back].vacant, false);
        }
    }
    pipeline->clocks.dispatch = clocks.dispatch;
    pipeline->clocks.retired = clocks.retired;
    pipeline->clocks.port = clocks.port;
    return (size_t)(cue - pipeline->cues.cues);
}

/* Slots are not cleared: whatever they held is a window old, and so can delay nothing. */
static void make_room(Pipeline *pipeline, size_t count)
{
    if (pipeline->slots_end - pipeline->next_slot >= (ptrdiff_t)count)
        return;
    memcpy(pipeline->slots, pipeline->next_slot - pipeline->window,
           (size_t)pipeline->window * sizeof(Slot));
    pipeline->next_slot = pipeline->slots + pipeline->window;
}

static void mark_takers(Pipeline *pipeline)
{
    if (pipeline->last_taker < pipeline->stores)
        return;
    cues_number_stores(&pipeline->cues, &pipeline->sifted);
    uint64_t end = min_u64(pipeline->stores + pipeline->cues.store_count, pipeline->last_taker + 1);
    for (uint64_t number = pipeline->stores; number < end; number++)
        if (pipeline->entries[number & pipeline->entry_mask].taker == number)
            mark_taker(pipeline, number);
}

static void run_sifted(Pipeline *pipeline, size_t count, uint64_t first)
{
    const Sifted *sifted = &pipeline->sifted;
    make_room(pipeline, count);
    pipeline->fetches = hits_pending(&sifted->fetches);
    pipeline->accesses = hits_pending(&sifted->accesses);
    cues_find(&pipeline->cues, pipeline->core, sifted, count, first, (uint64_t)pipeline->window);
    mark_takers(pipeline);
    find_next_miss(pipeline, SIDE_CODE);
    find_next_miss(pipeline, SIDE_DATA);
    for (size_t at = 0; (at = run_interval(pipeline, at, count)) < count; at++)
        run_event(pipeline, &sifted->records[at], &pipeline->cues.cues[at],
                  &pipeline->next_slot[at]);
    pipeline->next_slot += count;
    pipeline->stores += pipeline->cues.store_count;
}

static void run(void *state, InsnBatch batch)
{
    Pipeline *pipeline = state;
    Core *core = pipeline->core;
    for (size_t at = 0; at < batch.count; at += SIFT_MAX_RECORDS) {
        size_t count = min_u64(batch.count - at, SIFT_MAX_RECORDS);
        sift(&core->port->sieve, batch.records + at, count, &pipeline->sifted);
        run_sifted(pipeline, count, core->records + at);
    }
    core->time = pipeline->clocks.retired / CYCLE;
}

static void resume(void *state)
{
    Pipeline *pipeline = state;
    Core *core = pipeline->core;
    pipeline->clocks.retired = core->time * CYCLE;
    delay(&pipeline->clocks.dispatch, (core->time + front_end_cycles(core)) * CYCLE - 1);
}

const Model interval_model = {"interval", create, destroy, run, resume};
