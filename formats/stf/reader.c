#include "formats/stf/reader.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/stf/stf.h"
#include "formats/stf/zstf.h"

struct StfReader {
    Input *input;
    ZstfReader *packed; /* NULL for a plain trace */
    uint64_t instructions, next_pc;
    uint64_t vector_words, hart;
    bool wide_events, has_pc, has_hart;
    size_t at, size;
    uint8_t bytes[1 << 16];
};

static _Noreturn void refuse(const StfReader *reader, const char *fault)
{
    fail(input_name(reader->input),
         "the trace %s after %" PRIu64 " instructions; make or fetch it again", fault,
         reader->instructions);
}

static bool has_bytes(StfReader *reader, size_t wanted)
{
    size_t held = reader->size - reader->at, room = sizeof reader->bytes - held;
    if (held >= wanted)
        return true;
    memmove(reader->bytes, reader->bytes + reader->at, held);
    reader->at = 0;
    reader->size = held + (reader->packed ? zstf_read(reader->packed, reader->bytes + held, room)
                                          : input_read(reader->input, reader->bytes + held, room));
    return reader->size >= wanted;
}

static inline uint64_t field(StfReader *reader, size_t bytes)
{
    if (reader->size - reader->at < bytes && !has_bytes(reader, bytes))
        refuse(reader, "is cut short");
    uint64_t value = 0;
    memcpy(&value, reader->bytes + reader->at, bytes);
    reader->at += bytes;
    return value;
}

static void pass_over(StfReader *reader, uint64_t bytes)
{
    for (uint64_t step; bytes; bytes -= step, reader->at += step) {
        if (!has_bytes(reader, 1))
            refuse(reader, "is cut short");
        step = min_u64(bytes, reader->size - reader->at);
    }
}

static void read_process(StfReader *reader)
{
    uint64_t hart = field(reader, 4);
    pass_over(reader, 8);
    if (reader->has_hart && hart != reader->hart)
        warn(NULL, "the trace holds several hardware threads, which are simulated as one");
    reader->hart = hart;
    reader->has_hart = true;
}

static void read_register(StfReader *reader)
{
    bool is_vector = (field(reader, 3) >> 16 & 0xf) == STF_REGISTER_VECTOR;
    if (is_vector && !reader->vector_words)
        refuse(reader, "has a vector register of no stated length");
    pass_over(reader, 8 * (is_vector ? reader->vector_words : 1));
}

static void require_rv64(const StfReader *reader, bool holds)
{
    if (!holds)
        fail(input_name(reader->input),
             "the trace is not of RV64 instructions, and only such STF traces can be read");
}

/* Any record that does not say what an instruction did. */
static void read_other(StfReader *reader, unsigned descriptor)
{
    switch (descriptor) {
    case STF_FORCE_PC: reader->next_pc = field(reader, 8), reader->has_pc = true; break;
    case STF_REGISTER: read_register(reader); break;
    case STF_PROCESS: read_process(reader); break;
    case STF_ISA: require_rv64(reader, field(reader, 2) == STF_ISA_RISCV); break;
    case STF_ENCODING_MODE: require_rv64(reader, field(reader, 2) == STF_MODE_RV64); break;
    case STF_PROTOCOL:
    case STF_CLOCK: require_rv64(reader, false); break;
    case STF_FEATURES: reader->wide_events = field(reader, 8) & STF_FEATURE_WIDE_EVENTS; break;
    case STF_VECTOR_LENGTH: reader->vector_words = (field(reader, 4) + 63) / 64; break;
    case STF_COMMENT:
    case STF_EXTENSIONS: pass_over(reader, field(reader, 4)); break;
    case STF_GENERATOR: pass_over(reader, field(reader, 6) >> 32); break;
    case STF_READY_REGISTER: pass_over(reader, 2); break;
    case STF_CONTENT:
    case STF_BUS_CONTENT: pass_over(reader, 8); break;
    case STF_BUS_ACCESS: pass_over(reader, 17); break;
    case STF_MICRO_OP: pass_over(reader, 5); break;
    case STF_PAGE_WALK:
        pass_over(reader, 20);
        pass_over(reader, 16 * field(reader, 1));
        break;
    case STF_EVENT:
        pass_over(reader, reader->wide_events ? 8 : 4);
        pass_over(reader, 8 * field(reader, 1));
        break;
    default: refuse(reader, "has a record that is unknown or out of place");
    }
}

static void add_access(const StfReader *reader, StfInstruction *instruction, StfAccess access)
{
    StfAccess *next = &instruction->accesses[instruction->access_count];
    if (instruction->access_count && next[-1].writes == access.writes &&
        next[-1].address + next[-1].size == access.address &&
        next[-1].size + access.size <= STF_MAX_ACCESS_BYTES) {
        next[-1].size += access.size;
        return;
    }
    if (instruction->access_count++ == STF_MAX_ACCESSES)
        fail(input_name(reader->input),
             "instruction %" PRIu64 " makes over %d scattered accesses; trace shorter vectors",
             reader->instructions + 1, STF_MAX_ACCESSES);
    *next = access;
}

static void read_access(StfReader *reader, StfInstruction *instruction)
{
    uint64_t address = field(reader, 8), size = field(reader, 4) & 0xffff, type = field(reader, 1);
    if (type != STF_READ && type != STF_WRITE)
        refuse(reader, "has an access that neither reads nor writes");
    /* Some generators state no size. */
    for (uint64_t left = max_u64(size, 1), part; left; left -= part, address += part) {
        part = min_u64(left, STF_MAX_ACCESS_BYTES);
        add_access(reader, instruction, (StfAccess){address, (uint8_t)part, type == STF_WRITE});
    }
}

bool stf_read(StfReader *reader, StfInstruction *instruction)
{
    bool is_diverted = false;
    uint64_t diverted_to = 0;
    instruction->has_target = false;
    instruction->access_count = instruction->length = 0;
    while (!instruction->length) {
        /* Records that only change the state may follow the last instruction. */
        if (!is_diverted && !instruction->access_count && !has_bytes(reader, 1))
            return false;
        unsigned descriptor = (unsigned)field(reader, 1);
        switch (descriptor) {
        case STF_OPCODE16: instruction->length = 2; break;
        case STF_OPCODE32: instruction->length = 4; break;
        case STF_ACCESS: read_access(reader, instruction); break;
        case STF_TARGET:
            diverted_to = instruction->target = field(reader, 8);
            is_diverted = instruction->has_target = true;
            break;
        case STF_EVENT_TARGET: diverted_to = field(reader, 8), is_diverted = true; break;
        default: read_other(reader, descriptor);
        }
    }
    instruction->opcode = (uint32_t)field(reader, instruction->length);
    instruction->pc = reader->next_pc;
    reader->next_pc = is_diverted ? diverted_to : instruction->pc + instruction->length;
    reader->instructions++;
    return true;
}

static bool begins_with(Input *input, const char *magic)
{
    const uint8_t *head;
    return input_peek(input, STF_MAGIC_BYTES, &head) == STF_MAGIC_BYTES &&
           memcmp(head, magic, STF_MAGIC_BYTES) == 0;
}

bool stf_recognises(Input *input)
{
    return begins_with(input, STF_MAGIC) || begins_with(input, ZSTF_MAGIC);
}

StfReader *stf_open(Input *input)
{
    StfReader *reader = xcalloc(1, sizeof *reader);
    reader->input = input;
    reader->packed = begins_with(input, ZSTF_MAGIC) ? zstf_open(input) : NULL;
    uint64_t magic = field(reader, STF_MAGIC_BYTES);
    if (memcmp(&magic, STF_MAGIC, STF_MAGIC_BYTES) != 0 || field(reader, 1) != STF_VERSION)
        refuse(reader, "has a damaged header");
    uint64_t major = field(reader, 4), minor = field(reader, 4);
    if (major != STF_MAJOR || minor < STF_OLDEST_MINOR)
        fail(input_name(input),
             "STF version %" PRIu64 ".%" PRIu64
             " cannot be read; give a trace of %d.%d or a later %d.x",
             major, minor, STF_MAJOR, STF_OLDEST_MINOR, STF_MAJOR);
    for (unsigned descriptor; (descriptor = (unsigned)field(reader, 1)) != STF_END_HEADER;)
        read_other(reader, descriptor);
    if (!reader->has_pc)
        refuse(reader, "has a damaged header");
    return reader;
}

void stf_close(StfReader *reader)
{
    if (reader->packed)
        zstf_close(reader->packed);
    free(reader);
}
