#include <string.h>

#include "common/base/alloc.h"
#include "common/traced/stored/stored.h"

enum {
    BATCH_STEPS = 128, /* keeps a batch's records in the host's first cache */
    MAX_STEPS = BATCH_STEPS + TRACE_MAX_CONTINUATIONS,
    MAX_ADDRESSES =
        BATCH_STEPS * TRACE_MAX_ACCESSES + TRACE_MAX_CONTINUATIONS * TRACE_MAX_CONTINUATION_RECORDS,
    MAX_ACCESS_BYTES = 64,
};

typedef struct {
    Step step;        /* but for its addresses */
    size_t addresses; /* where its block's latest addresses begin */
} Edge;

typedef struct {
    StepStream stream;
    ChunkReader chunks;
    Cursor path, deltas;
    TraceBlocks blocks;
    size_t *block_addresses, block_capacity;
    Edge *edges;
    size_t edge_count, edge_capacity;
    const Edge *pending; /* read from the path, but left for the next batch */
    uint64_t *latest;
    size_t latest_count, latest_capacity;
    Step steps[MAX_STEPS];
    uint64_t addresses[MAX_ADDRESSES];
} Reader;

/* Nearly every number in a trace is short enough for the first two cases. */
static inline uint64_t get_number(Cursor *in)
{
    const uint8_t *at = in->at;
    if (cursor_left(in) < 2 || (at[0] & at[1] & 0x80))
        return get_varint(in);
    unsigned is_long = at[0] >> 7;
    in->at += 1 + is_long;
    return (at[0] & 0x7f) | ((uint64_t)at[1] << 7) * is_long;
}

static Insn get_record(Cursor *in, uint64_t previous_pc)
{
    Insn record = {.pc = previous_pc + (uint64_t)get_signed(in)};
    record.kind = get_u8(in);
    record.flags = get_u8(in);
    record.length = get_u8(in);
    record.access_size = get_u8(in);
    memcpy(record.destinations, get_bytes(in, INSN_DESTINATIONS), INSN_DESTINATIONS);
    memcpy(record.sources, get_bytes(in, INSN_SOURCES), INSN_SOURCES);
    cursor_require(in, record.kind < INSN_KIND_COUNT && !(record.flags & ~INSN_CONTINUES),
                   "an instruction of unknown kind");
    cursor_require(in,
                   record.access_size <= MAX_ACCESS_BYTES &&
                       (record.access_size > 0) == insn_is_memory(&record),
                   "a memory access of impossible size");
    return record;
}

static void check_block(const Cursor *in, const TraceBlock *block)
{
    cursor_require(in,
                   block->instructions <= TRACE_MAX_INSTRUCTIONS &&
                       block->access_count <= TRACE_MAX_ACCESSES,
                   "a block is too long");
    for (size_t i = 0; i + 1 < block->record_count; i++)
        cursor_require(in, !insn_is_control(&block->records[i]), "a branch within a block");
    if (block->records[0].flags & INSN_CONTINUES)
        cursor_require(in,
                       !block->instructions && !trace_block_ends_in_control(block) &&
                           block->record_count <= TRACE_MAX_CONTINUATION_RECORDS,
                       "a block begins within an instruction");
}

static void define_block(Reader *reader)
{
    Cursor *in = &reader->path;
    Insn records[TRACE_MAX_RECORDS];
    size_t count = get_bounded(in, TRACE_MAX_RECORDS, "the length of a block"), slots = 0;
    cursor_require(in, count > 0, "an empty block");
    for (size_t i = 0; i < count; i++) {
        records[i] = get_record(in, i ? records[i - 1].pc : 0);
        if (insn_is_memory(&records[i]))
            records[i].address = slots++;
    }
    const TraceBlock *block = trace_blocks_add(&reader->blocks, records, count);
    check_block(in, block);
    GROW(reader->block_addresses, reader->block_capacity, reader->blocks.count);
    reader->block_addresses[block->number] = reader->latest_count;
    GROW(reader->latest, reader->latest_capacity, reader->latest_count + slots);
    while (slots--)
        reader->latest[reader->latest_count++] = 0;
}

static void define_edge(Reader *reader)
{
    Cursor *in = &reader->path;
    uint64_t number = get_varint(in);
    cursor_require(in, number <= reader->blocks.count, "a block is used before it is defined");
    if (number == reader->blocks.count)
        define_block(reader);
    const TraceBlock *block = reader->blocks.items[number];
    Step step = {.block = block};
    if (trace_block_ends_in_control(block)) {
        step.next_pc = block->leader + (uint64_t)get_signed(in);
        step.taken = get_u8(in);
        cursor_require(in,
                       step.taken || block->records[block->record_count - 1].kind == INSN_BRANCH,
                       "a jump is not taken");
    }
    GROW(reader->edges, reader->edge_capacity, reader->edge_count + 1);
    reader->edges[reader->edge_count++] = (Edge){step, reader->block_addresses[number]};
}

/* NULL at the end of the chunk. */
static inline const Edge *get_edge(Reader *reader)
{
    if (!cursor_left(&reader->path))
        return NULL;
    uint64_t number = get_number(&reader->path);
    if (number >= reader->edge_count) {
        cursor_require(&reader->path, number == reader->edge_count,
                       "an edge is used before it is defined");
        define_edge(reader);
    }
    return &reader->edges[number];
}

static bool open_chunk(Reader *reader)
{
    Cursor *in = &reader->deltas;
    cursor_require(in, !cursor_left(in), "addresses are left over");
    if (!reader->chunks.read(reader->chunks.context, in))
        return false;
    unsigned version = get_u8(in);
    if (version != STORED_TRACE_VERSION)
        fail(in->origin, "holds a trace of version %u, and this tool reads %d; upgrade phasekit",
             version, STORED_TRACE_VERSION);
    size_t size = get_count(in, 1);
    reader->path = cursor_over(get_bytes(in, size), size, in->origin);
    reader->pending = get_edge(reader);
    cursor_require(in, reader->pending, "a part of a trace is empty");
    return true;
}

static void check_continuation(const Reader *reader, size_t at, size_t in_a_row)
{
    const TraceBlock *before = at ? reader->steps[at - 1].block : NULL;
    cursor_require(&reader->path,
                   before && before->instructions <= 1 && !trace_block_ends_in_control(before) &&
                       in_a_row <= TRACE_MAX_CONTINUATIONS,
                   "an instruction is continued wrongly");
}

static StepBatch next(StepStream *stream)
{
    Reader *reader = (Reader *)stream;
    if (!reader->pending && !open_chunk(reader))
        return (StepBatch){0};
    const Edge *edge = reader->pending;
    uint64_t *addresses = reader->addresses;
    size_t count = 0, continuations = 0;
    for (; edge; edge = get_edge(reader)) {
        const TraceBlock *block = edge->step.block;
        if (block->instructions == 0)
            check_continuation(reader, count, ++continuations);
        else if (count < BATCH_STEPS)
            continuations = 0;
        else
            break;
        reader->steps[count] = edge->step;
        reader->steps[count++].addresses = addresses;
        uint64_t *latest = reader->latest + edge->addresses;
        for (size_t i = 0; i < block->access_count; i++) {
            uint64_t zigzag = get_number(&reader->deltas);
            *addresses++ = latest[i] += (zigzag >> 1) ^ (0 - (zigzag & 1));
        }
    }
    reader->pending = edge;
    return (StepBatch){reader->steps, count};
}

static void close_reader(StepStream *stream)
{
    Reader *reader = (Reader *)stream;
    trace_blocks_free(&reader->blocks);
    free(reader->block_addresses);
    free(reader->edges);
    free(reader->latest);
    free(reader);
}

Walker *stored_trace_open(ChunkReader chunks)
{
    Reader *reader = xcalloc(1, sizeof *reader);
    reader->stream = (StepStream){next, close_reader};
    reader->chunks = chunks;
    return walker_new(&reader->stream, 0, 0);
}

Source *stored_trace_source(ChunkReader chunks, int engine)
{
    (void)engine;
    return trace_source(stored_trace_open(chunks));
}
