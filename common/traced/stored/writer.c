#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/rng.h"
#include "common/traced/stored/stored.h"

/* A block together with where it led. The path is a list of these. */
typedef struct {
    uint64_t block_key, next_pc;
    bool taken;
    size_t addresses; /* where its block's latest addresses begin */
    size_t follower;  /* the edge that came after it last time */
} Edge;

struct TraceWriter {
    ChunkWriter chunks;
    Buffer path, deltas, chunk;
    Map block_numbers, edge_numbers; /* each plus 1 */
    size_t *block_addresses, block_capacity;
    Edge *edges;
    size_t edge_count, edge_capacity, latest_edge;
    uint64_t *addresses;
    size_t address_count, address_capacity;
};

TraceWriter *trace_writer_new(ChunkWriter chunks)
{
    TraceWriter *writer = xcalloc(1, sizeof *writer);
    writer->chunks = chunks;
    return writer;
}

static uint64_t key_of(const TraceBlock *block)
{
    return (uint64_t)block->number << 16 | block->part;
}

static void put_block(Buffer *out, const TraceBlock *block)
{
    put_varint(out, block->record_count);
    uint64_t pc = 0;
    for (size_t i = 0; i < block->record_count; i++) {
        const Insn *record = &block->records[i];
        put_signed(out, (int64_t)(record->pc - pc));
        pc = record->pc;
        put_u8(out, record->kind);
        put_u8(out, record->flags);
        put_u8(out, record->length);
        put_u8(out, record->access_size);
        put_bytes(out, record->destinations, sizeof record->destinations);
        put_bytes(out, record->sources, sizeof record->sources);
    }
}

/* Names the block in the path, and defines it there if it is new. Returns its number. */
static size_t put_block_number(TraceWriter *writer, const TraceBlock *block)
{
    uint64_t *known = map_insert(&writer->block_numbers, key_of(block));
    size_t number = (*known ? *known : writer->block_numbers.count) - 1;
    put_varint(&writer->path, number);
    if (*known)
        return number;
    *known = number + 1;
    put_block(&writer->path, block);
    GROW(writer->block_addresses, writer->block_capacity, number + 1);
    writer->block_addresses[number] = writer->address_count;
    GROW(writer->addresses, writer->address_capacity, writer->address_count + block->access_count);
    for (size_t i = 0; i < block->access_count; i++)
        writer->addresses[writer->address_count++] = 0;
    return number;
}

static void define_edge(TraceWriter *writer, const Step *step)
{
    size_t block = put_block_number(writer, step->block);
    if (trace_block_ends_in_control(step->block)) {
        put_signed(&writer->path, (int64_t)(step->next_pc - step->block->records[0].pc));
        put_u8(&writer->path, step->taken);
    }
    GROW(writer->edges, writer->edge_capacity, writer->edge_count + 1);
    writer->edges[writer->edge_count++] = (Edge){.block_key = key_of(step->block),
                                                 .next_pc = step->next_pc,
                                                 .taken = step->taken,
                                                 .addresses = writer->block_addresses[block]};
}

static bool edge_matches(const Edge *edge, const Step *step)
{
    return edge->block_key == key_of(step->block) && edge->next_pc == step->next_pc &&
           edge->taken == step->taken;
}

/* A new edge gets the number edge_count. */
static size_t number_edge(TraceWriter *writer, const Step *step)
{
    if (writer->edge_count) {
        size_t likely = writer->edges[writer->latest_edge].follower;
        if (edge_matches(&writer->edges[likely], step))
            return likely;
    }
    for (uint64_t hash = mix64(key_of(step->block)) + step->next_pc;; hash++) {
        uint64_t *known = map_insert(&writer->edge_numbers, hash);
        if (!*known)
            *known = writer->edge_count + 1;
        if (*known > writer->edge_count || edge_matches(&writer->edges[*known - 1], step))
            return *known - 1;
    }
}

static void put_step(TraceWriter *writer, const Step *step)
{
    size_t edge = number_edge(writer, step);
    put_varint(&writer->path, edge);
    if (edge == writer->edge_count)
        define_edge(writer, step);
    writer->edges[writer->latest_edge].follower = edge;
    writer->latest_edge = edge;

    uint64_t *latest = writer->addresses + writer->edges[edge].addresses;
    for (size_t i = 0; i < step->block->access_count; i++) {
        uint64_t address = step->addresses[step->block->accesses[i].slot];
        put_signed(&writer->deltas, (int64_t)(address - latest[i]));
        latest[i] = address;
    }
}

static void write_chunk(TraceWriter *writer)
{
    Buffer *chunk = &writer->chunk;
    put_u8(chunk, STORED_TRACE_VERSION);
    put_varint(chunk, writer->path.size);
    put_bytes(chunk, writer->path.data, writer->path.size);
    put_bytes(chunk, writer->deltas.data, writer->deltas.size);
    writer->chunks.write(writer->chunks.context, chunk->data, chunk->size);
    chunk->size = writer->path.size = writer->deltas.size = 0;
}

void trace_write(TraceWriter *writer, Walk walk)
{
    for (size_t i = 0; i < walk.count; i++)
        put_step(writer, &walk.steps[i]);
    if (writer->path.size + writer->deltas.size >= CHUNK_BYTES)
        write_chunk(writer);
}

void trace_writer_finish(TraceWriter *writer)
{
    if (writer->path.size)
        write_chunk(writer);
    buffer_free(&writer->path);
    buffer_free(&writer->deltas);
    buffer_free(&writer->chunk);
    map_free(&writer->block_numbers);
    map_free(&writer->edge_numbers);
    free(writer->block_addresses);
    free(writer->edges);
    free(writer->addresses);
    free(writer);
}
