#include "formats/kinds/checkpoints.h"

#include <string.h>

#include "common/base/alloc.h"
#include "formats/kinds/recency_codec.h"

void checkpoint_begin(StreamWriter *writer, uint64_t interval, uint64_t warmup,
                      const Recency *recency)
{
    Buffer out = {0};
    put_varint(&out, interval);
    put_varint(&out, warmup);
    stream_write_buffer(writer, FRAME_CHECKPOINT, &out);
    for (size_t part = 0; recency && part < recency_part_count(recency); part++) {
        put_recency_part(&out, recency, part);
        stream_write_buffer(writer, part ? FRAME_OLDER_LINES : FRAME_RECENCY, &out);
    }
}

static void write_state(void *writer, const void *bytes, size_t size)
{
    stream_write(writer, FRAME_STATE, bytes, size);
}

ChunkWriter checkpoint_state_writer(StreamWriter *writer)
{
    return (ChunkWriter){writer, write_state};
}

static void keep_frame(Checkpoint *checkpoint, const Frame *frame)
{
    GROW(checkpoint->frames, checkpoint->frame_capacity, checkpoint->frame_count + 1);
    checkpoint->frames[checkpoint->frame_count++] = frame_duplicate(frame);
}

static void get_head(Cursor in, const Study *study, Checkpoint *checkpoint)
{
    checkpoint->interval = get_varint(&in);
    const Point *point = sample_find(&study->sample, checkpoint->interval);
    if (!point)
        cursor_fail(&in, "a checkpoint belongs to no point");
    Region *region = &checkpoint->region;
    region->start = population_start(&study->population, point->interval);
    region->length = population_length(&study->population, point->interval, point->span);
    region->warmup = get_bounded(&in, region->start, "a checkpoint's warm-up");
    checkpoint->origin = in.origin;
}

static bool may_follow(uint32_t type, uint32_t previous)
{
    return type == FRAME_STATE || (type == FRAME_RECENCY && previous == FRAME_CHECKPOINT) ||
           (type == FRAME_OLDER_LINES &&
            (previous == FRAME_RECENCY || previous == FRAME_OLDER_LINES));
}

Checkpoint *checkpoint_read(StreamReader *reader, Study *study)
{
    const Frame *frame = study_next(reader, study);
    if (!frame)
        return NULL;
    if (frame->type != FRAME_CHECKPOINT || !study->has_sample)
        stream_misplaced(reader);
    Checkpoint *checkpoint = xcalloc(1, sizeof *checkpoint);
    get_head(stream_payload(reader), study, checkpoint);
    do {
        keep_frame(checkpoint, frame);
        frame = stream_next(reader);
    } while (frame &&
             may_follow(frame->type, checkpoint->frames[checkpoint->frame_count - 1].type));
    if (frame) {
        Cursor next = stream_payload(reader);
        if (frame->type != FRAME_CHECKPOINT || get_varint(&next) <= checkpoint->interval)
            stream_misplaced(reader);
        stream_put_back(reader);
    }
    return checkpoint;
}

void checkpoint_copy(StreamWriter *writer, const Checkpoint *checkpoint)
{
    for (size_t i = 0; i < checkpoint->frame_count; i++)
        stream_copy(writer, &checkpoint->frames[i]);
}

size_t checkpoint_stored_bytes(const Checkpoint *checkpoint)
{
    size_t bytes = 0;
    for (size_t i = 0; i < checkpoint->frame_count; i++)
        bytes += FRAME_HEADER_BYTES + checkpoint->frames[i].stored.size;
    return bytes;
}

void checkpoint_free(Checkpoint *checkpoint)
{
    for (size_t i = 0; i < checkpoint->frame_count; i++)
        buffer_free(&checkpoint->frames[i].stored);
    free(checkpoint->frames);
    free(checkpoint);
}

static size_t recency_parts(const Checkpoint *checkpoint)
{
    size_t end = 1;
    while (end < checkpoint->frame_count && checkpoint->frames[end].type != FRAME_STATE)
        end++;
    return end - 1;
}

/* The parts run from the newest to the oldest, and are freed. */
static RecencyList join_parts(RecencyList *parts, size_t count)
{
    RecencyList whole = {.complete = parts[count - 1].complete};
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += parts[i].count;
    whole.entries = xreallocarray(NULL, total, sizeof *whole.entries);
    for (const RecencyList *part = parts + count; part-- > parts; whole.count += part->count) {
        memcpy(whole.entries + whole.count, part->entries, part->count * sizeof *part->entries);
        free(part->entries);
    }
    return whole;
}

bool checkpoint_recency(const Checkpoint *checkpoint, uint64_t lines, Recency *recency)
{
    size_t stored = recency_parts(checkpoint), taken = 1;
    if (stored == 0)
        return false;
    Buffer payload = {0};
    Cursor in = frame_unpack(&checkpoint->frames[1], &payload, checkpoint->origin);
    *recency = get_recency(&in);
    cursor_require(&in, recency->partial == (stored > 1), "a recency order has the wrong parts");
    RecencyList *parts = xcalloc(stored, sizeof *parts);
    parts[0] = recency->lines;
    for (uint64_t read = parts[0].count; taken < stored && read < lines;
         read += parts[taken++].count) {
        in = frame_unpack(&checkpoint->frames[1 + taken], &payload, checkpoint->origin);
        parts[taken] = get_older_lines(&in);
    }
    recency->lines = join_parts(parts, taken);
    recency->partial = taken < stored;
    free(parts);
    buffer_free(&payload);
    return true;
}

typedef struct {
    const Checkpoint *checkpoint;
    size_t next;
    Buffer chunk;
} StateReader;

static bool read_state(void *context, Cursor *chunk)
{
    StateReader *reader = context;
    const Checkpoint *checkpoint = reader->checkpoint;
    if (reader->next == checkpoint->frame_count)
        return false;
    *chunk = frame_unpack(&checkpoint->frames[reader->next++], &reader->chunk, checkpoint->origin);
    return true;
}

ChunkReader checkpoint_state_open(const Checkpoint *checkpoint)
{
    StateReader reader = {.checkpoint = checkpoint, .next = 1 + recency_parts(checkpoint)};
    return (ChunkReader){xmemdup(&reader, 1, sizeof reader), read_state};
}

void checkpoint_state_close(ChunkReader state)
{
    StateReader *reader = state.context;
    buffer_free(&reader->chunk);
    free(reader);
}

uint64_t checkpoints_warmup(const Study *study)
{
    static const char head[] = "ckpt-make --warmup ";
    for (size_t i = 0; i < study->history.count; i++)
        if (strncmp(study->history.items[i], head, strlen(head)) == 0)
            return strtoull(study->history.items[i] + strlen(head), NULL, 10);
    return 0;
}

static ChunkReader open_stored(const void *checkpoint)
{
    return checkpoint_state_open(checkpoint);
}

static bool stored_recency(const void *checkpoint, uint64_t lines, Recency *recency)
{
    return checkpoint_recency(checkpoint, lines, recency);
}

const Storage checkpoint_storage = {open_stored, checkpoint_state_close, stored_recency};
