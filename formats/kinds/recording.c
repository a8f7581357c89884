#include "formats/kinds/recording.h"

#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/output.h"
#include "common/base/paths.h"

typedef struct Reader Reader;
struct Reader {
    const Recording *recording;
    Reader *older;
    off_t offset; /* in the spool */
    Frame frame;
    Buffer chunk;
    StreamReader *side;
};

struct Recording {
    char *origin;
    FILE *spool; /* NULL for a side file */
    char *side_path;
    Reader *readers;
};

const Frame *study_next_forwarding(StreamReader *reader, Study *study, StreamWriter *copy)
{
    const Frame *frame;
    while ((frame = study_next(reader, study)) && frame_is_recording(frame))
        if (copy)
            stream_copy(copy, frame);
    return frame;
}

void recording_write_link(StreamWriter *writer, const char *path, uint64_t hash)
{
    char *absolute = realpath(path, NULL);
    if (!absolute)
        fail_errno(path, "cannot find the recording just written");
    Buffer out = {0};
    put_string(&out, absolute);
    put_u64(&out, hash);
    stream_write_buffer(writer, FRAME_RECORDING_LINK, &out);
    free(absolute);
}

static StreamReader *open_side_file(const char *path)
{
    StreamReader *side = stream_open(input_open(path));
    if (stream_kind(side) != STREAM_RECORDING)
        fail(path, "not a recording; profile the program again");
    return side;
}

/* A side file that has moved is also looked for in the current folder. */
static char *find_side_file(Cursor *link, const char *origin)
{
    char *path = get_string(link);
    const char *found = access(path, F_OK) == 0 ? path : path_base(path);
    if (access(found, F_OK) != 0)
        fail(path, "the recording that %s names is missing; put it back or in the current folder",
             origin);
    char *usable = xasprintf("%s%s", *found == '/' ? "" : "./", found);
    free(path);
    return usable;
}

/* Returns the checked side file's path, which the caller frees. */
static char *follow_link(Cursor link, const char *origin)
{
    char *path = find_side_file(&link, origin);
    StreamReader *side = open_side_file(path);
    for (const Frame *frame; (frame = stream_next(side));)
        if (frame->type != FRAME_RECORDING)
            stream_misplaced(side);
    if (stream_hash(side) != get_u64(&link))
        fail(path, "not the recording that %s was made with; profile the program again", origin);
    stream_close(side);
    return path;
}

void recording_check_link(Cursor link, const char *origin)
{
    free(follow_link(link, origin));
}

/* The spool never leaves this process, so it holds sizes in the host's own layout. */
static void spool_frame(Recording *recording, const Frame *frame)
{
    if (!recording->spool)
        recording->spool = scratch_file();
    size_t sizes[2] = {frame->size, frame->stored.size};
    if (fwrite(sizes, sizeof sizes, 1, recording->spool) != 1 ||
        (sizes[1] && fwrite(frame->stored.data, sizes[1], 1, recording->spool) != 1) ||
        fflush(recording->spool) != 0)
        fail_errno(NULL, "cannot keep the recording in a scratch file (TMPDIR names the folder)");
}

Recording *recording_create(const char *origin)
{
    Recording *recording = xcalloc(1, sizeof *recording);
    recording->origin = xstrdup(origin);
    return recording;
}

static void spool_chunk(void *recording, const void *bytes, size_t size)
{
    Frame frame = {0};
    frame_pack(&frame, FRAME_RECORDING, bytes, size);
    spool_frame(recording, &frame);
    buffer_free(&frame.stored);
}

ChunkWriter recording_writer(Recording *recording)
{
    return (ChunkWriter){recording, spool_chunk};
}

Recording *recording_collect(StreamReader *reader, Study *study)
{
    Recording *recording = recording_create(stream_name(reader));
    for (const Frame *frame; (frame = study_next(reader, study));) {
        if (frame->type == FRAME_RECORDING && !recording->side_path)
            spool_frame(recording, frame);
        else if (frame->type == FRAME_RECORDING_LINK && !recording->side_path && !recording->spool)
            recording->side_path = follow_link(stream_payload(reader), recording->origin);
        else if (frame->type != FRAME_INTERVALS && frame->type != FRAME_SPACE &&
                 frame->type != FRAME_CLUSTERING)
            stream_misplaced(reader);
    }
    if (!recording->spool && !recording->side_path)
        fail(recording->origin, "the stream has no recording to replay, as it was made from text; "
                                "profile the program with bbv-profile");
    return recording;
}

static bool read_spool(Reader *reader, void *bytes, size_t size)
{
    ssize_t got = pread(fileno(reader->recording->spool), bytes, size, reader->offset);
    reader->offset += (off_t)size;
    if (got != 0 && got != (ssize_t)size)
        fail_errno(NULL, "cannot read the recording back from its scratch file");
    return got != 0;
}

static bool read_spooled(void *context, Cursor *chunk)
{
    Reader *reader = context;
    Frame *frame = &reader->frame;
    size_t sizes[2];
    if (!read_spool(reader, sizes, sizeof sizes))
        return false;
    frame->stored.size = 0;
    read_spool(reader, buffer_reserve(&frame->stored, sizes[1]), sizes[1]);
    frame->size = (uint32_t)sizes[0];
    frame->stored.size = sizes[1];
    *chunk = frame_unpack(frame, &reader->chunk, reader->recording->origin);
    return true;
}

static bool read_side_file(void *context, Cursor *chunk)
{
    const Reader *reader = context;
    if (!stream_next(reader->side))
        return false;
    *chunk = stream_payload(reader->side);
    return true;
}

ChunkReader recording_chunks(Recording *recording)
{
    Reader *reader = xmalloc(sizeof *reader);
    *reader = (Reader){recording, recording->readers,
                       .side = recording->spool ? NULL : open_side_file(recording->side_path)};
    recording->readers = reader;
    return (ChunkReader){reader, reader->side ? read_side_file : read_spooled};
}

void recording_free(Recording *recording)
{
    for (Reader *reader; (reader = recording->readers); free(reader)) {
        recording->readers = reader->older;
        if (reader->side)
            stream_close(reader->side);
        buffer_free(&reader->frame.stored);
        buffer_free(&reader->chunk);
    }
    if (recording->spool)
        fclose(recording->spool);
    free(recording->side_path);
    free(recording->origin);
    free(recording);
}
