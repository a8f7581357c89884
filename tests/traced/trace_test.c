/* Walkers, stored traces and cutting, on random traces whose records are known. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/traced/stored/cut.h"
#include "common/traced/stored/profile.h"
#include "tests/support/check.h"

enum { BLOCKS = 40, STEPS = 3000, SLOTS = 8, MAX_CHUNKS = 16, LINE_BLOCK = 0, HEAD_BLOCK = 1 };

typedef struct {
    StepStream stream;
    TraceBlocks blocks;
    Step steps[STEPS];
    uint64_t addresses[STEPS][SLOTS];
    size_t at;
    Insn records[STEPS * 24];  /* what the steps stand for */
    size_t firsts[STEPS * 24]; /* the first record of each instruction, and the end */
    size_t instructions;
} Trace;

static void add_random_block(Trace *trace, Rng *rng)
{
    Insn records[24];
    size_t count = 1 + rng_below(rng, COUNT_OF(records));
    uint64_t pc = rng_next(rng);
    for (size_t i = 0; i < count; i++) {
        bool continues = i > 0 && rng_below(rng, 3) == 0;
        pc += continues ? 0 : 3;
        records[i] = (Insn){.pc = pc,
                            .kind = rng_below(rng, i + 1 < count ? INSN_BRANCH : INSN_KIND_COUNT),
                            .flags = continues ? INSN_CONTINUES : 0,
                            .length = 3,
                            .destinations = {rng_next(rng)},
                            .sources = {0, rng_next(rng), rng_next(rng), rng_next(rng)}};
        if (insn_is_memory(&records[i])) {
            records[i].address = rng_below(rng, SLOTS);
            records[i].access_size = 1 + rng_below(rng, 64);
        }
    }
    trace_blocks_add(&trace->blocks, records, count);
}

static void add_random_step(Trace *trace, size_t at, Rng *rng)
{
    Step *step = &trace->steps[at];
    bool continues = at > 0 && step[-1].block->number <= HEAD_BLOCK && rng_below(rng, 4);
    step->block = trace->blocks.items[continues ? LINE_BLOCK : 1 + rng_below(rng, BLOCKS - 1)];
    step->addresses = trace->addresses[at];
    for (size_t i = 0; i < SLOTS; i++)
        trace->addresses[at][i] = rng_next(rng) >> rng_below(rng, 64);
    for (size_t i = 0; i < step->block->record_count; i++) {
        Insn record = step->block->records[i];
        if (insn_is_memory(&record))
            record.address = step->addresses[record.address];
        if (insn_is_control(&record)) {
            record.address = step->next_pc = rng_below(rng, 3);
            step->taken = record.kind != INSN_BRANCH || rng_below(rng, 2);
            record.flags |= step->taken ? INSN_TAKEN : 0;
        }
        size_t end = trace->firsts[trace->instructions];
        trace->records[end] = record;
        trace->instructions += !(record.flags & INSN_CONTINUES);
        trace->firsts[trace->instructions] = end + 1;
    }
}

static StepBatch next_steps(StepStream *stream)
{
    Trace *trace = (Trace *)stream;
    size_t first = trace->at;
    while (trace->at < STEPS &&
           (trace->at < first + 50 || trace->steps[trace->at].block->instructions == 0))
        trace->at++;
    return (StepBatch){trace->steps + first, trace->at - first};
}

static void rewind_steps(StepStream *stream)
{
    ((Trace *)stream)->at = 0;
}

static Trace *random_trace(uint64_t seed)
{
    Rng rng = rng_seeded(seed, 0);
    Trace *trace = xcalloc(1, sizeof *trace);
    trace->stream = (StepStream){next_steps, rewind_steps};
    Insn line = {.pc = 64, .kind = INSN_STORE, .flags = INSN_CONTINUES, .access_size = 64};
    trace_blocks_add(&trace->blocks, &line, 1);
    trace_blocks_add(&trace->blocks, &(Insn){.pc = 64}, 1);
    while (trace->blocks.count < BLOCKS)
        add_random_block(trace, &rng);
    for (size_t i = 0; i < STEPS; i++)
        add_random_step(trace, i, &rng);
    return trace;
}

static void trace_free(Trace *trace)
{
    trace_blocks_free(&trace->blocks);
    free(trace);
}

/* The source's next instructions must be [from, to) of the trace, however they are asked for. */
static void check_yields(Source *source, const Trace *trace, size_t from, size_t to)
{
    for (Rng rng = rng_seeded(from, to); from < to;) {
        uint64_t limit = 1 + rng_below(&rng, to - from < 40 ? to - from : 40);
        InsnBatch batch = source->next(source, limit);
        CHECK(batch.instructions >= 1 && batch.instructions <= limit);
        CHECK_EQ(batch.count, trace->firsts[from + batch.instructions] - trace->firsts[from]);
        CHECK_THAT(memcmp(batch.records, trace->records + trace->firsts[from],
                          batch.count * sizeof(Insn)) == 0,
                   "the records differ near instruction %zu", from);
        from += batch.instructions;
    }
}

static void check_ends(Source *source)
{
    CHECK_EQ(source->next(source, 1).count, 0);
    source->close(source);
}

typedef struct {
    Buffer items[MAX_CHUNKS];
    size_t count, at;
} Chunks;

static void write_chunk(void *context, const void *bytes, size_t size)
{
    Chunks *chunks = context;
    put_bytes(&chunks->items[chunks->count++], bytes, size);
}

static bool read_chunk(void *context, Cursor *chunk)
{
    Chunks *chunks = context;
    if (chunks->at == chunks->count)
        return false;
    const Buffer *item = &chunks->items[chunks->at++];
    *chunk = cursor_over(item->data, item->size, "chunks");
    return true;
}

static void chunks_free(Chunks *chunks)
{
    for (size_t i = 0; i < chunks->count; i++)
        buffer_free(&chunks->items[i]);
}

static Source *open_chunks(Chunks *chunks, size_t first)
{
    chunks->at = first;
    return stored_trace_source((ChunkReader){chunks, read_chunk}, ENGINE_DEFAULT);
}

TEST(a_walker_skips_and_stops_at_any_instruction)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        Trace *trace = random_trace(seed);
        Source *source = trace_source(walker_new(&trace->stream, 100 + seed, 5000));
        check_yields(source, trace, 100 + seed, 1000);
        CHECK_EQ(source->skip(source, 1001), 1001);
        check_yields(source, trace, 2001, 5100 + seed);
        check_ends(source);
        trace_free(trace);
    }
}

static void check_interval(void *context, const IntervalProfile *interval)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < interval->block_count; i++) {
        CHECK(interval->blocks[i].block > (i ? interval->blocks[i - 1].block : 0));
        CHECK(interval->blocks[i].block < BLOCKS && interval->blocks[i].instructions > 0);
        sum += interval->blocks[i].instructions;
    }
    uint64_t *left = context;
    CHECK_EQ(sum, *left < 7 ? *left : 7);
    CHECK_EQ(interval->instructions, sum);
    *left -= sum;
}

static Chunks profile_and_store(Trace *trace)
{
    Chunks chunks = {0};
    uint64_t left = trace->instructions;
    ProfileRequest request = {.interval_length = 7, .context = &left, .interval = check_interval};
    Walker *walker = walker_new(&trace->stream, 0, 0);
    TraceWriter *writer = trace_writer_new((ChunkWriter){&chunks, write_chunk});
    TraceProfile *profile = trace_profile_new(&request);
    trace_profile_walk(profile, walker, writer);
    CHECK_EQ(trace_profile_finish(profile), trace->instructions);
    CHECK_EQ(left, 0);
    trace_writer_finish(writer);
    walker_close(walker);
    return chunks;
}

TEST(intervals_are_exact_and_a_stored_trace_gives_back_every_record)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        Trace *trace = random_trace(seed);
        Chunks chunks = profile_and_store(trace);
        Source *source = open_chunks(&chunks, 0);
        check_yields(source, trace, 0, trace->instructions);
        check_ends(source);
        chunks_free(&chunks);
        trace_free(trace);
    }
}

static void read_to_refusal(Chunks *chunks)
{
    Source *source = open_chunks(chunks, 0);
    for (InsnBatch batch; (batch = source->next(source, 5)).count;) {
        CHECK(!(batch.records[0].flags & INSN_CONTINUES));
        for (size_t i = 0; i < batch.count; i++)
            CHECK(batch.records[i].kind < INSN_KIND_COUNT);
    }
    fail("chunks", "read to the end");
}

TEST(a_damaged_stored_trace_is_refused_or_still_well_formed)
{
    Trace *trace = random_trace(1);
    Chunks chunks = profile_and_store(trace);
    Buffer *chunk = &chunks.items[0];
    Rng rng = rng_seeded(2, 0);
    for (int round = 0; round < 60; round++) {
        size_t at = rng_below(&rng, 3000);
        uint8_t change = 1 << rng_below(&rng, 8);
        chunk->data[at] ^= change;
        CHECK_FAILS(read_to_refusal(&chunks), "chunks: ");
        chunk->data[at] ^= change;
    }
    chunk->size--;
    CHECK_FAILS(read_to_refusal(&chunks), "runs past the end");
    chunk->data[0]++;
    CHECK_FAILS(read_to_refusal(&chunks), "a trace of version 2");
    chunks_free(&chunks);
    trace_free(trace);
}

typedef struct {
    Chunks chunks; /* one for each region */
    uint64_t newest_line[MAX_CHUNKS];
} Cuts;

static void begin_region(void *context, size_t region, const Recency *recency)
{
    Cuts *cuts = context;
    CHECK_EQ(region, cuts->chunks.count);
    cuts->newest_line[region] =
        recency->lines.count ? recency->lines.entries[recency->lines.count - 1] : 0;
}

static Cuts cut(Trace *trace, const Region *regions, size_t count, uint64_t certain)
{
    Cuts cuts = {0};
    CutRequest request = {.regions = regions,
                          .region_count = count,
                          .recency_bytes = 1 << 20,
                          .context = &cuts,
                          .begin = begin_region,
                          .state = {&cuts.chunks, write_chunk}};
    Walker *walker = walker_new(&trace->stream, 0, 0);
    trace_cut(walker, &request, certain);
    walker_close(walker);
    CHECK_EQ(cuts.chunks.count, count);
    return cuts;
}

TEST(overlapping_regions_are_each_cut_whole)
{
    static const Region regions[] = {
        {0, 100, 0}, {100, 4000, 100}, {200, 1, 150}, {201, 500, 3}, {9000, 1000, 1},
    };
    Trace *trace = random_trace(3);
    Cuts cuts = cut(trace, regions, COUNT_OF(regions), UINT64_MAX);
    for (size_t i = 0; i < COUNT_OF(regions); i++) {
        Chunks own = {.items = {cuts.chunks.items[i]}, .count = 1};
        Source *source = open_chunks(&own, 0);
        size_t first = regions[i].start - regions[i].warmup;
        check_yields(source, trace, first, regions[i].start + regions[i].length);
        check_ends(source);
        CHECK_EQ(cuts.newest_line[i] != 0, first > 0);
    }
    chunks_free(&cuts.chunks);
    trace_free(trace);
}

TEST(a_region_past_the_end_slides_back_only_if_the_run_may_drift)
{
    Trace *trace = random_trace(4);
    size_t end = trace->instructions;
    Region last = {end - 100, 130, 500};
    Cuts cuts = cut(trace, &last, 1, end - 10);
    Source *source = open_chunks(&cuts.chunks, 0);
    check_yields(source, trace, end - 600, end - 570);
    check_yields(source, trace, end - 600, end);
    check_ends(source);
    CHECK_FAILS(cut(trace, &last, 1, UINT64_MAX), "the run ended after");
    chunks_free(&cuts.chunks);
    trace_free(trace);
}
