#include "common/guest/record/log.h"

#include <string.h>
#include <xxhash.h>

#include "common/base/invariant.h"
#include "common/base/number.h"

enum { MAX_WRITE_BYTES = CHUNK_BYTES / 4 };
enum { HAS_ADDRESS = 1, HAS_LENGTH = 2, HAS_VALUE = 4, HAS_BYTES = 8 };

static const uint8_t fields_of[RECORD_TYPE_END] = {
    [RECORD_RUN] = HAS_LENGTH | HAS_VALUE,
    [RECORD_COUNTING] = HAS_VALUE,
    [RECORD_REGISTERS] = HAS_LENGTH | HAS_BYTES,
    [RECORD_MAP] = HAS_ADDRESS | HAS_LENGTH | HAS_VALUE,
    [RECORD_UNMAP] = HAS_ADDRESS | HAS_LENGTH,
    [RECORD_PROTECT] = HAS_ADDRESS | HAS_LENGTH | HAS_VALUE,
    [RECORD_DISCARD] = HAS_ADDRESS | HAS_LENGTH,
    [RECORD_MOVE] = HAS_ADDRESS | HAS_LENGTH | HAS_VALUE,
    [RECORD_WRITE] = HAS_ADDRESS | HAS_LENGTH | HAS_BYTES,
    [RECORD_WORDS] = HAS_LENGTH | HAS_BYTES,
};

static void put_record(LogWriter *log, const Record *record)
{
    Buffer *out = &log->chunk;
    unsigned fields = fields_of[record->type];
    put_u8(out, (uint8_t)record->type);
    if (fields & HAS_ADDRESS)
        put_varint(out, record->address);
    if (fields & HAS_LENGTH)
        put_varint(out, record->length);
    if (fields & HAS_VALUE)
        put_varint(out, record->value);
    if (fields & HAS_BYTES)
        put_bytes(out, record->bytes, record->length);
    if (out->size >= CHUNK_BYTES || record->type == RECORD_END) {
        log->sink.write(log->sink.context, out->data, out->size);
        out->size = 0;
    }
}

void log_put(LogWriter *log, const Record *record)
{
    if (record->type != RECORD_WRITE) {
        put_record(log, record);
        return;
    }
    for (uint64_t done = 0; done < record->length; done += MAX_WRITE_BYTES)
        put_record(log, &(Record){.type = RECORD_WRITE,
                                  .address = record->address + done,
                                  .length = min_u64(record->length - done, MAX_WRITE_BYTES),
                                  .bytes = record->bytes + done});
}

void log_end_stretch(LogWriter *log, const Hart *hart)
{
    if (log->stretch)
        put_record(log, &(Record){.type = RECORD_RUN,
                                  .length = log->stretch,
                                  .value = hart_check(log->isa, hart)});
    log->stretch = 0;
}

void log_finish(LogWriter *log)
{
    put_record(log, &(Record){.type = RECORD_END});
    buffer_free(&log->chunk);
}

Record log_get(Cursor *in)
{
    uint8_t type = get_u8(in);
    cursor_require(in, type >= RECORD_END && type < RECORD_TYPE_END,
                   "the log has a record of no known type");
    Record record = {.type = type};
    unsigned fields = fields_of[type];
    if (fields & HAS_ADDRESS)
        record.address = get_varint(in);
    if (fields & HAS_LENGTH)
        record.length = get_varint(in);
    if (fields & HAS_VALUE)
        record.value = get_varint(in);
    if (fields & HAS_BYTES)
        record.bytes = get_bytes(in, record.length);
    return record;
}

/* Returns how many words are in use. */
static size_t pack_hart(const Isa *isa, const Hart *hart, uint64_t words[ISA_MAX_WORDS])
{
    size_t count = (isa->pack(hart, words) + sizeof *words - 1) / sizeof *words;
    INVARIANT(count <= ISA_MAX_WORDS);
    return count;
}

void log_put_registers(LogWriter *log, const Hart *before, const Hart *after)
{
    uint64_t old[ISA_MAX_WORDS], new[ISA_MAX_WORDS];
    size_t old_count = pack_hart(log->isa, before, old), count = pack_hart(log->isa, after, new);
    while (old_count < count)
        old[old_count++] = 0;
    while (count < old_count)
        new[count++] = 0;
    Buffer changes = {0};
    for (size_t word = 0; word < count; word++)
        if (old[word] != new[word]) {
            put_varint(&changes, word);
            put_signed(&changes, (int64_t)(new[word] - old[word]));
        }
    if (changes.size)
        put_record(
            log,
            &(Record){.type = RECORD_REGISTERS, .length = changes.size, .bytes = changes.data});
    buffer_free(&changes);
}

/* One word may say how many others are in use, so that is known only once all are set. */
void record_set_registers(const Record *record, const Isa *isa, Hart *hart, const char *origin)
{
    uint64_t words[ISA_MAX_WORDS] = {0};
    isa->pack(hart, words);
    Cursor in = cursor_over(record->bytes, record->length, origin);
    uint64_t highest = 0;
    while (cursor_left(&in)) {
        uint64_t word = get_varint(&in);
        cursor_require(&in, word < ISA_MAX_WORDS, "the log sets no such register");
        words[word] += (uint64_t)get_signed(&in);
        highest = max_u64(highest, words[word] ? word : 0);
    }
    const char *fault = isa->unpack(hart, words);
    cursor_require(&in, !fault, fault);
    cursor_require(&in, highest < pack_hart(isa, hart, words), "the log sets no such register");
}

bool record_change_space(const Record *record, AddressSpace *space)
{
    uint64_t address = record->address, length = record->length;
    switch (record->type) {
    case RECORD_MAP: return space_map(space, address, length, (unsigned)record->value);
    case RECORD_UNMAP: return space_unmap(space, address, length);
    case RECORD_PROTECT: return space_protect(space, address, length, (unsigned)record->value);
    case RECORD_DISCARD: return space_discard(space, address, length);
    case RECORD_MOVE: return space_move(space, address, record->value, length);
    case RECORD_WRITE: return space_poke(space, address, record->bytes, length);
    default: return false;
    }
}

/* 28 bits make a varint of four bytes. */
uint32_t hart_check(const Isa *isa, const Hart *hart)
{
    uint64_t words[ISA_MAX_WORDS];
    return (uint32_t)(XXH3_64bits(words, isa->pack(hart, words)) >> 36);
}
