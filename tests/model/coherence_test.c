/* MOESI's invariants under seeded random accesses, and the cost of sharing in closed form. */
#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tests/model/memory_fixture.h"

enum { SEEDS = 48, STEPS = 1500, LINES = 24 };

typedef enum { INVALID, SHARED, EXCLUSIVE, OWNED, MODIFIED, STATES } State;

static State state_of(const MemoryPort *port, uint64_t key)
{
    bool held = false, dirty = false, writable = false;
    for (unsigned level = 0; level < port->private_depth; level++) {
        const Cache *cache = port->sides[SIDE_DATA].caches[level]->cache;
        size_t entry = table_find(&cache->table, key);
        if (entry == TABLE_ABSENT)
            continue;
        held = true;
        dirty |= cache_line(cache, entry)->dirty;
        writable |= !cache_line(cache, entry)->shared;
    }
    return !held ? INVALID : dirty ? (writable ? MODIFIED : OWNED) : writable ? EXCLUSIVE : SHARED;
}

/* Follows the data that the simulator does not carry: which write each core last saw. */
typedef struct {
    Memory *memory;
    unsigned cores;
    uint64_t version[LINES], seen[MEMORY_MAX_CORES][LINES];
    uint64_t written_until[MEMORY_MAX_CORES][LINES];
    bool held[MEMORY_MAX_CORES][LINES];
} Checker;

static uint64_t states_met[STATES];

static void check_line(Checker *checker, uint64_t key)
{
    unsigned in[STATES] = {0};
    for (unsigned core = 0; core < checker->cores; core++) {
        State state = state_of(memory_port(checker->memory, core), key);
        in[state]++;
        states_met[state]++;
        if (!checker->held[core][key])
            checker->seen[core][key] = checker->version[key];
        checker->held[core][key] = state != INVALID;
        CHECK_THAT(state == INVALID || checker->seen[core][key] == checker->version[key],
                   "core %u holds a stale copy", core);
    }
    CHECK_THAT(in[MODIFIED] + in[EXCLUSIVE] + in[OWNED] <= 1, "a line has two owners");
    CHECK_THAT(in[MODIFIED] + in[EXCLUSIVE] == 0 || in[INVALID] == checker->cores - 1,
               "a writable line has another copy");
}

static void checked_store(Checker *checker, unsigned core, uint64_t key, uint64_t cycle)
{
    MemoryPort *port = memory_port(checker->memory, core);
    uint64_t *written_until = &checker->written_until[core][key];
    bool may_join = cycle < *written_until;
    *written_until = max_u64(*written_until, store(port, key * LINE, cycle).ready);
    /* A store that joins an earlier one's request comes before whatever took the line away. */
    if (may_join && state_of(port, key) != MODIFIED)
        return;
    checker->seen[core][key] = ++checker->version[key];
    /* Only a prefetch can have pushed the line out again. */
    CHECK(state_of(port, key) == MODIFIED || counter(port, "prefetcher.requests") > 0);
}

static void random_access(Checker *checker, Rng *rng, uint64_t cycle)
{
    unsigned core = (unsigned)rng_below(rng, checker->cores);
    uint64_t key = rng_below(rng, LINES), kind = rng_below(rng, 8);
    if (kind == 0)
        memory_fetch(memory_port(checker->memory, core), key * LINE, cycle);
    else if (kind < 5)
        load(memory_port(checker->memory, core), key * LINE, cycle);
    else
        checked_store(checker, core, key, cycle);
}

TEST(one_writer_or_many_readers_and_no_stale_copy)
{
    static const unsigned core_counts[] = {2, 3, 4, 8};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Rng rng = rng_seeded(seed, 0);
        MemoryConfig config = tiny_config(&rng, 1 + seed % 3);
        config.l1d.replacement = rng_below(&rng, 3);
        config.l1d.prefetcher = seed % 5 == 0, config.l2.prefetcher = seed % 7 == 0;
        Checker checker = {.cores = seed == 1 ? MEMORY_MAX_CORES
                                              : core_counts[seed % COUNT_OF(core_counts)]};
        checker.memory = memory_create(&config, checker.cores, MEMORY_ONE_SPACE);
        for (uint64_t step = 0; step < STEPS; step++) {
            random_access(&checker, &rng, 20 * step + rng_below(&rng, 300));
            for (uint64_t key = 0; key < LINES; key++)
                check_line(&checker, key);
        }
        memory_destroy(checker.memory);
    }
    for (State state = INVALID; state < STATES; state++)
        CHECK(states_met[state] > STEPS);
}

TEST(a_line_goes_through_every_state_at_the_stated_cost)
{
    uint64_t peer = memory_defaults.coherence_latency, hit = memory_defaults.l1d.latency;
    Memory *memory = memory_create(&memory_defaults, 2, MEMORY_ONE_SPACE);
    MemoryPort *a = memory_port(memory, 0), *b = memory_port(memory, 1);
    load(a, 0, 0);
    CHECK_EQ(state_of(a, 0), EXCLUSIVE);
    CHECK_EQ(store(a, 0, 1000).ready, 1000 + hit);
    CHECK_EQ(load(b, 8, 2000).ready, 2000 + peer);
    CHECK(state_of(a, 0) == OWNED && state_of(b, 0) == SHARED);
    CHECK_EQ(load(a, 0, 3000).ready, 3000 + hit);
    CHECK_EQ(store(a, 0, 4000).ready, 4000 + peer);
    CHECK(state_of(a, 0) == MODIFIED && state_of(b, 0) == INVALID);
    CHECK_EQ(store(b, 8, 4001).ready, 4000 + 2 * peer);
    CHECK_EQ(counter(b, "coherence.transfers"), 2);
    CHECK_EQ(counter(a, "coherence.invalidations"), 1);
    CHECK_EQ(counter(a, "memory.writes") + counter(b, "memory.reads"), 0);
    memory_destroy(memory);
}

TEST(separate_programs_share_bandwidth_but_no_line)
{
    Memory *memory = memory_create(&memory_defaults, 4, MEMORY_SEPARATE_SPACES);
    for (unsigned core = 0; core < 4; core++)
        CHECK_EQ(store(memory_port(memory, core), 0, 0).ready,
                 memory_defaults.latency + core * LINE / 16);
    CHECK_EQ(store(memory_port(memory, 0), 0, 1000).level, LEVEL_L1);
    memory_destroy(memory);
}

TEST(a_contested_line_serves_16_accesses_a_turn)
{
    uint64_t peer = memory_defaults.coherence_latency;
    Memory *memory = memory_create(&memory_defaults, 2, MEMORY_ONE_SPACE);
    MemoryPort *a = memory_port(memory, 0), *b = memory_port(memory, 1);
    store(b, 8, 0);
    for (uint64_t i = 0; i < 64; i++) {
        uint64_t turn = i / 16 * 2;
        CHECK_EQ(store(a, 0, 1000).ready, 1000 + (turn + 1) * peer);
        CHECK_EQ(store(b, 8, 1000).ready, 1000 + (turn + 2) * peer);
    }
    memory_destroy(memory);
}
