/* Seeded properties of what the caches hold: against a naive model, under warming, and rebuilt. */
#include "common/model/memory/policy.h"
#include "tests/model/memory_fixture.h"

enum { SEEDS = 60, STEPS = 4000, LINES = 200, MAX_SETS = 16, MAX_WAYS = 4 };

/* Sets as lists with the most recently used line first. */
typedef struct NaiveCache {
    struct NaiveLine {
        uint64_t number;
        bool present, dirty;
    } lines[MAX_SETS][MAX_WAYS + 1];
    uint64_t sets, ways, misses, *memory_writes;
    struct NaiveCache *below;
} NaiveCache;

static void naive_access(NaiveCache *cache, uint64_t number, bool writes, bool is_demand)
{
    struct NaiveLine *set = cache->lines[number % cache->sets];
    size_t way = 0;
    while (way < cache->ways && !(set[way].present && set[way].number == number))
        way++;
    bool misses = way == cache->ways;
    struct NaiveLine line = {number, true, writes || (!misses && set[way].dirty)};
    memmove(set + 1, set, way * sizeof *set);
    set[0] = line;
    if (misses && is_demand) {
        cache->misses++;
        if (cache->below)
            naive_access(cache->below, number, false, true);
    }
    if (misses && set[way].dirty && cache->below)
        naive_access(cache->below, set[way].number, true, false);
    else if (misses && set[way].dirty)
        ++*cache->memory_writes;
}

static NaiveCache naive_cache(const CacheConfig *config, NaiveCache *below, uint64_t *memory_writes)
{
    return (NaiveCache){.sets = config->size / LINE / config->ways,
                        .ways = config->ways,
                        .memory_writes = memory_writes,
                        .below = below && below->sets ? below : NULL};
}

static uint64_t random_line(Rng *rng)
{
    return rng_below(rng, 1 + rng_below(rng, LINES));
}

TEST(misses_and_write_backs_equal_a_naive_hierarchy)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Rng rng = rng_seeded(seed, 0);
        MemoryConfig config = tiny_config(&rng, 1 + seed % 3);
        MemoryPort *port = open_port(&config);
        uint64_t writes = 0;
        NaiveCache l3 = naive_cache(&config.l3, NULL, &writes);
        NaiveCache l2 = naive_cache(&config.l2, &l3, &writes);
        NaiveCache l1i = naive_cache(&config.l1i, &l2, &writes);
        NaiveCache l1d = naive_cache(&config.l1d, &l2, &writes);
        for (uint64_t step = 0; step < STEPS; step++) {
            uint64_t line = random_line(&rng), kind = rng_below(&rng, 3);
            uint64_t cycle = 50 * step + rng_below(&rng, 500);
            MemoryResult result = kind == 0 ? memory_fetch(port, line * LINE, cycle)
                                            : (kind == 1 ? load : store)(port, line * LINE, cycle);
            CHECK(result.ready > cycle);
            naive_access(kind == 0 ? &l1i : &l1d, line, kind == 2, true);
        }
        CHECK_EQ(counter(port, "l1i.accesses") + counter(port, "l1d.accesses"), STEPS);
        CHECK_EQ(counter(port, "l1i.misses"), l1i.misses);
        CHECK_EQ(counter(port, "l1d.misses"), l1d.misses);
        CHECK_EQ(counter(port, "l2.misses"), l2.misses);
        CHECK_EQ(counter(port, "l3.misses"), l3.misses);
        CHECK_EQ(counter(port, "memory.writes"), writes);
        memory_destroy(port->memory);
    }
}

static void random_program(Rng *rng, Insn *records, uint64_t spacing)
{
    static const uint8_t kinds[] = {INSN_INT, INSN_LOAD, INSN_STORE, INSN_ATOMIC, INSN_BRANCH};
    uint64_t pc = 0;
    for (size_t i = 0; i < STEPS; i++) {
        pc = rng_below(rng, 4) ? pc + 4 : (LINES + random_line(rng)) * spacing;
        records[i] = (Insn){.pc = pc,
                            .address = random_line(rng) * spacing + 4,
                            .kind = kinds[rng_below(rng, sizeof kinds)],
                            .access_size = 4};
    }
}

static void run_timed(MemoryPort *port, const Insn *records)
{
    for (size_t i = 0; i < STEPS; i++) {
        if (i == 0 || records[i].pc / LINE != records[i - 1].pc / LINE)
            memory_fetch(port, records[i].pc, 9 * i);
        if (insn_is_memory(&records[i]))
            (insn_writes_memory(&records[i]) ? memory_store : memory_load)(port, &records[i],
                                                                           9 * i);
    }
}

TEST(a_plain_port_answers_as_the_general_one_does)
{
    static Insn records[STEPS];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Rng rng = rng_seeded(seed, 3);
        MemoryConfig config = tiny_config(&rng, 2 + seed % 2);
        config.l1d.mshrs = 1 + rng_below(&rng, 4);
        config.l3.prefetcher = rng_below(&rng, 3);
        random_program(&rng, records, LINE);
        MemoryPort *plain = open_port(&config), *general = open_port(&config);
        CHECK(plain->plain);
        general->plain = false;
        memory_set_warm(plain, true);
        memory_set_warm(general, true);
        for (size_t i = 0; i < STEPS; i++) {
            MemoryAccess access = {records[i].pc,
                                   records[i].address + rng_below(&rng, LINE),
                                   9 * i + rng_below(&rng, 300),
                                   4,
                                   (uint8_t)rng_below(&rng, SIDES),
                                   false};
            access.writes = access.side == SIDE_DATA && insn_writes_memory(&records[i]);
            MemoryResult got = memory_access(plain, access),
                         expected = memory_access(general, access);
            CHECK_EQ(got.ready, expected.ready);
            CHECK_EQ(got.level, expected.level);
        }
        for (size_t i = 0; i < MEMORY_COUNTERS; i++)
            CHECK_EQ(counter(plain, memory_counter_name(i)),
                     counter(general, memory_counter_name(i)));
        memory_destroy(plain->memory);
        memory_destroy(general->memory);
    }
}

TEST(warming_in_any_batches_counts_what_timed_accesses_do)
{
    static Insn records[STEPS];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Rng rng = rng_seeded(seed, 1);
        MemoryConfig config = tiny_config(&rng, 1 + seed % 3);
        config.itlb = config.dtlb = (TlbConfig){.entries = 4, .ways = 2};
        config.l2tlb = (TlbConfig){.entries = 8 * (seed % 2), .ways = 4};
        config.l1d.prefetcher = rng_below(&rng, 3), config.l2.prefetcher = rng_below(&rng, 3);
        config.l1d.replacement = rng_below(&rng, 3), config.l2.replacement = rng_below(&rng, 3);
        random_program(&rng, records, 5 * LINE);
        MemoryPort *port = open_port(&config);
        uint64_t timed[MEMORY_COUNTERS], warmed[MEMORY_COUNTERS];
        run_timed(port, records);
        memory_read_counters(port, timed);
        memory_reset(port);
        for (size_t done = 0, count; done < STEPS; done += count) {
            count = 1 + rng_below(&rng, STEPS - done);
            warm(port, (InsnBatch){records + done, count, count});
        }
        memory_read_counters(port, warmed);
        for (size_t i = 0; i < MEMORY_COUNTERS; i++)
            CHECK_THAT(timed[i] == warmed[i], "seed %d: %s", (int)seed, memory_counter_name(i));
        memory_destroy(port->memory);
    }
}

static void note_touch(RecencyList *list, uint64_t entry)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if ((list->entries[i] | RECENCY_DIRTY) != (entry | RECENCY_DIRTY))
            list->entries[kept++] = list->entries[i];
    list->entries[kept] = entry;
    list->count = kept + 1;
}

static void note_access(Recency *recency, uint64_t address, unsigned marks)
{
    note_touch(&recency->lines, address / LINE * LINE | marks);
    note_touch(&recency->pages, address / PAGE * PAGE | marks);
}

TEST(rebuilt_first_levels_behave_as_warmed_ones)
{
    static const char *const names[] = {"l1i.misses", "l1d.misses", "itlb.misses", "dtlb.misses"};
    static Insn records[STEPS];
    static uint64_t lines[2 * STEPS], pages[2 * STEPS];
    for (uint64_t seed = 0; seed < SEEDS / 4; seed++) {
        Rng rng = rng_seeded(seed, 2);
        MemoryConfig config = memory_defaults;
        config.line_size = LINE << seed % 2;
        config.l1i.size = config.l1d.size = (1 + rng_below(&rng, 16)) * 4 * config.line_size;
        config.itlb = config.dtlb = (TlbConfig){.entries = 8, .ways = 4};
        MemoryPort *warmed = open_port(&config), *rebuilt = open_port(&config);
        random_program(&rng, records, 5 * LINE);
        InsnBatch batch = {records, STEPS, STEPS};
        Recency recency = {.lines = {lines, 0, true}, .pages = {pages, 0, true}};
        for (size_t i = 0; i < STEPS; i++) {
            note_access(&recency, records[i].pc, RECENCY_CODE);
            if (insn_is_memory(&records[i]))
                note_access(&recency, records[i].address, 0);
        }
        warm(warmed, batch);
        memory_rebuild(rebuilt, &recency);
        uint64_t before[4];
        for (size_t i = 0; i < 4; i++)
            before[i] = counter(warmed, names[i]);
        random_program(&rng, records, 5 * LINE);
        warm(warmed, batch);
        warm(rebuilt, batch);
        for (size_t i = 0; i < 4; i++)
            CHECK_EQ(counter(rebuilt, names[i]), counter(warmed, names[i]) - before[i]);
        CHECK_EQ(counter(rebuilt, "l1d.unwarmed") + counter(rebuilt, "l2.unwarmed"), 0);
        memory_destroy(warmed->memory);
        memory_destroy(rebuilt->memory);
    }
}

TEST(a_cut_list_leaves_unfilled_sets_unwarmed_and_keeps_dirt)
{
    MemoryConfig config = memory_defaults;
    config.l1d = (CacheConfig){.size = 2 * LINE, .ways = 1, .latency = 2};
    config.l2.size = 0;
    MemoryPort *port = open_port(&config);
    memory_rebuild(port, &(Recency){.lines = {(uint64_t[]){0 | RECENCY_DIRTY}, 1, false}});
    load(port, 2 * LINE, 0);
    CHECK_EQ(counter(port, "l1d.unwarmed"), 0);
    CHECK_EQ(counter(port, "memory.writes"), 1);
    load(port, LINE, 0);
    CHECK_EQ(counter(port, "l1d.unwarmed"), 1);
    memory_destroy(port->memory);
}

/* Two programs of eight lines each are rebuilt into a shared cache of eight. */
static void check_division(uint64_t second_age, const uint64_t kept[2])
{
    MemoryConfig config = memory_defaults;
    config.l1d = (CacheConfig){.size = LINE, .ways = 1, .latency = 2};
    config.l2.size = 8 * LINE;
    uint64_t lines[8];
    for (size_t i = 0; i < 8; i++)
        lines[i] = i * LINE;
    Memory *memory = memory_create(&config, 2, MEMORY_SEPARATE_SPACES);
    memory_port(memory, 0)->line_age = 100;
    memory_port(memory, 1)->line_age = second_age;
    for (unsigned core = 0; core < 2; core++)
        memory_rebuild(memory_port(memory, core), &(Recency){.lines = {lines, 8, true}});
    for (unsigned core = 0; core < 2; core++)
        CHECK_EQ(load(memory_port(memory, core), (8 - kept[core]) * LINE, 0).level, LEVEL_L2);
    for (unsigned core = 0; core < 2; core++)
        CHECK_EQ(load(memory_port(memory, core), (7 - kept[core]) * LINE, 0).level, LEVEL_MEMORY);
    memory_destroy(memory);
}

TEST(rebuilt_programs_share_the_last_level_by_their_pace)
{
    check_division(100, (uint64_t[]){4, 4});
    check_division(300, (uint64_t[]){6, 2});
}
