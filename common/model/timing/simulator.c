#include "common/model/timing/simulator.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/model/memory/memory.h"
#include "common/model/timing/model.h"

#include <stdlib.h>
#include <string.h>

extern const Model ooo_model, interval_model;

static const Model *const models[] = {&ooo_model, &interval_model};

struct Simulator {
    Core core;
    const Model *model;
    void *pipeline;
    Memory *own_memory;       /* or NULL */
    uint64_t instructions;    /* simulated in detail */
    uint64_t position;        /* in the run */
    uint64_t unwatched_until; /* a position */
};

const char *simulator_model_name(size_t index)
{
    return index < COUNT_OF(models) ? models[index]->name : NULL;
}

static const Model *find_model(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(models); i++)
        if (strcmp(models[i]->name, name) == 0)
            return models[i];
    fail_usage("there is no timing model '%s'; see phasekit-timing(7)", name);
}

Simulator *simulator_create_on(const Machine *machine, const char *model, MemoryPort *port)
{
    Simulator *simulator = xcalloc_aligned(1, sizeof *simulator);
    simulator->core.config = machine->core;
    simulator->core.port = port;
    branch_unit_init(&simulator->core.branches, &machine->branch);
    store_sets_init(&simulator->core.store_sets, &machine->core);
    simulator->model = find_model(model);
    simulator->pipeline = simulator->model->create(&simulator->core);
    return simulator;
}

Simulator *simulator_create(const Machine *machine, const char *model)
{
    Memory *memory = memory_create(&machine->memory, 1, MEMORY_SEPARATE_SPACES);
    Simulator *simulator = simulator_create_on(machine, model, memory_port(memory, 0));
    simulator->own_memory = memory;
    return simulator;
}

void simulator_destroy(Simulator *simulator)
{
    simulator->model->destroy(simulator->pipeline);
    branch_unit_free(&simulator->core.branches);
    store_sets_free(&simulator->core.store_sets);
    if (simulator->own_memory)
        memory_destroy(simulator->own_memory);
    free(simulator);
}

static void warm(Simulator *simulator, InsnBatch batch)
{
    Core *core = &simulator->core;
    /* What the store sets learn now does not matter if they are cleared before anyone looks. */
    bool sets_matter =
        simulator->unwatched_until / STORE_SET_LIFETIME <= simulator->position / STORE_SET_LIFETIME;
    Sifted sifted;
    for (size_t at = 0; at < batch.count; at += SIFT_MAX_RECORDS) {
        sift(&core->port->sieve, batch.records + at, min_u64(batch.count - at, SIFT_MAX_RECORDS),
             &sifted);
        memory_warm(core->port, &sifted);
        branch_unit_warm(&core->branches, &sifted);
        if (sets_matter)
            store_sets_warm(&core->store_sets, &sifted, core->records + at);
    }
}

static void run(Simulator *simulator, InsnBatch batch)
{
    uint64_t before = simulator->core.time;
    simulator->model->run(simulator->pipeline, batch);
    INVARIANT(simulator->core.time >= before);
    simulator->instructions += batch.instructions;
}

/* Removes a batch's first instructions, and returns them. */
static InsnBatch take(InsnBatch *batch, uint64_t instructions)
{
    InsnBatch head = *batch;
    if (instructions < batch->instructions) {
        head = (InsnBatch){batch->records, 0, instructions};
        for (uint64_t begun = 0;; head.count++)
            if (!(head.records[head.count].flags & INSN_CONTINUES) && begun++ == instructions)
                break;
    }
    *batch = (InsnBatch){head.records + head.count, batch->count - head.count,
                         batch->instructions - head.instructions};
    return head;
}

static inline void feed(Simulator *simulator, InsnBatch batch,
                        void (*consume)(Simulator *, InsnBatch))
{
    HOT_INVARIANT(insn_batch_is_sound(batch));
    while (batch.count) {
        InsnBatch part =
            take(&batch, STORE_SET_LIFETIME - simulator->position % STORE_SET_LIFETIME);
        consume(simulator, part);
        INVARIANT(part.count > 0);
        simulator->core.records += part.count;
        simulator->position += part.instructions;
        if (simulator->position % STORE_SET_LIFETIME == 0)
            store_sets_clear(&simulator->core.store_sets);
    }
}

void simulator_warm(Simulator *simulator, InsnBatch batch)
{
    feed(simulator, batch, warm);
}

void simulator_run(Simulator *simulator, InsnBatch batch)
{
    feed(simulator, batch, run);
}

void simulator_set_position(Simulator *simulator, uint64_t instructions)
{
    simulator->position = instructions;
}

void simulator_warm_unwatched_until(Simulator *simulator, uint64_t position)
{
    simulator->unwatched_until = position;
}

bool simulator_rebuild(Simulator *simulator, const Recency *recency)
{
    bool rebuilt = memory_rebuild(simulator->core.port, recency);
    if (!rebuilt)
        memory_reset(simulator->core.port);
    return rebuilt;
}

void simulator_reset(Simulator *simulator)
{
    Core *core = &simulator->core;
    memory_reset(core->port);
    branch_unit_reset(&core->branches);
    store_sets_free(&core->store_sets);
    store_sets_init(&core->store_sets, &core->config);
    simulator->instructions = simulator->position = simulator->unwatched_until = 0;
    core->time = core->order_violations = core->records = 0;
    memset(core->stack, 0, sizeof core->stack);
    simulator->model->destroy(simulator->pipeline);
    simulator->pipeline = simulator->model->create(core);
}

static void set_warm(Core *core, bool is_warm)
{
    memory_set_warm(core->port, is_warm);
    branch_unit_set_warm(&core->branches, is_warm);
    table_set_warm(&core->store_sets.table, is_warm);
}

void simulator_mark_stale(Simulator *simulator)
{
    set_warm(&simulator->core, false);
}

void simulator_mark_warm(Simulator *simulator)
{
    set_warm(&simulator->core, true);
}

bool simulator_share_predictors(Simulator *simulator, Simulator *leader)
{
    return branch_unit_follow(&simulator->core.branches, &leader->core.branches);
}

const BranchUnit *simulator_branch_unit(const Simulator *simulator)
{
    const BranchUnit *own = &simulator->core.branches;
    return own->leader ? own->leader : own;
}

uint64_t simulator_time(const Simulator *simulator)
{
    return simulator->core.time;
}

void simulator_idle_until(Simulator *simulator, uint64_t cycle)
{
    Core *core = &simulator->core;
    if (cycle <= core->time)
        return;
    core->stack[STACK_SYNC] += cycle - core->time;
    core->time = cycle;
    simulator->model->resume(simulator->pipeline);
}

#define EACH_CORE_TABLE(DO)                                                                        \
    DO("branch") DO("btb") DO("return_stack") DO("indirect") DO("store_sets")
#define TABLE_NAME(table) table,

enum { FIRST_TABLE_COUNTER = 3 + STACK_PARTS };

static const char *const table_names[] = {EACH_CORE_TABLE(TABLE_NAME)
                                              EACH_MEMORY_TABLE(TABLE_NAME)};

/* In the order of simulator_read. The memory hierarchy's counters follow. */
static const char *const counter_names[] = {"instructions",     "cycles",
                                            "stack.base",       "stack.branch",
                                            "stack.fetch",      "stack.l1d",
                                            "stack.l2",         "stack.l3",
                                            "stack.coherence",  "stack.memory",
                                            "stack.tlb",        "stack.sync",
                                            "order_violations", EACH_CORE_TABLE(TABLE_COUNTERS)};

_Static_assert(COUNT_OF(counter_names) == FIRST_TABLE_COUNTER + 3 * (PREDICTOR_COUNT + 1),
               "a name for each");
_Static_assert(COUNT_OF(counter_names) + MEMORY_COUNTERS + PLUGIN_COUNTERS <=
                   SIMULATOR_MAX_COUNTERS,
               "room for all");

size_t simulator_counter_count(void)
{
    return COUNT_OF(counter_names) + MEMORY_COUNTERS + plugin_counter_count();
}

const char *simulator_counter_name(size_t index)
{
    size_t own = COUNT_OF(counter_names);
    if (index >= own + MEMORY_COUNTERS)
        return plugin_counter_name(index - own - MEMORY_COUNTERS);
    return index < own ? counter_names[index] : memory_counter_name(index - own);
}

size_t simulator_counter_index(const char *name)
{
    size_t index = 0;
    for (; strcmp(simulator_counter_name(index), name) != 0; index++)
        INVARIANT(index + 1 < simulator_counter_count());
    return index;
}

size_t simulator_table_count(void)
{
    return COUNT_OF(table_names);
}

SimulatedTable simulator_table(size_t index)
{
    size_t accesses = FIRST_TABLE_COUNTER + 3 * index;
    return (SimulatedTable){table_names[index], accesses, accesses + 1, accesses + 2};
}

void simulator_read(const Simulator *simulator, uint64_t *counters)
{
    const Core *core = &simulator->core;
    *counters++ = simulator->instructions;
    *counters++ = core->time;
    uint64_t *base = counters++;
    *base = core->time;
    for (StackPart part = STACK_BASE + 1; part < STACK_PARTS; part++) {
        INVARIANT(core->stack[part] <= *base);
        *counters++ = core->stack[part];
        *base -= core->stack[part];
    }
    *counters++ = core->order_violations;
    for (Predictor predictor = 0; predictor < PREDICTOR_COUNT; predictor++) {
        const PredictorCounts *counts = &simulator_branch_unit(simulator)->counts[predictor];
        *counters++ = counts->accesses;
        *counters++ = counts->misses;
        *counters++ = counts->unwarmed;
    }
    *counters++ = core->store_sets.table.accesses;
    *counters++ = core->store_sets.conflicts;
    *counters++ = core->store_sets.table.unwarmed;
    memory_read_counters(core->port, counters);
    for (size_t i = 0; i < plugin_counter_count(); i++)
        counters[MEMORY_COUNTERS + i] =
            core->port->plugin_counters[i] +
            simulator_branch_unit(simulator)->direction.plugin_counters[i];
    plugins_check_variables();
}
