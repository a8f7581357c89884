#include "formats/stream/reader.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/number.h"

enum { READ_STEP = 1 << 20 };

struct StreamReader {
    Input *input;
    StreamKind kind;
    Frame frame;
    Buffer payload, expected;
    uint64_t offset, frame_offset, chain;
    bool put_back, ended;
    void (*watcher)(StreamReader *reader, const Frame *frame);
};

bool stream_recognised(Input *input)
{
    const uint8_t *head;
    size_t size = input_peek(input, STREAM_MAGIC_BYTES, &head), wrong = 0;
    for (size_t i = 0; i < size; i++)
        wrong += head[i] != (uint8_t)STREAM_MAGIC[i];
    return size > 0 && wrong <= size / STREAM_MAGIC_BYTES;
}

const char *stream_name(const StreamReader *reader)
{
    return input_name(reader->input);
}

static _Noreturn void refuse_damage(const StreamReader *reader, const char *what)
{
    fail(stream_name(reader),
         "the stream is damaged at byte %" PRIu64 " (%s); copy or make it again",
         reader->frame_offset, what);
}

static Cursor read_exactly(StreamReader *reader, uint8_t *bytes, size_t size)
{
    size_t got = input_read(reader->input, bytes, size);
    reader->offset += got;
    if (got < size)
        fail(stream_name(reader),
             "the stream is cut short at byte %" PRIu64
             "; the stage that wrote it failed, or the copy is incomplete",
             reader->offset);
    return cursor_over(bytes, size, stream_name(reader));
}

static void read_stream_header(StreamReader *reader)
{
    uint8_t header[STREAM_HEADER_BYTES];
    Cursor fields = read_exactly(reader, header, sizeof header);
    get_bytes(&fields, STREAM_MAGIC_BYTES);
    uint32_t version = get_u32(&fields), kind = get_u32(&fields);
    put_stream_header(&reader->expected, version, kind);
    bool intact = memcmp(header, reader->expected.data, sizeof header) == 0;
    if (version > STREAM_VERSION)
        fail(stream_name(reader),
             "the stream has format version %u, and this phasekit reads up to version %d; %s",
             version, STREAM_VERSION,
             intact ? "use a newer phasekit" : "it is damaged, or needs a newer phasekit");
    if (!intact || version == 0)
        refuse_damage(reader, "the header fails its checksum");
    if (kind == 0 || kind >= STREAM_KIND_END)
        fail(stream_name(reader), "the stream is of unknown kind %u; use a newer phasekit", kind);
    reader->kind = (StreamKind)kind;
}

StreamReader *stream_open(Input *input)
{
    const uint8_t *head;
    if (input_peek(input, 1, &head) == 0)
        fail(input_name(input), "the input is empty; see whether an earlier stage failed");
    if (!stream_recognised(input))
        fail(input_name(input), "not a phasekit stream; man %s says what it reads", diag_tool());
    StreamReader *reader = xcalloc(1, sizeof *reader);
    reader->input = input;
    read_stream_header(reader);
    return reader;
}

void stream_close(StreamReader *reader)
{
    input_close(reader->input);
    buffer_free(&reader->frame.stored);
    buffer_free(&reader->payload);
    buffer_free(&reader->expected);
    free(reader);
}

StreamKind stream_kind(const StreamReader *reader)
{
    return reader->kind;
}

void stream_require(const StreamReader *reader, unsigned kinds)
{
    static const char *const next_tool[STREAM_KIND_END] = {
        "", "proj-cluster", "simpoint-pick", "ckpt-make", "detail-run", "estimate", ""};
    StreamKind held = reader->kind;
    if (kinds & KIND_BIT(held))
        return;
    if (held == STREAM_RECORDING)
        fail(stream_name(reader), "this is a recording's side file; give the stream that names it");
    Names between = {0};
    for (StreamKind kind = held; kind < STREAM_RESULTS; kind++) {
        names_add(&between, next_tool[kind]);
        if (kinds & KIND_BIT(kind + 1))
            fail(stream_name(reader), "this is a %s stream, not a %s stream; put %s in between",
                 stream_kind_name(held), stream_kind_name(kind + 1), names_join(&between, " | "));
    }
    fail(stream_name(reader), "this is a %s stream, not a %s stream; it is ready for %s",
         stream_kind_name(held), stream_kind_name((StreamKind)__builtin_ctz(kinds)),
         next_tool[held]);
}

static size_t read_frame_header(StreamReader *reader)
{
    Frame *frame = &reader->frame;
    uint8_t header[FRAME_HEADER_BYTES];
    reader->frame_offset = reader->offset;
    Cursor fields = read_exactly(reader, header, sizeof header);
    frame->type = get_u32(&fields);
    frame->size = get_u32(&fields);
    size_t stored_size = get_u32(&fields);
    frame->checksum = get_u64(&fields);
    reader->expected.size = 0;
    put_frame_header(&reader->expected, frame, stored_size);
    if (memcmp(header, reader->expected.data, sizeof header) != 0)
        refuse_damage(reader, "a frame's header fails its checksum");
    /* Deflation can add a little to data that does not shrink. */
    if (frame->size > FRAME_MAX_BYTES || stored_size > FRAME_MAX_BYTES + FRAME_MAX_BYTES / 4)
        refuse_damage(reader, "a frame exceeds the limit of 256 MiB");
    return stored_size;
}

static void read_frame(StreamReader *reader)
{
    size_t stored_size = read_frame_header(reader);
    Buffer *stored = &reader->frame.stored;
    /* In steps, so that memory is spent only on bytes that arrive. */
    for (stored->size = 0; stored->size < stored_size;) {
        size_t step = min_u64(stored_size - stored->size, READ_STEP);
        read_exactly(reader, buffer_reserve(stored, step), step);
        stored->size += step;
    }
    if (frame_checksum(&reader->frame) != reader->frame.checksum)
        refuse_damage(reader, "a frame fails its checksum");
}

static void check_end(StreamReader *reader)
{
    Cursor end = stream_payload(reader);
    if (get_u64(&end) != reader->chain)
        refuse_damage(reader, "frames before the end are lost, doubled or out of order");
    const uint8_t *more;
    if (input_peek(reader->input, 1, &more))
        fail(stream_name(reader),
             "data follows the stream's end at byte %" PRIu64
             "; combine streams with stream-cat --join, not with cat",
             reader->offset);
    reader->ended = true;
}

static void adopt_caveats(StreamReader *reader)
{
    Cursor in = stream_payload(reader);
    Names texts = {0};
    get_names(&in, &texts, CAVEATS_MAX);
    for (size_t i = 0; i < texts.count; i++)
        caveats_add(texts.items[i]);
    names_free(&texts);
}

const Frame *stream_next(StreamReader *reader)
{
    const Frame *frame = &reader->frame;
    if (reader->put_back) {
        reader->put_back = false;
        return frame;
    }
    while (!reader->ended) {
        read_frame(reader);
        if (frame->type == FRAME_END) {
            check_end(reader);
            break;
        }
        reader->chain = frame_chain(reader->chain, frame);
        if ((frame->type > 0 && frame->type < FRAME_TYPE_END) || frame->type == FRAME_INPUTS) {
            if (reader->watcher)
                reader->watcher(reader, frame);
            return frame;
        }
        if (frame->type == FRAME_CAVEATS)
            adopt_caveats(reader);
        else if (!(frame->type & FRAME_OPTIONAL))
            fail(stream_name(reader),
                 "the frame at byte %" PRIu64 " has the unknown type %u; use a newer phasekit",
                 reader->frame_offset, frame->type);
    }
    return NULL;
}

void stream_watch(StreamReader *reader, void (*watcher)(StreamReader *reader, const Frame *frame))
{
    reader->watcher = watcher;
}

void stream_put_back(StreamReader *reader)
{
    reader->put_back = true;
}

Cursor stream_payload(StreamReader *reader)
{
    return frame_unpack(&reader->frame, &reader->payload, stream_name(reader));
}

void stream_misplaced(const StreamReader *reader)
{
    refuse_damage(reader, "a frame is missing or out of place");
}

uint64_t stream_hash(const StreamReader *reader)
{
    return reader->chain;
}
