#include "common/guest/record/log.h"

#include <string.h>
#include <xxhash.h>

#include "common/base/number.h"

/* The log numbers a hart's registers in the order of its fields. All but the last are 64 bits. */
enum { WORD_FCSR = 2 * HART_REGISTERS + 5, HART_WORDS };
enum { HART_BYTES = offsetof(Hart, fcsr) + sizeof(uint32_t), MAX_WRITE_BYTES = CHUNK_BYTES / 4 };
_Static_assert(offsetof(Hart, fcsr) == WORD_FCSR * sizeof(uint64_t) &&
                   sizeof(Hart) == HART_WORDS * sizeof(uint64_t),
               "a change to the hart is a change to the log's format");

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
        put_record(
            log, &(Record){.type = RECORD_RUN, .length = log->stretch, .value = hart_check(hart)});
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

static void unpack_hart(const Hart *hart, uint64_t words[HART_WORDS])
{
    memcpy(words, hart, WORD_FCSR * sizeof *words);
    words[WORD_FCSR] = hart->fcsr;
}

void log_put_registers(LogWriter *log, const Hart *before, const Hart *after)
{
    uint64_t old[HART_WORDS], new[HART_WORDS];
    unpack_hart(before, old);
    unpack_hart(after, new);
    Buffer changes = {0};
    for (unsigned word = 0; word < HART_WORDS; word++)
        if (old[word] != new[word]) {
            put_u8(&changes, (uint8_t)word);
            put_signed(&changes, (int64_t)(new[word] - old[word]));
        }
    if (changes.size)
        put_record(
            log,
            &(Record){.type = RECORD_REGISTERS, .length = changes.size, .bytes = changes.data});
    buffer_free(&changes);
}

void record_set_registers(const Record *record, Hart *hart, const char *origin)
{
    uint64_t words[HART_WORDS];
    unpack_hart(hart, words);
    Cursor in = cursor_over(record->bytes, record->length, origin);
    while (cursor_left(&in)) {
        unsigned word = get_u8(&in);
        cursor_require(&in, word != REG_ZERO && word < HART_WORDS, "the log sets no such register");
        words[word] += (uint64_t)get_signed(&in);
    }
    memcpy(hart, words, WORD_FCSR * sizeof *words);
    hart->fcsr = (uint32_t)words[WORD_FCSR];
    cursor_require(&in, words[WORD_FCSR] <= FCSR_MASK && hart->pc % 2 == 0,
                   "the log gives a register a value that it cannot hold");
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

bool hart_equal(const Hart *a, const Hart *b)
{
    return memcmp((const uint8_t *)a, (const uint8_t *)b, HART_BYTES) == 0;
}

/* 28 bits make a varint of four bytes. */
uint32_t hart_check(const Hart *hart)
{
    return (uint32_t)(XXH3_64bits(hart, HART_BYTES) >> 36);
}
