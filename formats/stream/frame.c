#include "formats/stream/frame.h"

#include <xxhash.h>
#define ZLIB_CONST
#include <zlib.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/rng.h"

enum { MAX_DEFLATE_RATIO = 1032, DEFLATE_MEMORY_LEVEL = 8 };
enum { SECTION_BYTES = 128 << 10, TRIAL_BYTES = 4 << 10, SECTION_OVERHEAD = 256 };

const char *stream_kind_name(StreamKind kind)
{
    static const char *const names[STREAM_KIND_END] = {
        "", "profile", "clusterings", "points", "checkpoints", "results", "recording"};
    return names[kind];
}

uint64_t frame_checksum(const Frame *frame)
{
    return XXH3_64bits_withSeed(frame->stored.data, frame->stored.size,
                                (uint64_t)frame->type << 32 | frame->size);
}

uint64_t frame_chain(uint64_t chain, const Frame *frame)
{
    return mix64(chain + 1) ^ frame->checksum;
}

/* Each call ends a block, as a change of level requires. Returns the bytes that it took. */
static size_t deflate_part(z_stream *zlib, size_t size, int level, int strategy)
{
    uLong before = zlib->total_out;
    int status = deflateParams(zlib, level, strategy);
    zlib->avail_in = (uInt)size;
    if (status != Z_OK || deflate(zlib, Z_BLOCK) != Z_OK || zlib->avail_in)
        fail(NULL, "compression failed");
    return zlib->total_out - before;
}

/* Data that hardly shrinks, such as coordinates or scattered addresses, is also the slowest to
 * deflate. So a section gets only the effort that its start repays. */
static void deflate_section(z_stream *zlib, size_t size)
{
    size_t packed = deflate_part(zlib, TRIAL_BYTES, Z_BEST_SPEED, Z_DEFAULT_STRATEGY);
    deflate_part(zlib, size - TRIAL_BYTES,
                 packed < TRIAL_BYTES * 4 / 5 ? Z_BEST_SPEED : Z_NO_COMPRESSION,
                 packed < TRIAL_BYTES * 3 / 5 ? Z_DEFAULT_STRATEGY : Z_HUFFMAN_ONLY);
}

void frame_pack(Frame *frame, uint32_t type, const void *bytes, size_t size)
{
    if (size > FRAME_MAX_BYTES)
        fail(NULL, "a frame would exceed the limit of 256 MiB; use longer intervals");
    z_stream zlib = {.next_in = bytes};
    if (deflateInit2(&zlib, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, DEFLATE_MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        fail(NULL, "out of memory for compression");
    frame->stored.size = 0;
    zlib.avail_out =
        (uInt)(deflateBound(&zlib, size) + (size / SECTION_BYTES + 1) * SECTION_OVERHEAD);
    zlib.next_out = buffer_reserve(&frame->stored, zlib.avail_out);
    size_t left = size;
    for (; size > SECTION_BYTES && left > TRIAL_BYTES; left -= min_u64(left, SECTION_BYTES))
        deflate_section(&zlib, min_u64(left, SECTION_BYTES));
    zlib.avail_in = (uInt)left;
    if (deflate(&zlib, Z_FINISH) != Z_STREAM_END)
        fail(NULL, "compression failed");
    frame->stored.size = zlib.total_out;
    deflateEnd(&zlib);
    frame->type = type;
    frame->size = (uint32_t)size;
    frame->checksum = frame_checksum(frame);
}

Cursor frame_unpack(const Frame *frame, Buffer *payload, const char *origin)
{
    Cursor stored = cursor_over(frame->stored.data, frame->stored.size, origin);
    cursor_require(&stored, frame->size / MAX_DEFLATE_RATIO <= frame->stored.size,
                   "a frame claims more than it can hold");
    payload->size = 0;
    z_stream zlib = {.next_in = stored.at,
                     .avail_in = (uInt)frame->stored.size,
                     .next_out = buffer_reserve(payload, frame->size + 1),
                     .avail_out = frame->size + 1};
    if (inflateInit2(&zlib, -MAX_WBITS) != Z_OK)
        fail(origin, "out of memory for decompression");
    int status = inflate(&zlib, Z_FINISH);
    inflateEnd(&zlib);
    cursor_require(&stored, status == Z_STREAM_END && zlib.total_out == frame->size,
                   "a frame does not inflate to its stated size");
    payload->size = frame->size;
    return cursor_over(payload->data, payload->size, origin);
}

Frame frame_duplicate(const Frame *frame)
{
    Frame copy = *frame;
    copy.stored.data = xmemdup(frame->stored.data, frame->stored.size, 1);
    copy.stored.capacity = frame->stored.size;
    return copy;
}

void put_stream_header(Buffer *buffer, uint32_t version, uint32_t kind)
{
    size_t start = buffer->size;
    put_bytes(buffer, STREAM_MAGIC, STREAM_MAGIC_BYTES);
    put_u32(buffer, version);
    put_u32(buffer, kind);
    put_u64(buffer, XXH3_64bits(buffer->data + start, buffer->size - start));
}

/* The sizes have a check of their own, so that a damaged one is refused before it is believed. */
void put_frame_header(Buffer *buffer, const Frame *frame, size_t stored_size)
{
    size_t start = buffer->size;
    put_u32(buffer, frame->type);
    put_u32(buffer, frame->size);
    put_u32(buffer, (uint32_t)stored_size);
    put_u64(buffer, frame->checksum);
    put_u32(buffer, (uint32_t)XXH3_64bits(buffer->data + start, buffer->size - start));
}
