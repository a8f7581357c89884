#include "formats/stf/zstf.h"

#include <inttypes.h>
#include <zstd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/stf/stf.h"

enum { HEADER_BYTES = STF_MAGIC_BYTES + 16, INDEX_ENTRY_BYTES = 24, LEVEL = 3 };

struct ZstfReader {
    Input *input;
    ZSTD_DStream *stream;
    ZSTD_inBuffer in;
    uint64_t offset, index_offset, frames;
    bool in_frame, ended;
    uint8_t packed[1 << 16];
};

static _Noreturn void refuse(const ZstfReader *reader, const char *fault)
{
    fail(input_name(reader->input),
         "the packed trace is %s near byte %" PRIu64 "; make or fetch it again", fault,
         reader->offset - (reader->in.size - reader->in.pos));
}

static Cursor take(ZstfReader *reader, size_t size)
{
    size_t got = input_read(reader->input, reader->packed, size);
    reader->offset += got;
    if (got < size)
        refuse(reader, "cut short");
    return cursor_over(reader->packed, size, input_name(reader->input));
}

ZstfReader *zstf_open(Input *input)
{
    ZstfReader *reader = xcalloc(1, sizeof *reader);
    reader->input = input;
    Cursor header = take(reader, HEADER_BYTES);
    get_bytes(&header, HEADER_BYTES - sizeof reader->index_offset);
    reader->index_offset = get_u64(&header);
    if (reader->index_offset <= HEADER_BYTES)
        refuse(reader, "unfinished");
    if (!(reader->stream = ZSTD_createDStream()))
        fail(input_name(input), "out of memory for decompression");
    return reader;
}

static void check_index(ZstfReader *reader)
{
    Cursor count = take(reader, sizeof(uint64_t));
    if (reader->in_frame || get_u64(&count) != reader->frames)
        refuse(reader, "damaged");
    for (uint64_t i = 0; i < reader->frames; i++)
        take(reader, INDEX_ENTRY_BYTES);
    reader->ended = true;
}

size_t zstf_read(ZstfReader *reader, uint8_t *bytes, size_t size)
{
    ZSTD_outBuffer out = {bytes, size, 0};
    while (out.pos < size && !reader->ended) {
        if (reader->in.pos == reader->in.size) {
            size_t more = min_u64(sizeof reader->packed, reader->index_offset - reader->offset);
            reader->in = (ZSTD_inBuffer){take(reader, more).at, more, 0};
        }
        size_t before = out.pos;
        bool has_input = reader->in.size > 0;
        if (has_input || reader->in_frame) {
            size_t status = ZSTD_decompressStream(reader->stream, &out, &reader->in);
            if (ZSTD_isError(status))
                refuse(reader, "damaged");
            reader->in_frame = status != 0;
            reader->frames += status == 0;
        }
        if (!has_input && out.pos == before)
            check_index(reader);
    }
    return out.pos;
}

void zstf_close(ZstfReader *reader)
{
    ZSTD_freeDStream(reader->stream);
    free(reader);
}

void zstf_add_frame(ZstfWriter *writer, const Buffer *records, uint64_t first_pc)
{
    put_u64(&writer->index, HEADER_BYTES + writer->frames.size);
    put_u64(&writer->index, first_pc);
    put_u64(&writer->index, records->size);
    size_t room = ZSTD_compressBound(records->size);
    size_t size = ZSTD_compress(buffer_reserve(&writer->frames, room), room, records->data,
                                records->size, LEVEL);
    if (ZSTD_isError(size))
        fail(NULL, "cannot compress: %s", ZSTD_getErrorName(size));
    writer->frames.size += size;
}

void zstf_finish(ZstfWriter *writer, Output *output)
{
    Buffer header = {0};
    put_bytes(&header, ZSTF_MAGIC, STF_MAGIC_BYTES);
    put_u64(&header, ZSTF_FRAME_INSTRUCTIONS);
    put_u64(&header, HEADER_BYTES + writer->frames.size);
    put_u64(&writer->frames, writer->index.size / INDEX_ENTRY_BYTES);
    Buffer *const parts[] = {&header, &writer->frames, &writer->index};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        output_write(output, parts[i]->data, parts[i]->size);
        buffer_free(parts[i]);
    }
}
