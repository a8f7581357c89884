#include "formats/kinds/profile.h"

#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/varint.h"

enum { INTERVALS_FRAME_BYTES = 1 << 18 };

struct ProfileWriter {
    Study *study;
    StreamWriter *stream, *side;
    const char *side_path;
    Buffer intervals;
    uint64_t blocks_hash, recording_hash;
};

ProfileWriter *profile_create(const char *path, const char *side_path, Study *study)
{
    ProfileWriter *writer = xcalloc(1, sizeof *writer);
    writer->study = study;
    writer->stream = stream_create(path, STREAM_PROFILE);
    writer->side_path = side_path;
    writer->side = side_path ? stream_create(side_path, STREAM_RECORDING) : NULL;
    return writer;
}

void profile_begin(ProfileWriter *writer)
{
    study_write_run(writer->stream, writer->study);
}

void profile_write_interval(ProfileWriter *writer, const IntervalProfile *interval)
{
    Buffer *out = &writer->intervals;
    size_t start = out->size;
    put_varint(out, interval->instructions);
    put_varint(out, interval->block_count);
    uint8_t *at = buffer_reserve(out, interval->block_count * 2 * VARINT_MAX_BYTES);
    uint64_t previous = 0;
    for (size_t i = 0, blocks = interval->block_count; i < blocks; i++) {
        BlockCount count = interval->blocks[i];
        uint64_t step = count.block - previous;
        if (step < 0x80) /* as nearly always */
            *at++ = (uint8_t)step;
        else
            at = varint_write(at, step);
        at = varint_write(at, count.instructions);
        previous = count.block;
    }
    out->size = (size_t)(at - out->data);
    writer->blocks_hash =
        XXH3_64bits_withSeed(out->data + start, out->size - start, writer->blocks_hash);
    for (size_t i = 0; i < writer->study->features.count; i++)
        put_f32(out, interval->features[i]);
    population_append(&writer->study->population, interval->instructions);
    if (out->size >= INTERVALS_FRAME_BYTES)
        stream_write_buffer(writer->stream, FRAME_INTERVALS, out);
}

static void write_chunk(void *context, const void *bytes, size_t size)
{
    ProfileWriter *writer = context;
    writer->recording_hash = XXH3_64bits_withSeed(bytes, size, writer->recording_hash);
    stream_write(writer->side ? writer->side : writer->stream, FRAME_RECORDING, bytes, size);
}

ChunkWriter profile_recording(ProfileWriter *writer)
{
    return (ChunkWriter){writer, write_chunk};
}

void profile_finish(ProfileWriter *writer)
{
    if (writer->intervals.size)
        stream_write_buffer(writer->stream, FRAME_INTERVALS, &writer->intervals);
    if (writer->side)
        recording_write_link(writer->stream, writer->side_path, stream_finish(writer->side));
    if (writer->study->inputs.count) {
        Buffer out = {0};
        put_names(&out, &writer->study->inputs);
        stream_write_buffer(writer->stream, FRAME_INPUTS, &out);
    }
    writer->study->population.run_id = (writer->blocks_hash ^ writer->recording_hash) | 1;
    study_write_population(writer->stream, writer->study);
    stream_finish(writer->stream);
    free(writer);
}

struct ProfileReader {
    StreamReader *stream;
    Study *study;
    StreamWriter *copy;
    Cursor in;
    Population seen;
    IntervalProfile interval;
    BlockCount *blocks;
    size_t block_capacity;
    float features[STUDY_MAX_FEATURES];
};

ProfileReader *profile_reader_new(StreamReader *stream, Study *study, StreamWriter *copy)
{
    ProfileReader *reader = xmalloc(sizeof *reader);
    *reader = (ProfileReader){.stream = stream,
                              .study = study,
                              .copy = copy,
                              .in = cursor_over(NULL, 0, stream_name(stream)),
                              .seen.interval_length = study->population.interval_length};
    return reader;
}

static void get_interval(ProfileReader *reader)
{
    Cursor *in = &reader->in;
    uint64_t instructions = get_bounded(in, POPULATION_MAX_INSTRUCTIONS, "an interval's length");
    size_t count = get_count(in, 2);
    GROW(reader->blocks, reader->block_capacity, count);
    uint64_t block = 0, left = instructions;
    for (size_t i = 0; i < count; i++) {
        uint64_t step = get_varint(in), executed = get_varint(in);
        cursor_require(in, block + step > block && executed && executed <= left,
                       "an interval's block counts are wrong");
        reader->blocks[i] = (BlockCount){block += step, executed};
        left -= executed;
    }
    for (size_t i = 0; i < reader->study->features.count; i++)
        reader->features[i] = get_f32(in);
    reader->interval = (IntervalProfile){instructions, reader->blocks, count, reader->features};
    population_append(&reader->seen, instructions);
}

const IntervalProfile *profile_next(ProfileReader *reader)
{
    while (cursor_left(&reader->in) == 0) {
        const Frame *frame = study_next_forwarding(reader->stream, reader->study, reader->copy);
        if (!frame) {
            cursor_require(&reader->in,
                           population_matches(&reader->seen, &reader->study->population),
                           "the intervals are not those that the stream's end describes");
            return NULL;
        }
        if (frame->type != FRAME_INTERVALS)
            stream_misplaced(reader->stream);
        reader->in = stream_payload(reader->stream);
    }
    get_interval(reader);
    return &reader->interval;
}

void profile_reader_free(ProfileReader *reader)
{
    population_free(&reader->seen);
    free(reader->blocks);
    free(reader);
}
