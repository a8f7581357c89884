/* Each resource, made the bottleneck, must give the cycles that pencil and paper give. */
#include "tests/model/timing_fixture.h"
#include "tests/support/check.h"

#include <math.h>

enum { LINE = 64, MEMORY = 147, L2 = 15, L1 = 2 }; /* of `big` */
/* From an instruction's commit to the dispatch of the one that takes its place, and back. */
enum { RELEASE = 3, COMMIT = 2, FRONTEND = 4, REDIRECT = 3, L1I = 1 };

static void expect(int line, const char *model, const char *settings, Kernel *kernel,
                   const char *counter, double expected)
{
    Machine machine = machine_with("big", settings);
    double got = per_step(&machine, model, kernel, counter);
    if (fabs(got - expected) > 0.005 * expected)
        check_fail(__FILE__, line, "%s with '%s': %s is %.3f, not %.3f", model, settings, counter,
                   got, expected);
}

#define OOO(settings, kernel, cycles) expect(__LINE__, "ooo", settings, kernel, "cycles", cycles)
#define INTERVAL(settings, kernel, cycles)                                                         \
    expect(__LINE__, "interval", settings, kernel, "cycles", cycles)
#define COUNTS(settings, kernel, counter, expected)                                                \
    for (size_t model = 0; simulator_model_name(model); model++)                                   \
    expect(__LINE__, simulator_model_name(model), settings, kernel, counter, expected)
#define BOTH(settings, kernel, cycles) COUNTS(settings, kernel, "cycles", cycles)

static InsnKind kind_under_test;

static void independent(Emitter *emitter)
{
    emit(emitter, kind_under_test, 1, 0);
}

static void chain(Emitter *emitter)
{
    emit(emitter, kind_under_test, 1, 1);
}

TEST(each_width_binds)
{
    kind_under_test = INSN_INT;
    BOTH("", independent, 0.25);
    BOTH("core.fetch_width=3", independent, 1 / 3.);
    BOTH("core.dispatch_width=2", independent, 0.5);
    BOTH("core.issue_width=3", independent, 1 / 3.);
    BOTH("core.commit_width=1", independent, 1);
}

TEST(a_chain_runs_at_its_latency_and_independent_work_at_its_units)
{
    static const struct {
        InsnKind kind;
        double latency, interval;
    } cases[] = {
        {INSN_INT, 1, 0.25},    {INSN_INT_MUL, 3, 0.5},    {INSN_INT_DIV, 20, 10},
        {INSN_FP_ADD, 2, 0.5},  {INSN_FP_COMPARE, 2, 0.5}, {INSN_FP_CONVERT, 2, 0.5},
        {INSN_FP_MOVE, 3, 0.5}, {INSN_FP_MUL, 4, 0.5},     {INSN_FP_FUSED, 5, 0.5},
        {INSN_FP_DIV, 12, 6},   {INSN_FP_SQRT, 24, 12},    {INSN_VECTOR, 1, 0.5},
        {INSN_LOAD, L1, 0.5},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        kind_under_test = cases[i].kind;
        BOTH("", chain, cases[i].latency);
        BOTH("", independent, cases[i].interval);
    }
}

TEST(units_and_latencies_follow_their_keys)
{
    kind_under_test = INSN_INT;
    BOTH("units.int=3", independent, 1 / 3.);
    kind_under_test = INSN_INT_DIV;
    BOTH("units.int_mul=1 latency.int_div=33", independent, 33);
    BOTH("units.pipelined_divide=yes", independent, 0.5);
    BOTH("latency.int_div=1000", chain, 1000);
    kind_under_test = INSN_STORE;
    BOTH("units.memory=1", independent, 1);
}

static void five_and_a_jump(Emitter *emitter)
{
    for (int i = 0; i < 5; i++)
        emit(emitter, INSN_INT, 1, 0);
    emit_transfer(emitter, INSN_JUMP, 0, CODE_START);
}

static void five_and_a_jump_across_lines(Emitter *emitter)
{
    emitter->pc = CODE_START - 4;
    five_and_a_jump(emitter);
}

TEST(fetch_groups_end_at_jumps_and_lines)
{
    BOTH("", five_and_a_jump, 2);
    BOTH("", five_and_a_jump_across_lines, 3);
}

static uint64_t fresh_line(const Emitter *emitter)
{
    return DATA_START + emitter->step * LINE;
}

static void independent_misses(Emitter *emitter)
{
    emit_load(emitter, 1, 0, fresh_line(emitter), 8);
}

static void store_misses(Emitter *emitter)
{
    emit_store(emitter, 0, 0, fresh_line(emitter), 8);
}

/* Little's law: N entries, each held for T cycles, pass one miss in T / N. */
TEST(each_queue_bounds_the_misses_in_flight)
{
    BOTH("core.rob=4", independent_misses, (MEMORY + COMMIT + RELEASE) / 4.);
    OOO("core.issue_queue=4", independent_misses, (MEMORY + RELEASE) / 4.);
    OOO("core.load_queue=4", independent_misses, (MEMORY + COMMIT + 1 + RELEASE) / 4.);
    INTERVAL("core.issue_queue=2", independent_misses, (MEMORY + COMMIT + RELEASE) / 6.);
    INTERVAL("core.load_queue=2", independent_misses, (MEMORY + COMMIT + RELEASE) / 8.);
    BOTH("core.store_queue=4", store_misses, (1 + COMMIT + 1 + MEMORY + RELEASE) / 4.);
    BOTH("memory.bytes_per_cycle=2", independent_misses, LINE / 2.);
}

TEST(mshrs_bound_the_misses_in_flight)
{
    for (size_t model = 0; simulator_model_name(model); model++) {
        Machine machine = machine_with("big", "l1d.mshrs=4");
        double cycles =
            per_step(&machine, simulator_model_name(model), independent_misses, "cycles");
        CHECK_NEAR(cycles, MEMORY / 4., L1 / 4. + 0.1);
    }
}

static uint64_t ring_lines;

static void chase(Emitter *emitter)
{
    emit_load(emitter, 1, 1, DATA_START + emitter->step % ring_lines * LINE, 8);
}

TEST(a_chase_takes_each_level_s_latency_and_the_stack_says_which)
{
    ring_lines = 2048;
    BOTH("", chase, L2);
    COUNTS("", chase, "stack.l2", L2 - 1);
    BOTH("l1d.perfect=yes", chase, L1);
    BOTH("l2.size=64KiB", chase, MEMORY);
    COUNTS("l2.size=64KiB", chase, "stack.memory", MEMORY - 1);
    BOTH("l2.size=64KiB l2.perfect=yes", chase, L2);
    COUNTS("l2.size=64KiB l3.size=1MiB l3.latency=40", chase, "stack.l3", 40 - 1);
    COUNTS("dtlb.entries=16 dtlb.ways=4 memory.walk_latency=32", chase, "stack.tlb", 32. / 64);
}

static void long_code(Emitter *emitter)
{
    emitter->pc += emitter->step % 1024 * LINE;
    emit(emitter, INSN_INT, 1, 0);
}

TEST(instruction_misses_stall_fetch)
{
    BOTH("", long_code, L2);
    COUNTS("", long_code, "stack.fetch", L2 - L1I);
    BOTH("l1i.perfect=yes", long_code, 1);
}

/* Never the same target twice. */
static void lost_jump(Emitter *emitter)
{
    emit_transfer(emitter, INSN_JUMP_INDIRECT, 0, DATA_START + 4 * emitter->step);
}

static void slow_lost_jump(Emitter *emitter)
{
    emit(emitter, INSN_INT_DIV, 1, 0);
    emit_transfer(emitter, INSN_JUMP_INDIRECT, 1, DATA_START + 4 * emitter->step);
}

TEST(a_misprediction_costs_its_resolution_and_the_front_end)
{
    BOTH("", lost_jump, 1 + REDIRECT + L1I + FRONTEND);
    COUNTS("", lost_jump, "stack.branch", REDIRECT + L1I + FRONTEND);
    BOTH("core.frontend_depth=20", lost_jump, 1 + REDIRECT + L1I + 20);
    BOTH("core.redirect_latency=9", lost_jump, 1 + 9 + L1I + FRONTEND);
    BOTH("", slow_lost_jump, 20 + 1 + REDIRECT + L1I + FRONTEND);
    BOTH("branch.perfect=yes", lost_jump, 1);
}

static void clashing_jumps(Emitter *emitter)
{
    emitter->pc += emitter->step % 2 * 8;
    emit_transfer(emitter, INSN_JUMP, 0, CODE_START);
}

TEST(decode_redirects_a_jump_that_the_btb_lacks)
{
    BOTH("branch.btb_entries=2", clashing_jumps, 3 + L1I);
    BOTH("branch.btb_entries=2 branch.btb_ways=2", clashing_jumps, 1);
}

static void through_memory(Emitter *emitter)
{
    emit_store(emitter, 1, 0, DATA_START, 8);
    emit_load(emitter, 1, 0, DATA_START, 8);
}

static void narrow_store_wide_load(Emitter *emitter)
{
    emit_store(emitter, 1, 0, DATA_START, 1);
    emit_load(emitter, 1, 0, DATA_START, 8);
}

TEST(stores_forward_only_what_they_cover)
{
    BOTH("", through_memory, 1 + 2);
    BOTH("core.forward_latency=7", through_memory, 1 + 7);
    BOTH("core.disambiguation=perfect", through_memory, 1 + 2);
    OOO("", narrow_store_wide_load, 1 + COMMIT + 1 + L1 + L1);
}

/* The load feeds the next store's address, but reads elsewhere. */
static void late_store_address(Emitter *emitter)
{
    emit(emitter, INSN_INT_MUL, 2, 1);
    emit_store(emitter, 0, 2, DATA_START, 8);
    emit_load(emitter, 1, 0, DATA_START + LINE, 8);
}

TEST(loads_pass_stores_unless_told_to_wait)
{
    BOTH("", late_store_address, 1);
    BOTH("core.disambiguation=wait", late_store_address, 3 + 1 + L1);
}

TEST(a_load_that_passes_its_store_is_replayed_once)
{
    Machine machine = machine_with("big", "");
    for (size_t model = 0; simulator_model_name(model); model++) {
        Emitter emitter = {.simulator = simulator_create(&machine, simulator_model_name(model))};
        for (int i = 0; i < 100; i++) {
            emitter.pc = CODE_START;
            emit(&emitter, INSN_INT_DIV, 1, 1);
            through_memory(&emitter);
        }
        CHECK_EQ(counter_of(emitter.simulator, "order_violations"), 1);
        simulator_destroy(emitter.simulator);
    }
}

TEST(ordered_instructions_drain_the_window)
{
    kind_under_test = INSN_SERIALIZE;
    BOTH("", independent, 1 + COMMIT + RELEASE);
    kind_under_test = INSN_FENCE;
    BOTH("", independent, 1 + 1 + COMMIT);
    kind_under_test = INSN_ATOMIC;
    BOTH("", independent, 1 + L1 + COMMIT);
}

/* The load reads what the last step's store wrote only once in 512 steps. */
static void rare_conflict(Emitter *emitter)
{
    uint64_t cell = emitter->step % 512 == 1 ? 0 : emitter->step % 512;
    emit_load(emitter, 1, 0, DATA_START + 16 * cell, 8);
    emit(emitter, INSN_FP_FUSED, 1, 1);
    emit_store(emitter, 1, 0, DATA_START + 16 * cell, 8);
}

TEST(one_conflict_makes_a_store_set_serialise_a_loop)
{
    BOTH("", rare_conflict, L1 + 5 + 1);
    Machine machine = machine_with("big", "core.disambiguation=perfect");
    CHECK_NEAR(per_step(&machine, "ooo", rare_conflict, "cycles"), 1, 0.02);
}

static bool strided;

static void miss_then_lost_jump(Emitter *emitter)
{
    uint64_t line = strided ? emitter->step : rng_next(&emitter->rng) >> 32;
    emit_load(emitter, 1, 0, DATA_START + line * LINE, 8);
    emit_transfer(emitter, INSN_JUMP_INDIRECT, 1, DATA_START + 4 * emitter->step);
}

TEST(a_wrong_path_prefetches_only_strided_loads)
{
    enum { REFILL = 1 + REDIRECT + L1I + FRONTEND };
    strided = false;
    BOTH("", miss_then_lost_jump, MEMORY + REFILL);
    strided = true;
    BOTH("core.wrong_path_prefetch=no", miss_then_lost_jump, MEMORY + REFILL);
    /* A wrong path of 8 instructions turns the next 4 misses into hits. */
    OOO("core.issue_queue=8 memory.bytes_per_cycle=0", miss_then_lost_jump,
        (MEMORY + 4 * L1) / 5. + REFILL);
}

static bool branch_needs_load;

static void misprediction_under_a_miss(Emitter *emitter)
{
    emit_load(emitter, 1, 1, DATA_START + (rng_next(&emitter->rng) >> 32) * LINE, 8);
    emit_transfer(emitter, INSN_JUMP_INDIRECT, branch_needs_load, DATA_START + 4 * emitter->step);
}

static void fetch_miss_under_a_miss(Emitter *emitter)
{
    long_code(emitter);
    emit_load(emitter, 2, 2, fresh_line(emitter), 8);
}

TEST(a_long_load_hides_what_does_not_depend_on_it)
{
    branch_needs_load = false;
    BOTH("", misprediction_under_a_miss, MEMORY);
    branch_needs_load = true;
    BOTH("", misprediction_under_a_miss, MEMORY + 1 + REDIRECT + L1I + FRONTEND);
    BOTH("", fetch_miss_under_a_miss, MEMORY);
}

/* Each step is a chain of its own. */
static void separate_chains(Emitter *emitter)
{
    for (int i = 0; i < 48; i++)
        emit(emitter, INSN_FP_FUSED, 1, i ? 1 : 0);
}

TEST(a_larger_window_overlaps_more_chains)
{
    enum { OVERLAPPING_BY_SEVEN = (48 - 7) * 5 + COMMIT + RELEASE };
    BOTH("core.rob=1024 core.issue_queue=1024 core.load_queue=1024", separate_chains, 48 / 2.);
    BOTH("core.rob=8", separate_chains, OVERLAPPING_BY_SEVEN);
}
