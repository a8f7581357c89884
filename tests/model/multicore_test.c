/* The multi-core drivers on synthetic programs whose cost is known, under every model. */
#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/model/multicore/rounds.h"
#include "common/model/multicore/threads.h"
#include "tests/support/check.h"

enum { LINE = 64, DATA = 1 << 30, BATCH = 300 };

/* Independent loads, of `lines` lines in turn. */
typedef struct {
    uint64_t lines, instructions;
} Sweep;

typedef struct {
    Source source;
    const Sweep *sweep;
    uint64_t done;
    Insn records[BATCH];
} SweepSource;

static InsnBatch sweep_next(Source *source, uint64_t limit)
{
    SweepSource *self = (SweepSource *)source;
    uint64_t count = min_u64(min_u64(limit, BATCH), self->sweep->instructions - self->done);
    for (uint64_t i = 0; i < count; i++)
        self->records[i] = (Insn){.address = DATA + self->done++ % self->sweep->lines * LINE,
                                  .kind = INSN_LOAD,
                                  .access_size = 8};
    return (InsnBatch){self->records, count, count};
}

static void sweep_close(Source *source)
{
    free(source);
}

static Source *sweep_play(ChunkReader reader, int engine)
{
    (void)engine;
    SweepSource *self = xcalloc(1, sizeof *self);
    self->source = (Source){.next = sweep_next, .close = sweep_close};
    self->sweep = reader.context;
    return &self->source;
}

static ChunkReader sweep_open(const void *sweep)
{
    return (ChunkReader){.context = (void *)sweep};
}

static void close_nothing(ChunkReader reader)
{
    (void)reader;
}

static MixRegion region_of(const Sweep *sweep, double instructions)
{
    static const Storage storage = {.open = sweep_open, .close = close_nothing};
    uint64_t warmup = sweep->instructions / 2;
    return (MixRegion){{"sweep", &storage, sweep, sweep_play, .detailed_warmup = warmup,
                        .measured = sweep->instructions - warmup},
                       instructions};
}

static Machine test_machine(void)
{
    Machine machine;
    machine_load(&machine, "big");
    machine_set(&machine, "l2.size=128KiB");
    return machine;
}

static MixCost first_cost(const Machine *machine, const char *model, const MixProgram *programs,
                          unsigned program_count, unsigned cores)
{
    MixCost *costs = rounds_run(&(MixPlan){machine, 1, model, programs, program_count, cores, 2});
    MixCost first = costs[0];
    free(costs);
    return first;
}

static double slowdown(const Machine *machine, const char *model, Sweep sweep, unsigned cores)
{
    MixRegion region = region_of(&sweep, 1);
    MixCost cost = first_cost(machine, model, &(MixProgram){&region, 1}, 1, cores);
    return cost.counts[COUNTER_CYCLES] / cost.cycles_alone;
}

TEST(copies_slow_down_by_what_they_share)
{
    const char *model;
    for (size_t i = 0; (model = simulator_model_name(i)); i++) {
        Machine machine = test_machine();
        CHECK_NEAR(slowdown(&machine, model, (Sweep){16, 8000}, MEMORY_MAX_CORES), 1, 0.001);
        CHECK_NEAR(slowdown(&machine, model, (Sweep){1024, 20000}, 1), 1, 0);
        CHECK_NEAR(slowdown(&machine, model, (Sweep){768, 20000}, 2), 1, 0.001);
        CHECK(slowdown(&machine, model, (Sweep){768, 20000}, 4) > 5);
        machine_set(&machine, "memory.bytes_per_cycle=2");
        machine_set(&machine, "l2.mshrs=0");
        CHECK_NEAR(slowdown(&machine, model, (Sweep){1 << 20, 20000}, 4), 4, 0.05);
    }
}

TEST(a_short_program_keeps_competing)
{
    Machine machine = test_machine();
    machine_set(&machine, "memory.bytes_per_cycle=2");
    Sweep long_one = {1 << 20, 60000}, short_one = {1 << 20, 6000};
    MixRegion regions[] = {region_of(&long_one, 1), region_of(&short_one, 1)};
    MixCost cost =
        first_cost(&machine, "ooo", (MixProgram[]){{&regions[0], 1}, {&regions[1], 1}}, 2, 2);
    CHECK_NEAR(cost.counts[COUNTER_CYCLES] / cost.cycles_alone, 2, 0.05);
}

TEST(regions_count_by_their_weights)
{
    Machine machine = test_machine();
    machine_set(&machine, "memory.bytes_per_cycle=2");
    Sweep hits = {16, 4000}, misses = {1 << 20, 4000};
    MixRegion regions[] = {region_of(&hits, 9e6), region_of(&misses, 1e6)};
    MixCost cost = first_cost(&machine, "ooo", &(MixProgram){regions, 2}, 1, 1);
    CHECK_NEAR(cost.counts[COUNTER_INSTRUCTIONS], 1e7, 1e-3);
    CHECK_NEAR(cost.cycles_alone, 9e6 / 2 + 1e6 * LINE / 2, 2e5);
    CHECK_NEAR(cost.counts[COUNTER_CYCLES], cost.cycles_alone, 1e-3);
}

TEST(a_source_that_ends_early_is_refused)
{
    Machine machine = test_machine();
    MixJob job = region_of(&(Sweep){16, 1000}, 1).job;
    job.measured++;
    CoreCounters counted;
    CHECK_FAILS(mix_run(&machine, "ooo", &job, 1, &counted), "ends before the region");
}

/* Core 0 adds for STEPS cycles and then makes a system call, which starts a timer. When that ends,
 * core 1 adds as long again. */
enum { STEPS = 20000 };

typedef struct {
    ThreadedSource source;
    uint64_t timer_ns, wake_ns, done[2];
    Insn record;
} Relay;

static CoreActivity relay_step(ThreadedSource *source, unsigned core, uint64_t nanoseconds,
                               uint64_t limit, InsnBatch *batch)
{
    Relay *relay = (Relay *)source;
    CHECK(limit > 0);
    if (relay->done[1] == STEPS)
        return CORE_PROGRAM_ENDED;
    if (core != (relay->done[0] == STEPS) || nanoseconds < relay->wake_ns)
        return CORE_IDLE;
    bool calls = ++relay->done[core] == STEPS;
    if (calls)
        relay->wake_ns = nanoseconds + relay->timer_ns;
    relay->record =
        (Insn){.kind = calls ? INSN_SERIALIZE : INSN_INT, .destinations = {1}, .sources = {1}};
    *batch = (InsnBatch){&relay->record, 1, 1};
    return CORE_RAN;
}

TEST(an_idle_core_starts_when_it_is_woken)
{
    const char *model;
    Machine machine = test_machine();
    machine_set(&machine, "core.frequency_mhz=2000");
    for (size_t i = 0; (model = simulator_model_name(i)); i++) {
        for (uint64_t timer_ns = 0; timer_ns <= 10000000000; timer_ns += 10000000000) {
            Relay relay = {.source.step = relay_step, .timer_ns = timer_ns};
            CoreCounters counted[3];
            threads_run(&machine, model, &relay.source, 3, counted);
            double cycles = 2.0 * STEPS + 2.0 * (double)timer_ns;
            for (unsigned core = 0; core < 3; core++) {
                CHECK_NEAR((double)counted[core].values[COUNTER_CYCLES], cycles, 0.01 * cycles);
                CHECK_EQ(counted[core].values[COUNTER_INSTRUCTIONS], core < 2 ? STEPS : 0);
            }
        }
    }
}
