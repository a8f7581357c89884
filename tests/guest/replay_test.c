/* Recording, replay and checkpoints, with a guest whose every address depends on all that it has
 * read, under a kernel that changes it at random. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/guest/driver/guests.h"
#include "common/guest/record/effects.h"
#include "common/guest/replay/cut.h"
#include "common/guest/replay/replay.h"
#include "common/source/chunks.h"
#include "tests/guest/rv64_fixture.h"
#include "tests/support/check.h"

enum { CODE = 0x10000, DATA = 0x40000, SPARE = 0x80000, PAGE = SPACE_PAGE_BYTES };
enum {
    DATA_PAGES = 3,
    RUN_LENGTH = 40000,
    MAX_REGIONS = 40,
    READ_WRITE = SPACE_READ | SPACE_WRITE
};

/* a0 is the state, a1 the data, a2 a mask for offsets and a3 a multiplier. */
static const uint32_t program[] = {
    0x02d50533, /* mul a0, a0, a3 */
    0x02855293, /* srli t0, a0, 40 */
    0x00c2f2b3, /* and t0, t0, a2 */
    0x00b282b3, /* add t0, t0, a1 */
    0x0002b303, /* ld t1, 0(t0) */
    0x00650533, /* add a0, a0, t1 */
    0x10a2b023, /* sd a0, 256(t0) */
    0x20a29023, /* sh a0, 512(t0) */
    0xff82f293, /* andi t0, t0, -8 */
    0x30a2b023, /* sd a0, 768(t0) */
    0x40028293, /* addi t0, t0, 1024 */
    0x00a2b32f, /* amoadd.d t1, a0, (t0) */
    0x00650533, /* add a0, a0, t1 */
    0x00150513, /* addi a0, a0, 1 */
    0xfc9ff06f, /* j to the start */
};

static ChunkReader reader_of(ChunkList *chunks)
{
    return chunk_list_reader(chunks, "log");
}

static void write_at_random(Effects *effects, Rng *rng, uint64_t start)
{
    uint8_t bytes[PAGE];
    size_t size = rng_below(rng, 1 + rng_below(rng, PAGE));
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)rng_next(rng);
    CHECK(effects_write(effects, start + rng_below(rng, PAGE - size), bytes, size));
}

static void change_at_random(Effects *effects, Rng *rng)
{
    uint64_t page = DATA + PAGE * rng_below(rng, DATA_PAGES);
    switch (rng_below(rng, 8)) {
    case 0: rv64_registers(&effects->guest.hart)->x[REG_A0] = rng_next(rng); break;
    case 1: CHECK(effects_discard(effects, page, PAGE)); break;
    case 2: CHECK(effects_map(effects, page, PAGE, READ_WRITE)); break;
    case 3:
        CHECK(effects_move(effects, page, SPARE + PAGE, PAGE));
        CHECK(effects_move(effects, SPARE, page, PAGE));
        CHECK(effects_move(effects, SPARE + PAGE, SPARE, PAGE));
        break;
    case 4: { /* another constant for the last addition */
        uint32_t addition = (program[13] & 0xfffff) | (uint32_t)rng_next(rng) << 20;
        CHECK(effects_write(effects, CODE + 13 * 4, &addition, 4));
        break;
    }
    default: write_at_random(effects, rng, page);
    }
}

/* Fills `records` with the RUN_LENGTH counted instructions. */
static ChunkList record_run(uint64_t seed, int engine, Insn *records)
{
    ChunkList recording = {0};
    Rng rng = rng_seeded(seed, 0);
    Effects *effects = effects_create(&rv64_isa, engine, chunk_list_writer(&recording));
    Guest *guest = &effects->guest;
    CHECK(effects_map(effects, CODE, PAGE, SPACE_EXECUTE));
    CHECK(effects_write(effects, CODE, program, sizeof program));
    CHECK(effects_map(effects, DATA, DATA_PAGES * PAGE, READ_WRITE));
    CHECK(effects_map(effects, SPARE, PAGE, READ_WRITE));
    const uint64_t arguments[] = {seed, DATA, 2 * PAGE - 1, 0x5851f42d4c957f2d};
    memcpy(&rv64_registers(&guest->hart)->x[REG_A0], arguments, sizeof arguments);
    hart_jump(&guest->hart, CODE);
    guest->hart.counter = (UINT64_C(1) << 40) - RUN_LENGTH / 2; /* as late in a long run */
    guest->records = records;
    for (uint64_t left = RUN_LENGTH; left > 0; change_at_random(effects, &rng)) {
        bool counting = rng_below(&rng, 5);
        uint64_t budget = 1 + rng_below(&rng, 1 + rng_below(&rng, left < 3000 ? left : 3000));
        effects_set_counting(effects, counting);
        guest->watch = counting ? WATCH_RECORDS : WATCH_NOTHING;
        uint64_t executed = effects_run(effects, budget).instructions;
        CHECK(executed > 0 && executed <= budget && executed + ENGINE_SHORTFALL > budget);
        left -= counting ? executed : 0;
    }
    effects_finish(effects);
    return recording;
}

static Source *check_records(Source *source, const Insn *expected, uint64_t count)
{
    for (InsnBatch batch; (batch = source->next(source, 777)).count; count -= batch.count) {
        CHECK(batch.count <= count);
        for (size_t i = 0; i < batch.count; i++, expected++)
            CHECK(batch.records[i].pc == expected->pc &&
                  (!insn_is_memory(expected) || batch.records[i].address == expected->address));
    }
    CHECK_EQ(count, 0);
    return source;
}

static void check_source(Source *source, const Insn *expected, uint64_t count)
{
    check_records(source, expected, count)->close(source);
}

typedef struct {
    const Insn *records;
    Region regions[MAX_REGIONS];
    ChunkList states[MAX_REGIONS];
    size_t begun;
} Cut;

/* The order must hold each data line that the run has touched so far, and no other. */
static void check_recency(const Recency *recency, const Insn *records, uint64_t count)
{
    bool touched[DATA_PAGES * PAGE / RECENCY_LINE_BYTES] = {0};
    bool listed[COUNT_OF(touched)] = {0}, reached[COUNT_OF(touched)] = {0};
    for (uint64_t i = 0; i < count; i++)
        if (insn_is_memory(&records[i])) {
            uint64_t offset = records[i].address - DATA;
            touched[offset / RECENCY_LINE_BYTES] = reached[offset / RECENCY_LINE_BYTES] = true;
            reached[(offset + records[i].access_size - 1) / RECENCY_LINE_BYTES] = true;
        }
    for (size_t i = 0; i < recency->lines.count; i++)
        if (!(recency->lines.entries[i] & RECENCY_CODE))
            listed[(recency->lines.entries[i] - DATA) / RECENCY_LINE_BYTES] = true;
    for (size_t line = 0; line < COUNT_OF(touched); line++)
        CHECK(touched[line] <= listed[line] && listed[line] <= reached[line]);
}

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    Cut *cut = context;
    CHECK_EQ(region, cut->begun++);
    check_recency(recency, cut->records, cut->regions[region].start - cut->regions[region].warmup);
}

static void write_state(void *context, const void *bytes, size_t size)
{
    Cut *cut = context;
    chunk_list_add(&cut->states[cut->begun - 1], bytes, size);
}

/* Regions at the very start, side by side, apart, overlapping and inside one another. */
static size_t choose_regions(Region *regions, Rng *rng)
{
    uint64_t warmup = rng_below(rng, 3) * 700, start = 0;
    size_t count = 0;
    while (count < MAX_REGIONS && start < RUN_LENGTH) {
        uint64_t length = 1 + rng_below(rng, 1 + rng_below(rng, RUN_LENGTH - start) / 2);
        regions[count++] = (Region){start, length, warmup < start ? warmup : start};
        start += rng_below(rng, 3) ? 1 + rng_below(rng, 2000) : length;
    }
    return count;
}

static void cut_regions(ChunkList *recording, Cut *cut, size_t count, int engine)
{
    rv64_driver.cut(reader_of(recording),
                    &(CutRequest){cut->regions, count, 1 << 20, engine, .context = cut,
                                  .begin = begin_checkpoint, .state = {cut, write_state}});
    CHECK_EQ(cut->begun, count);
}

/* Each is restored afresh, and over the last, which may be of another run with other code. */
TEST(every_checkpoint_repeats_its_part_of_the_run)
{
    static Insn records[RUN_LENGTH];
    Source *used = NULL;
    for (uint64_t seed = 0; seed < 8; seed++) {
        int engine = seed % 2 ? ENGINE_JIT : ENGINE_INTERP;
        ChunkList recording = record_run(seed, engine, records);
        check_source(rv64_driver.replay(reader_of(&recording), !engine), records, RUN_LENGTH);
        Cut cut = {.records = records};
        Rng rng = rng_seeded(seed, 1);
        size_t count = choose_regions(cut.regions, &rng);
        cut_regions(&recording, &cut, count, engine);
        for (size_t i = 0; i < count; i++) {
            Region region = cut.regions[i];
            const Insn *expected = records + region.start - region.warmup;
            ChunkList *state = &cut.states[i];
            check_source(rv64_driver.restore(reader_of(state), !engine), expected,
                         region.warmup + region.length);
            used = used ? rv64_driver.restore_over(used, reader_of(state))
                        : rv64_driver.restore(reader_of(state), ENGINE_JIT);
            if (i % 4 == 3)
                CHECK_EQ(used->skip(used, region.length / 2), region.length / 2);
            else
                check_records(used, expected, region.warmup + region.length);
            buffer_free(&state->bytes);
        }
        buffer_free(&recording.bytes);
    }
    used->close(used);
}

static void begin_unchecked(void *context, size_t region, const Recency *recency)
{
    (void)recency;
    CHECK_EQ(region, ((Cut *)context)->begun++);
}

static void check_first_records(Source *source, const Insn *expected, uint64_t count)
{
    for (InsnBatch batch; (batch = source->next(source, 777)).count; count -= batch.instructions) {
        const Insn *end = expected + batch.instructions;
        CHECK(batch.instructions <= count);
        for (const Insn *record = batch.records; record < batch.records + batch.count; record++)
            if (!(record->flags & INSN_CONTINUES))
                CHECK(expected < end && record->pc == expected++->pc);
        CHECK(expected == end);
    }
    CHECK_EQ(count, 0);
    source->close(source);
}

/* A checkpoint that lacked a word would diverge. */
TEST(checkpoints_hold_instructions_of_several_records)
{
    static Insn records[RUN_LENGTH];
    const Isa *isa = rv_with_several_records();
    for (uint64_t seed = 0; seed < 4; seed++) {
        int engine = seed % 2 ? ENGINE_JIT : ENGINE_INTERP;
        ChunkList recording = record_run(seed, engine, records);
        Cut cut = {0};
        Rng rng = rng_seeded(seed, 1);
        size_t count = choose_regions(cut.regions, &rng);
        cut_checkpoints(isa, reader_of(&recording),
                        &(CutRequest){cut.regions, count, 1 << 20, engine, .context = &cut,
                                      .begin = begin_unchecked, .state = {&cut, write_state}});
        for (size_t i = 0; i < count; i++) {
            Region region = cut.regions[i];
            Replay *replay = replay_open(isa, reader_of(&cut.states[i]), !engine, false);
            check_first_records(runner_source(&replay->runner),
                                records + region.start - region.warmup,
                                region.warmup + region.length);
            buffer_free(&cut.states[i].bytes);
        }
        buffer_free(&recording.bytes);
    }
}

static void replay_all(ChunkList *log)
{
    Source *source = rv64_driver.replay(reader_of(log), ENGINE_INTERP);
    source->skip(source, UINT64_MAX);
    source->close(source);
}

TEST(a_changed_or_short_recording_is_noticed)
{
    static Insn records[RUN_LENGTH];
    ChunkList recording = record_run(1, ENGINE_INTERP, records);
    static Cut cut = {.records = records, .regions = {{RUN_LENGTH - 5, 6, 0}}};
    CHECK_FAILS(cut_regions(&recording, &cut, 1, ENGINE_INTERP), "ends after 40000 instructions");
    uint8_t *code = memmem(recording.bytes.data, recording.bytes.size, program, sizeof program);
    code[13 * 4 + 3] ^= 1;
    CHECK_FAILS(replay_all(&recording), "diverged: the registers");
    memset(code, 0, 4);
    CHECK_FAILS(replay_all(&recording), "diverged: the guest faults at pc 0x10000");
    buffer_free(&recording.bytes);
}

TEST(malformed_logs_are_refused)
{
    static const struct {
        uint8_t bytes[8];
        size_t size;
        const char *message;
    } cases[] = {
        {{RECORD_COUNTING, 1}, 2, "has no end"},
        {{0}, 1, "no known type"},
        {{RECORD_TYPE_END}, 1, "no known type"},
        {{RECORD_REGISTERS, 2, 0, 2}, 4, "no such register"},
        {{RECORD_REGISTERS, 2, 0xff, 0x7f, 2}, 5, "no such register"},
        {{RECORD_REGISTERS, 2, 64, 2}, 4, "cannot hold"},
        {{RECORD_MAP, 1, 1, 1}, 4, "does not have"},
        {{RECORD_WRITE, 0, 1, 9}, 4, "does not have"},
        {{RECORD_WORDS, 2, 2, 0}, 4, "does not have"},
    };
    for (volatile size_t i = 0; i < COUNT_OF(cases); i++) {
        ChunkList log = {0};
        chunk_list_add(&log, cases[i].bytes, cases[i].size);
        CHECK_FAILS(replay_all(&log), cases[i].message);
        buffer_free(&log.bytes);
    }
}
