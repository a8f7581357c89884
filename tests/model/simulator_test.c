/* The promises of simulator.h, on random instructions, for every model and shipped machine. */
#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tests/model/timing_fixture.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

enum { RECORDS = 20000 };

static const struct {
    const char *name, *settings;
} machines[] = {
    {"small", ""},
    {"big", ""},
    {"server", ""},
    {"luo-8way", ""},
    {"luo-16way", ""},
    {"perelman", ""},
    {"conte", ""},
    {"khan", ""},
    {"genbrugge", ""},
    {"small", "core.rob=1 core.issue_queue=1 core.load_queue=1 core.store_queue=1 "
              "core.fetch_queue=1 core.frontend_depth=1 core.commit_depth=0 branch.return_stack=0"},
    {"big", "core.rob=4096 core.issue_queue=4096 core.load_queue=4096 core.store_queue=4096 "
            "core.dispatch_width=64 core.fetch_width=64 branch.perfect=yes memory.latency=5000 "
            "latency.int_div=1000 units.int_mul=1"},
};

typedef struct {
    uint64_t values[SIMULATOR_MAX_COUNTERS];
} Counters;

static Counters read_counters(const Simulator *simulator)
{
    Counters counters = {0};
    simulator_read(simulator, counters.values);
    return counters;
}

static bool has_prefix(size_t counter, const char *prefix)
{
    return strncmp(simulator_counter_name(counter), prefix, strlen(prefix)) == 0;
}

static void for_each_simulator(void (*check)(Simulator *simulator, InsnBatch batch))
{
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        Machine machine = machine_with(machines[i].name, machines[i].settings);
        Insn *records = random_records(i, RECORDS);
        for (size_t model = 0; simulator_model_name(model); model++) {
            Simulator *simulator = simulator_create(&machine, simulator_model_name(model));
            check(simulator, (InsnBatch){records, RECORDS, RECORDS});
            simulator_destroy(simulator);
        }
        free(records);
    }
}

static void check_growth(const Counters *before, const Counters *after)
{
    uint64_t stack = 0;
    for (size_t i = 0; i < simulator_counter_count(); i++) {
        CHECK_THAT(after->values[i] >= before->values[i] && after->values[i] < INT64_MAX, "%s fell",
                   simulator_counter_name(i));
        stack += has_prefix(i, "stack.") ? after->values[i] : 0;
    }
    CHECK_EQ(stack, after->values[COUNTER_CYCLES]);
}

static void check_cuts(Simulator *simulator, InsnBatch batch)
{
    simulator_run(simulator, batch);
    Counters whole = read_counters(simulator);
    CHECK_EQ(whole.values[COUNTER_INSTRUCTIONS], RECORDS);
    simulator_reset(simulator);
    Counters last = read_counters(simulator);
    Rng rng = rng_seeded(1, 0);
    for (size_t at = 0, count; at < batch.count; at += count) {
        count = min_u64(1 + rng_below(&rng, 8), batch.count - at);
        simulator_run(simulator, (InsnBatch){batch.records + at, count, count});
        Counters now = read_counters(simulator);
        check_growth(&last, &now);
        last = now;
    }
    CHECK(memcmp(&whole, &last, sizeof whole) == 0);
}

TEST(counters_grow_add_up_and_ignore_batch_sizes_after_a_reset)
{
    for_each_simulator(check_cuts);
}

static void check_warming(Simulator *simulator, InsnBatch batch)
{
    static const char *const same[] = {"store_sets.",   "branch.",   "btb.",
                                       "return_stack.", "indirect.", "l1d.",
                                       "l1i.misses",    "l2.",       "dtlb."};
    simulator_run(simulator, batch);
    Counters detailed = read_counters(simulator);
    simulator_reset(simulator);
    simulator_warm(simulator, batch);
    Counters warmed = read_counters(simulator);
    CHECK_EQ(warmed.values[COUNTER_INSTRUCTIONS] + warmed.values[COUNTER_CYCLES], 0);
    for (size_t i = 0; i < simulator_counter_count(); i++)
        for (size_t j = 0; j < COUNT_OF(same); j++)
            CHECK_THAT(!has_prefix(i, same[j]) || warmed.values[i] == detailed.values[i],
                       "%s differs", simulator_counter_name(i));
}

TEST(warming_sees_the_misses_that_detail_sees)
{
    for_each_simulator(check_warming);
}

static void check_warm_marks(Simulator *simulator, InsnBatch batch)
{
    simulator_mark_warm(simulator);
    simulator_warm(simulator, batch);
    CHECK_EQ(counter_of(simulator, "branch.unwarmed") + counter_of(simulator, "btb.unwarmed") +
                 counter_of(simulator, "l1d.unwarmed"),
             0);
    simulator_mark_stale(simulator);
    simulator_warm(simulator, batch);
    bool predicts = counter_of(simulator, "btb.accesses") > 0;
    CHECK_EQ(counter_of(simulator, "branch.unwarmed") > 0, predicts);
    CHECK_EQ(counter_of(simulator, "btb.unwarmed") > 0, predicts);
}

TEST(marks_decide_what_counts_as_unwarmed)
{
    for_each_simulator(check_warm_marks);
}

static void check_idling(Simulator *simulator, InsnBatch batch)
{
    simulator_run(simulator, batch);
    uint64_t busy = simulator_time(simulator), sync = counter_of(simulator, "stack.sync");
    simulator_idle_until(simulator, busy - 1);
    CHECK_EQ(simulator_time(simulator), busy);
    uint64_t pause = UINT64_C(1) << 40;
    simulator_idle_until(simulator, busy + pause);
    CHECK_EQ(counter_of(simulator, "stack.sync"), sync + pause);
    Counters before = read_counters(simulator);
    simulator_run(simulator, batch);
    Counters after = read_counters(simulator);
    check_growth(&before, &after);
    uint64_t again = simulator_time(simulator) - busy - pause;
    CHECK(again > busy / 100 && again < 2 * busy);
}

TEST(idle_time_goes_to_synchronisation)
{
    for_each_simulator(check_idling);
}

TEST(a_miss_costs_the_step_to_the_next_level)
{
    Machine big = machine_with("big", ""), server = machine_with("server", "l1i.perfect=yes");
    CHECK_EQ(simulator_miss_penalty(&big, "l1d"), 15 - 2);
    CHECK_EQ(simulator_miss_penalty(&big, "l2"), 147 - 15);
    CHECK_EQ(simulator_miss_penalty(&big, "l3") + simulator_miss_penalty(&big, "dtlb"), 0);
    CHECK_EQ(simulator_miss_penalty(&big, "branch"), 9);
    CHECK_EQ(simulator_miss_penalty(&server, "l2"), 70 - 16);
    CHECK_EQ(simulator_miss_penalty(&server, "dtlb"), 7);
    CHECK_EQ(simulator_miss_penalty(&server, "l1i"), 0);
}

/* The conflicts learned in a range's last instructions. The sets are cleared at RECORDS / 2. */
static uint64_t conflicts_at_end(const Insn *records, uint64_t start, uint64_t end, bool watched)
{
    enum { DETAILED = 1000 };
    Machine machine = machine_with("big", "");
    Simulator *simulator = simulator_create(&machine, "ooo");
    uint64_t position = (UINT64_C(1) << 30) - RECORDS / 2 + start, warmed = end - start - DETAILED;
    simulator_set_position(simulator, position);
    if (!watched)
        simulator_warm_unwatched_until(simulator, position + warmed);
    simulator_warm(simulator, (InsnBatch){records + start, warmed, warmed});
    uint64_t before = counter_of(simulator, "store_sets.misses");
    simulator_run(simulator, (InsnBatch){records + end - DETAILED, DETAILED, DETAILED});
    uint64_t conflicts = counter_of(simulator, "store_sets.misses") - before;
    simulator_destroy(simulator);
    return conflicts;
}

TEST(store_sets_remember_nothing_from_before_their_last_clearing)
{
    Insn *records = random_records(1, RECORDS);
    uint64_t end = RECORDS / 2 + 1500, whole = conflicts_at_end(records, 0, end, true);
    CHECK(whole > 0);
    CHECK_EQ(conflicts_at_end(records, RECORDS / 2 - 1, end, true), whole);
    free(records);
}

/* Each load meets the store before it, and the four pairs of pcs are learned once. */
TEST(unwatched_warming_leaves_the_same_store_sets)
{
    static Insn records[RECORDS];
    for (uint64_t i = 0; i < RECORDS; i++)
        records[i] =
            (Insn){4 * (i % 8), 64 * (i / 2), i % 2 ? INSN_LOAD : INSN_STORE, .access_size = 8};
    for (uint64_t end = RECORDS / 4; end <= RECORDS; end += RECORDS / 4) {
        CHECK_EQ(conflicts_at_end(records, 0, end, false), 0);
        CHECK_EQ(conflicts_at_end(records, end - 1000, end, false), 4);
    }
}
