/* Each mechanism of the hierarchy against its closed form. */
#include "common/model/memory/policy.h"
#include "common/model/memory/prefetcher.h"
#include "tests/model/memory_fixture.h"

/* The default machine's. */
enum { L1 = 2, L2 = 15, L3 = 40, DRAM = 147, L1_LINES = 512, L2_LINES = 32768 };

/* Cycles a load, in the second of two dependent walks over the lines. */
static double chase(MemoryPort *port, uint64_t lines, uint64_t step)
{
    uint64_t cycle = 0, start = 0;
    for (uint64_t i = 0; i < 2 * lines; i++) {
        start = i == lines ? cycle : start;
        cycle = load(port, i % lines * step, cycle).ready;
    }
    memory_destroy(port->memory);
    return (double)(cycle - start) / (double)lines;
}

TEST(each_level_has_its_latency_and_capacity)
{
    MemoryConfig config = memory_defaults;
    CHECK_NEAR(chase(open_port(&config), L1_LINES, LINE), L1, 0);
    CHECK_NEAR(chase(open_port(&config), 2 * L1_LINES, LINE), L2, 0);
    CHECK_NEAR(chase(open_port(&config), L2_LINES, LINE), L2, 0);
    CHECK_NEAR(chase(open_port(&config), 2 * L2_LINES, LINE), DRAM, 0);
    config.l3.size = 6 << 20;
    CHECK_NEAR(chase(open_port(&config), 2 * L2_LINES, LINE), L3, 0);
    config.l3.size = config.l2.size = 0;
    CHECK_NEAR(chase(open_port(&config), 2 * L1_LINES, LINE), DRAM, 0);
}

TEST(perfect_levels_always_hit)
{
    MemoryConfig config = memory_defaults;
    config.l2.perfect = true;
    CHECK_NEAR(chase(open_port(&config), 2 * L2_LINES, LINE), L2, 0);
    config.l1d.perfect = true;
    config.dtlb = (TlbConfig){.entries = 4, .ways = 4, .perfect = true};
    CHECK_NEAR(chase(open_port(&config), 2 * L2_LINES, LINE), L1, 0);
}

TEST(tlb_misses_add_their_latency)
{
    MemoryConfig config = memory_defaults;
    config.dtlb = (TlbConfig){.entries = 8, .ways = 8};
    CHECK_NEAR(chase(open_port(&config), 8, PAGE + LINE), L1, 0);
    CHECK_NEAR(chase(open_port(&config), 9, PAGE + LINE), L1 + config.walk_latency, 0);
    config.l2tlb = (TlbConfig){.entries = 16, .ways = 16};
    CHECK_NEAR(chase(open_port(&config), 9, PAGE + LINE), L1 + config.l2tlb_latency, 0);
    CHECK_NEAR(chase(open_port(&config), 17, PAGE + LINE),
               L1 + config.l2tlb_latency + config.walk_latency, 0);
}

/* Cycles a line, for a long stream with at most 64 accesses under way. */
static double stream(const MemoryConfig *config, bool writes)
{
    enum { WINDOW = 64, MEASURED = 2 * L2_LINES };
    MemoryPort *port = open_port(config);
    uint64_t ready[WINDOW] = {0}, start = 0;
    for (uint64_t i = 0; i < 2 * MEASURED; i++) {
        start = i == MEASURED ? ready[0] : start;
        ready[i % WINDOW] = (writes ? store : load)(port, i * LINE, ready[i % WINDOW]).ready;
    }
    memory_destroy(port->memory);
    return (double)(ready[0] - start) / MEASURED;
}

TEST(mshrs_and_links_bound_throughput)
{
    MemoryConfig config = memory_defaults;
    config.l1d.mshrs = 4;
    CHECK_NEAR(stream(&config, false), DRAM / 4.0, 0.1);
    config.l1d.mshrs = 0;
    config.l2.mshrs = 8;
    CHECK_NEAR(stream(&config, false), DRAM / 8.0, 0.1);
    config.l2.mshrs = 0;
    CHECK_NEAR(stream(&config, false), LINE / 16.0, 0.01);
    CHECK_NEAR(stream(&config, true), 2 * LINE / 16.0, 0.01);
    config.millibytes_per_cycle = 5300;
    CHECK_NEAR(stream(&config, false), LINE / 5.3, 0.01);
    config.l2.millibytes_per_cycle = 2000;
    CHECK_NEAR(stream(&config, false), LINE / 2.0, 0.01);
}

TEST(bookings_in_the_future_do_not_hold_up_an_earlier_miss)
{
    MemoryConfig config = memory_defaults;
    config.l1d.mshrs = 1;
    MemoryPort *port = open_port(&config);
    CHECK_EQ(load(port, 0, 1000).ready, 1000 + DRAM);
    CHECK_EQ(load(port, LINE, 10).ready, 10 + DRAM);
    CHECK_EQ(load(port, 2 * LINE, 20).ready, 10 + 2 * DRAM);
    memory_destroy(port->memory);
}

TEST(a_hit_waits_for_a_line_on_its_way)
{
    MemoryPort *port = open_port(&memory_defaults);
    load(port, 0, 1000);
    MemoryResult second = load(port, 8, 1010);
    CHECK_EQ(second.ready, 1000 + DRAM);
    CHECK_EQ(second.level, LEVEL_MEMORY);
    CHECK_EQ(load(port, 16, 100).ready, 100 + DRAM);
    CHECK_EQ(load(port, 24, 2000).level, LEVEL_L1);
    CHECK_EQ(counter(port, "l1d.misses"), 1);
    memory_destroy(port->memory);
}

TEST(an_access_across_lines_needs_both)
{
    MemoryPort *port = open_port(&memory_defaults);
    load(port, 0, 0);
    CHECK_EQ(load(port, LINE - 4, 1000).ready, 1000 + DRAM);
    CHECK_EQ(load(port, UINT64_MAX - 3, 2000).ready, 2000 + DRAM);
    memory_destroy(port->memory);
}

static uint64_t misses_with(const char *prefetcher, int64_t stride)
{
    MemoryConfig config = memory_defaults;
    config.l1d.prefetcher = row_named(prefetcher_name, prefetcher);
    MemoryPort *port = open_port(&config);
    uint64_t cycle = 0;
    for (int64_t i = 0; i < 1000; i++)
        cycle = load(port, (uint64_t)((1 << 30) + i * stride), cycle).ready;
    uint64_t misses = counter(port, "l1d.misses");
    memory_destroy(port->memory);
    return misses;
}

TEST(prefetchers_cover_their_patterns)
{
    CHECK_EQ(misses_with("none", LINE), 1000);
    CHECK_EQ(misses_with("next-line", LINE), 1);
    CHECK_EQ(misses_with("next-line", 5 * LINE), 1000);
    CHECK_EQ(misses_with("stride", 5 * LINE), 3);
    CHECK_EQ(misses_with("stride", -200), 3);
    CHECK_EQ(misses_with("stride", 24), 3);
}

TEST(a_prefetch_takes_as_long_as_a_miss)
{
    MemoryConfig config = memory_defaults;
    config.l1d.prefetcher = row_named(prefetcher_name, "next-line");
    config.l1d.prefetch_degree = 3;
    CHECK_NEAR(chase(open_port(&config), 2 * L2_LINES, LINE), DRAM / (1 + 3.0), 0.1);
}

/* The miss rate of one 4-way set, on a pattern of line numbers that repeats. In it, '*' is a line
 * that is never used again. */
static double miss_rate(const char *policy, const char *pattern)
{
    enum { ACCESSES = 40000 };
    MemoryConfig config = memory_defaults;
    config.l1d.size = 4 * LINE;
    config.l1d.replacement = row_named(policy_name, policy);
    MemoryPort *port = open_port(&config);
    for (uint64_t i = 0; i < ACCESSES; i++) {
        char line = pattern[i % strlen(pattern)];
        load(port, (line == '*' ? 1000 + i : (uint64_t)line) * LINE, MEMORY_UNTIMED);
    }
    double rate = (double)counter(port, "l1d.misses") / ACCESSES;
    memory_destroy(port->memory);
    return rate;
}

TEST(policies_differ_on_loops_and_scans)
{
    CHECK_NEAR(miss_rate("lru", "01234"), 1, 0);
    /* The absent line is needed again after 1 to 4 accesses, each as likely. */
    CHECK_NEAR(miss_rate("random", "01234"), 1 / 2.5, 0.01);
    CHECK_NEAR(miss_rate("lru", "0101****"), 6 / 8.0, 0.001);
    CHECK_NEAR(miss_rate("srrip", "0101****"), 4 / 8.0, 0.001);
}

TEST(keys_that_disagree_are_refused)
{
    MemoryConfig config = memory_defaults;
    config.l2.ways = 7;
    CHECK_FAILS(memory_config_validate(&config, "m"), "l2.size of 2097152 bytes is no whole");
    config = memory_defaults;
    config.latency = 10;
    CHECK_FAILS(memory_config_validate(&config, "m"), "memory.latency of 10 is below the 15");
    config = memory_defaults;
    config.l1d.size = 0;
    CHECK_FAILS(memory_config_validate(&config, "m"), "l1d.size is 0");
    config = memory_defaults;
    config.dtlb.entries = 6;
    CHECK_FAILS(memory_config_validate(&config, "m"), "dtlb.entries of 6");
}
