#include "common/traced/champsim/reader.h"

#include <inttypes.h>
#include <string.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/traced/champsim/convert.h"

enum {
    BLOCK_INSTRUCTIONS = 64, /* a longer run without a branch is cut */
    BLOCK_ACCESSES = BLOCK_INSTRUCTIONS * (CHAMPSIM_LOADS + CHAMPSIM_STORES),
    BATCH_STEPS = 128,
    BUFFER_RECORDS = 2048,
};

/* All that decides an instruction's records. It may vary from one execution to the next. */
typedef struct {
    uint64_t ip;
    uint8_t destinations[INSN_DESTINATIONS], sources[INSN_SOURCES];
    uint8_t loads, stores;
} Shape;

typedef struct {
    StepStream stream;
    Input *input;
    uint64_t records_read;
    bool ended;
    size_t at, count;
    ChampsimRecord records[BUFFER_RECORDS];
    TraceBlocks blocks;
    Map numbers; /* of blocks, plus 1, by the hash of their shapes */
    Step steps[BATCH_STEPS];
    uint64_t addresses[BATCH_STEPS * BLOCK_ACCESSES];
} Reader;

static void refuse_other_formats(Input *input)
{
    static const struct {
        size_t offset;
        const char *magic, *verdict;
    } formats[] = {
        {257, "ustar", "is a tar archive, not a trace; unpack it, and name the trace inside"},
        {0, "BZh91AY", "is packed with bzip2; unpack it, or pack it with gzip or xz"},
        {0, "\x28\xb5\x2f\xfd", "is packed with zstd; unpack it, or pack it with gzip or xz"},
        {0, "PK\3\4", "is a zip archive, not a trace; unpack it, and name the trace inside"},
        {0, "\177ELF", "is a program, not a trace; name it after -- instead"},
    };
    const uint8_t *head;
    size_t size = input_peek(input, 512, &head);
    if (size == 0)
        fail(input_name(input), "the trace is empty; make or fetch it again");
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        size_t offset = formats[i].offset, length = strlen(formats[i].magic);
        if (offset + length <= size && memcmp(head + offset, formats[i].magic, length) == 0)
            fail(input_name(input), "%s", formats[i].verdict);
    }
}

static void accept_record(Reader *reader, ChampsimRecord *record)
{
    champsim_swap_order(record);
    reader->records_read++;
    if (record->is_branch > 1 || record->taken > 1 || !record->ip)
        fail(input_name(reader->input),
             "record %" PRIu64 " is no instruction (%s); give a ChampSim trace of 64-byte records",
             reader->records_read, record->ip ? "its branch flags are not 0 or 1" : "its ip is 0");
}

/* Keeps a whole block and the record after it in the buffer. */
static void refill(Reader *reader)
{
    size_t kept = reader->count - reader->at;
    if (kept > BLOCK_INSTRUCTIONS || reader->ended)
        return;
    memmove(reader->records, reader->records + reader->at, kept * CHAMPSIM_RECORD_BYTES);
    size_t wanted = (BUFFER_RECORDS - kept) * CHAMPSIM_RECORD_BYTES;
    size_t bytes = input_read(reader->input, reader->records + kept, wanted);
    reader->at = 0;
    reader->count = kept + bytes / CHAMPSIM_RECORD_BYTES;
    reader->ended = bytes < wanted;
    for (size_t i = kept; i < reader->count; i++)
        accept_record(reader, &reader->records[i]);
    if (bytes % CHAMPSIM_RECORD_BYTES)
        fail(input_name(reader->input),
             "the trace is cut short, %zu bytes into record %" PRIu64 "; make or fetch it again",
             bytes % CHAMPSIM_RECORD_BYTES, reader->records_read + 1);
}

static uint8_t gather(const uint64_t *addresses, size_t capacity, uint64_t **out)
{
    uint8_t count = 0;
    for (size_t i = 0; i < capacity; i++)
        if (addresses[i])
            (*out)[count++] = addresses[i];
    *out += count;
    return count;
}

static Shape shape_of(const ChampsimRecord *record, uint64_t **addresses)
{
    Shape shape = {.ip = record->ip};
    memcpy(shape.destinations, record->destinations, INSN_DESTINATIONS);
    memcpy(shape.sources, record->sources, INSN_SOURCES);
    shape.loads = gather(record->loads, CHAMPSIM_LOADS, addresses);
    shape.stores = gather(record->stores, CHAMPSIM_STORES, addresses);
    return shape;
}

static const TraceBlock *add_block(Reader *reader, const ChampsimRecord *first, size_t count)
{
    Insn records[BLOCK_INSTRUCTIONS * CHAMPSIM_MAX_SPLIT];
    size_t record_count = 0, slots = 0;
    for (size_t i = 0; i < count; i++)
        record_count += champsim_split(&first[i], records + record_count, &slots);
    return trace_blocks_add(&reader->blocks, records, record_count);
}

static Step read_step(Reader *reader, uint64_t **addresses)
{
    const ChampsimRecord *first = &reader->records[reader->at];
    Step step = {.addresses = *addresses};
    Shape shapes[BLOCK_INSTRUCTIONS];
    size_t count = 0;
    bool branched = false;
    for (; !branched && count < BLOCK_INSTRUCTIONS && reader->at < reader->count; reader->at++) {
        shapes[count] = shape_of(&first[count], addresses);
        branched = memchr(first[count++].destinations, CHAMPSIM_IP, INSN_DESTINATIONS);
    }
    /* Two of a million blocks share a hash about once in 37 million traces. */
    uint64_t *number = map_insert(&reader->numbers, XXH3_64bits(shapes, count * sizeof *shapes));
    if (!*number)
        *number = add_block(reader, first, count)->number + 1;
    step.block = reader->blocks.items[*number - 1];
    if (branched) {
        const ChampsimRecord *branch = &first[count - 1];
        step.taken =
            branch->taken || step.block->records[step.block->record_count - 1].kind != INSN_BRANCH;
        step.next_pc = reader->at < reader->count ? first[count].ip : branch->ip;
    }
    return step;
}

static StepBatch next(StepStream *stream)
{
    Reader *reader = (Reader *)stream;
    uint64_t *addresses = reader->addresses;
    size_t count = 0;
    for (; count < BATCH_STEPS; count++) {
        refill(reader);
        if (reader->at == reader->count)
            break;
        reader->steps[count] = read_step(reader, &addresses);
    }
    return (StepBatch){reader->steps, count};
}

static void close_reader(StepStream *stream)
{
    Reader *reader = (Reader *)stream;
    input_close(reader->input);
    trace_blocks_free(&reader->blocks);
    map_free(&reader->numbers);
    free(reader);
}

StepStream *champsim_steps(Input *input)
{
    refuse_other_formats(input);
    Reader *reader = xcalloc(1, sizeof *reader);
    reader->stream = (StepStream){next, close_reader};
    reader->input = input;
    return &reader->stream;
}
