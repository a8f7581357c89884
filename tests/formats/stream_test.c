/* The container: what is written comes back, and no damage passes. */
#include <string.h>

#include "common/base/rng.h"
#include "formats/stream/reader.h"
#include "tests/support/check.h"

static void put_frame(Buffer *stream, uint64_t *chain, uint32_t type, const void *bytes,
                      size_t size)
{
    Frame frame = {0};
    frame_pack(&frame, type, bytes, size);
    put_frame_header(stream, &frame, frame.stored.size);
    put_bytes(stream, frame.stored.data, frame.stored.size);
    *chain = frame_chain(*chain, &frame);
    buffer_free(&frame.stored);
}

/* Frames that hold "a", "b" and "c"; the second has the given type. */
static Buffer three_frames(uint32_t version, uint32_t second_type)
{
    Buffer stream = {0}, end = {0};
    uint64_t chain = 0;
    put_stream_header(&stream, version, STREAM_RECORDING);
    put_frame(&stream, &chain, FRAME_RECORDING, "a", 1);
    put_frame(&stream, &chain, second_type, "b", 1);
    put_frame(&stream, &chain, FRAME_RECORDING, "c", 1);
    put_u64(&end, chain);
    put_frame(&stream, &chain, FRAME_END, end.data, end.size);
    buffer_free(&end);
    return stream;
}

static const char *first_bytes(const Buffer *stream, size_t size)
{
    static char text[8];
    size_t count = 0;
    StreamReader *reader = stream_open(input_from_memory(stream->data, size, "test"));
    while (stream_next(reader) && count < sizeof text - 1)
        text[count++] = (char)*stream_payload(reader).at;
    stream_close(reader);
    text[count] = 0;
    return text;
}

/* Stretches of zeros, of 5 random bits a byte and of 8, each of which is deflated in its own way.
 */
TEST(large_frames_come_back_and_shrink_where_they_can)
{
    enum { STRETCH = 256 << 10 };
    static const uint8_t masks[] = {0, 0xff, 0x1f, 0, 0x1f, 0xff};
    static const size_t sizes[] = {STRETCH / 2 + 1, STRETCH + 4096, STRETCH + 4097, 6 * STRETCH};
    static uint8_t bytes[sizeof masks * STRETCH];
    Rng rng = rng_seeded(1, 0);
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)rng_next(&rng) & masks[i / STRETCH];
    Frame frame = {0};
    Buffer payload = {0};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        frame_pack(&frame, FRAME_STATE, bytes, sizes[i]);
        frame_unpack(&frame, &payload, "test");
        CHECK(payload.size == sizes[i] && memcmp(payload.data, bytes, sizes[i]) == 0);
    }
    CHECK(frame.stored.size < 1.02 * (2 + 2 * 5.0 / 8) * STRETCH);
    buffer_free(&frame.stored);
    buffer_free(&payload);
}

TEST(every_cut_and_every_flipped_bit_is_refused)
{
    Buffer stream = three_frames(STREAM_VERSION, FRAME_RECORDING);
    CHECK_TEXT(first_bytes(&stream, stream.size), "abc");
    for (volatile size_t size = 1; size < stream.size; size++)
        CHECK_FAILS(first_bytes(&stream, size), "cut short");
    for (volatile size_t bit = 0; bit < stream.size * 8; bit++) {
        stream.data[bit / 8] ^= 1U << bit % 8;
        CHECK_FAILS(first_bytes(&stream, stream.size), "damaged");
        stream.data[bit / 8] ^= 1U << bit % 8;
    }
    buffer_free(&stream);
}

TEST(a_lost_frame_and_trailing_data_are_refused)
{
    Buffer stream = three_frames(STREAM_VERSION, FRAME_RECORDING), first = {0};
    put_u8(&stream, 0);
    CHECK_FAILS(first_bytes(&stream, stream.size), "follows the stream's end");
    uint64_t chain = 0;
    put_frame(&first, &chain, FRAME_RECORDING, "a", 1);
    uint8_t *frames = stream.data + STREAM_HEADER_BYTES;
    stream.size -= first.size + 1;
    memmove(frames, frames + first.size, stream.size - STREAM_HEADER_BYTES);
    CHECK_FAILS(first_bytes(&stream, stream.size), "lost, doubled or out of order");
    buffer_free(&first);
    buffer_free(&stream);
}

TEST(only_optional_frames_may_be_unknown)
{
    Buffer optional = three_frames(STREAM_VERSION, FRAME_OPTIONAL | 900);
    Buffer needed = three_frames(STREAM_VERSION, 900);
    CHECK_TEXT(first_bytes(&optional, optional.size), "ac");
    CHECK_FAILS(first_bytes(&needed, needed.size), "unknown type 900");
    buffer_free(&optional);
    buffer_free(&needed);
}

TEST(a_newer_version_is_refused_by_name)
{
    Buffer stream = three_frames(77, FRAME_RECORDING);
    CHECK_FAILS(first_bytes(&stream, stream.size), "format version 77");
    buffer_free(&stream);
}
