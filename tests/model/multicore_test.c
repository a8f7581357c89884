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

static bool no_order(const void *sweep, uint64_t lines, Recency *recency)
{
    (void)sweep, (void)lines, (void)recency;
    return false;
}

static MixJob region_of(const Sweep *sweep)
{
    static const Storage storage = {sweep_open, close_nothing, no_order};
    uint64_t warmup = sweep->instructions / 2;
    return (MixJob){"sweep",
                    &storage,
                    sweep,
                    sweep_play,
                    .functional_warmup = warmup,
                    .measured = sweep->instructions - warmup};
}

static MixProgram whole(MixJob *region)
{
    static size_t itself;
    return (MixProgram){region, 1, &itself, 1, 1};
}

static Machine test_machine(void)
{
    Machine machine;
    machine_load(&machine, "big");
    machine_set(&machine, "l2.size=128KiB");
    return machine;
}

/* Of one region of the first program. */
static double slowdown_of(const Machine *machine, const char *model, const MixProgram *programs,
                          unsigned program_count, unsigned cores, size_t region)
{
    RoundCost **costs =
        rounds_run(&(MixPlan){machine, 1, model, programs, program_count, cores, 2});
    RoundCost cost = costs[0][region];
    for (unsigned core = 0; core < cores; core++)
        free(costs[core]);
    free(costs);
    return (double)cost.counted.values[COUNTER_CYCLES] / (double)cost.cycles_alone;
}

static double slowdown(const Machine *machine, const char *model, Sweep sweep, unsigned cores)
{
    MixJob region = region_of(&sweep);
    return slowdown_of(machine, model, (MixProgram[]){whole(&region)}, 1, cores, 0);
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
    MixJob regions[] = {region_of(&long_one), region_of(&short_one)};
    MixProgram programs[] = {whole(&regions[0]), whole(&regions[1])};
    CHECK_NEAR(slowdown_of(&machine, "ooo", programs, 2, 2, 0), 2, 0.05);
}

/* An interval of misses takes 64,000 cycles, and one of hits 1,000. So the other program begins to
 * miss between the first one's second interval and its third. */
TEST(a_region_meets_what_runs_at_its_time)
{
    enum { LENGTH = 2000, QUIET = 128, INTERVALS = QUIET + 10 };
    Machine machine = test_machine();
    machine_set(&machine, "memory.bytes_per_cycle=2");
    Sweep hits = {16, 2 * LENGTH}, misses = {1 << 20, 2 * LENGTH};
    MixJob own[] = {region_of(&misses), region_of(&misses)};
    MixJob other[] = {region_of(&hits), region_of(&misses)};
    own[1].position = LENGTH;
    other[1].position = (uint64_t)QUIET * LENGTH;
    size_t phases[INTERVALS];
    for (size_t i = 0; i < INTERVALS; i++)
        phases[i] = i >= QUIET;
    MixProgram programs[] = {{own, 2, (size_t[]){0, 0, 1}, 3, LENGTH},
                             {other, 2, phases, INTERVALS, LENGTH}};
    CHECK_NEAR(slowdown_of(&machine, "ooo", programs, 2, 2, 0), 1, 0.05);
    CHECK_NEAR(slowdown_of(&machine, "ooo", programs, 2, 2, 1), 2, 0.1);
}

TEST(a_source_that_ends_early_is_refused)
{
    Machine machine = test_machine();
    MixJob job = region_of(&(Sweep){16, 1000});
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
