/* Each predictor must learn the patterns that it is known for, and fail on those beyond it. */
#include "tests/model/timing_fixture.h"
#include "tests/support/check.h"

#define MISSES(settings, kernel, counter, expected, tolerance)                                     \
    do {                                                                                           \
        Machine machine = machine_with("big", settings);                                           \
        CHECK_NEAR(per_step(&machine, "ooo", kernel, counter ".misses"), expected, tolerance);     \
    } while (0)

static void branch(Emitter *emitter, bool taken)
{
    emit_transfer(emitter, INSN_BRANCH, 0, taken ? emitter->pc + 4 : 0);
}

static unsigned trips;

static void loop(Emitter *emitter)
{
    for (unsigned i = 1; i <= trips; i++) {
        emitter->pc = CODE_START;
        branch(emitter, i < trips);
    }
}

TEST(a_loop_s_exit_is_foreseen_only_within_the_history)
{
    trips = 6;
    MISSES("branch.predictor=bimodal", loop, "branch", 1, 0);
    MISSES("branch.predictor=bimodal branch.counter_bits=1", loop, "branch", 2, 0);
    MISSES("branch.predictor=gshare", loop, "branch", 0, 0);
    MISSES("branch.predictor=gshare branch.history_bits=4", loop, "branch", 1, 0);
    MISSES("branch.predictor=local branch.history_bits=5", loop, "branch", 0, 0);
    MISSES("branch.predictor=local branch.history_bits=4", loop, "branch", 1, 0);
    MISSES("branch.predictor=combined", loop, "branch", 0, 0);
    MISSES("branch.predictor=tournament", loop, "branch", 0, 0);
    trips = 60;
    MISSES("branch.predictor=tournament", loop, "branch", 1, 0);
    MISSES("branch.predictor=tage", loop, "branch", 0, 0.01);
    MISSES("branch.predictor=tage branch.tage_history_bits=32", loop, "branch", 1, 0.01);
    MISSES("branch.perfect=yes", loop, "branch", 0, 0);
}

static void coin_and_its_echo(Emitter *emitter)
{
    bool coin = rng_below(&emitter->rng, 2);
    branch(emitter, coin);
    branch(emitter, coin);
}

TEST(only_global_history_sees_correlation)
{
    MISSES("branch.predictor=bimodal", coin_and_its_echo, "branch", 1, 0.05);
    MISSES("branch.predictor=local branch.history_bits=4", coin_and_its_echo, "branch", 1, 0.05);
    MISSES("branch.predictor=gshare branch.history_bits=4", coin_and_its_echo, "branch", 0.5, 0.05);
    MISSES("branch.predictor=combined branch.history_bits=4", coin_and_its_echo, "branch", 0.5,
           0.05);
    MISSES("branch.predictor=tournament branch.entries=64", coin_and_its_echo, "branch", 0.5, 0.05);
    MISSES("branch.predictor=tage", coin_and_its_echo, "branch", 0.5, 0.05);
}

static void eight_taken_branches(Emitter *emitter)
{
    for (int i = 0; i < 8; i++)
        branch(emitter, true);
}

TEST(a_branch_without_a_btb_entry_falls_through)
{
    MISSES("branch.btb_entries=8", eight_taken_branches, "btb", 0, 0);
    MISSES("branch.btb_entries=4", eight_taken_branches, "btb", 8, 0);
    MISSES("branch.btb_entries=4", eight_taken_branches, "branch", 8, 0);
}

static void twenty_nested_calls(Emitter *emitter)
{
    for (uint64_t depth = 1; depth <= 20; depth++)
        emit_transfer(emitter, INSN_CALL, 0, CODE_START + 64 * depth);
    for (uint64_t depth = 20; depth-- > 0;)
        emit_transfer(emitter, INSN_RETURN, 0, CODE_START + 64 * depth + 4);
}

TEST(returns_miss_beyond_the_stack_s_depth)
{
    MISSES("branch.return_stack=20", twenty_nested_calls, "return_stack", 0, 0);
    MISSES("branch.return_stack=16", twenty_nested_calls, "return_stack", 4, 0);
}

static void interpreter(Emitter *emitter)
{
    emit_transfer(emitter, INSN_JUMP_INDIRECT, 0, CODE_START + 4 + emitter->step % 5 * 36);
}

TEST(the_path_predicts_indirect_targets)
{
    MISSES("", interpreter, "indirect", 0, 0);
    MISSES("branch.indirect_entries=0", interpreter, "btb", 1, 0);
}

static void compressed_loop(Emitter *emitter)
{
    for (int i = 1; i <= 4; i++) {
        Insn insn = {CODE_START, i < 4 ? CODE_START : CODE_START + 2, .kind = INSN_BRANCH,
                     .flags = i < 4 || emitter->step < 100 ? INSN_TAKEN : 0, .length = 2};
        simulator_run(emitter->simulator, (InsnBatch){&insn, 1, 1});
    }
}

TEST(gem5_s_fault_never_unlearns_a_compressed_branch)
{
    MISSES("", compressed_loop, "branch", 0, 0);
    MISSES("branch.gem5_compressed_bug=yes", compressed_loop, "branch", 1, 0);
    CHECK_FAILS(machine_with("server", "branch.gem5_compressed_bug=yes"), "tournament");
}
