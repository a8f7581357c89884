#include "common/traced/stored/cut.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "common/source/locality/history.h"
#include "common/source/queue.h"
#include "common/traced/stored/touch_filter.h"

/* A line that stays in the filter looks unused to the history, so the filter is emptied this often:
 * far sooner than any cache could evict a line. */
enum { FORGET_INSTRUCTIONS = 8192, PROGRESS_INSTRUCTIONS = 1 << 20 };

/* A region whose warm-up has begun. */
typedef struct {
    ChunkWriter checkpoint;
    TraceWriter *writer; /* NULL once the region has ended */
    Buffer held;         /* the chunks of a region that may have to slide, each after its size */
} Piece;

typedef struct {
    const CutRequest *request;
    uint64_t certain, position, forgotten_at, shown;
    CheckpointQueue *queue;
    Piece *pieces;
    size_t oldest, begun; /* every region in progress lies between */
    History *history;
    TouchFilter filter;
} Cutter;

static uint64_t beginning_of(const Region *region)
{
    return region->start - region->warmup;
}

static uint64_t end_of(const Region *region)
{
    return region->start + region->length;
}

static void hold(void *context, const void *bytes, size_t size)
{
    put_varint(context, size);
    put_bytes(context, bytes, size);
}

static bool read_held(void *context, Cursor *chunk)
{
    Cursor *held = context;
    if (!cursor_left(held))
        return false;
    size_t size = get_count(held, 1);
    *chunk = cursor_over(get_bytes(held, size), size, NULL);
    return true;
}

static void copy_held(const Buffer *held, uint64_t instructions, TraceWriter *writer)
{
    Cursor chunks = cursor_over(held->data, held->size, NULL);
    Walker *walker = stored_trace_open((ChunkReader){&chunks, read_held});
    for (Walk walk; (walk = walker_next(walker, instructions)).count;) {
        trace_write(writer, walk);
        instructions -= walk.instructions;
    }
    walker_close(walker);
}

static void begin_piece(Cutter *cutter)
{
    bool may_slide = end_of(&cutter->request->regions[cutter->begun]) > cutter->certain;
    Piece *piece = &cutter->pieces[cutter->begun++];
    piece->checkpoint = checkpoint_queue_begin(cutter->queue, cutter->begun - 1);
    if (cutter->history)
        checkpoint_queue_give_recency(cutter->queue, cutter->begun - 1,
                                      recency_copy(history_order(cutter->history)));
    piece->writer =
        trace_writer_new(may_slide ? (ChunkWriter){&piece->held, hold} : piece->checkpoint);
}

static void end_piece(Cutter *cutter, size_t index, uint64_t missing)
{
    Piece *piece = &cutter->pieces[index];
    trace_writer_finish(piece->writer);
    piece->writer = NULL;
    if (piece->held.size) {
        /* Both copies read one stored trace, so they number its blocks alike, as a writer needs. */
        TraceWriter *writer = trace_writer_new(piece->checkpoint);
        copy_held(&piece->held, missing, writer);
        copy_held(&piece->held, UINT64_MAX, writer);
        trace_writer_finish(writer);
        buffer_free(&piece->held);
    }
    checkpoint_queue_end(cutter->queue, index);
}

/* Begins and ends what is due here. Returns how far off the next such place is; 0 if none. */
static uint64_t settle(Cutter *cutter)
{
    const Region *regions = cutter->request->regions;
    size_t count = cutter->request->region_count;
    while (cutter->begun < count && beginning_of(&regions[cutter->begun]) <= cutter->position)
        begin_piece(cutter);
    uint64_t next = cutter->begun < count ? beginning_of(&regions[cutter->begun]) : UINT64_MAX;
    for (size_t i = cutter->oldest; i < cutter->begun; i++) {
        if (end_of(&regions[i]) > cutter->position)
            next = min_u64(next, end_of(&regions[i]));
        else if (cutter->pieces[i].writer)
            end_piece(cutter, i, 0);
    }
    while (cutter->oldest < cutter->begun && !cutter->pieces[cutter->oldest].writer)
        cutter->oldest++;
    return next == UINT64_MAX ? 0 : next - cutter->position;
}

static void take_walk(Cutter *cutter, Walk walk)
{
    for (size_t i = cutter->oldest; i < cutter->begun; i++)
        if (cutter->pieces[i].writer)
            trace_write(cutter->pieces[i].writer, walk);
    if (cutter->history) {
        if (cutter->position - cutter->forgotten_at >= FORGET_INSTRUCTIONS) {
            touch_filter_forget(&cutter->filter);
            cutter->forgotten_at = cutter->position;
        }
        touch_filter_apply(&cutter->filter, walk);
        history_add(cutter->history, cutter->filter.touches, cutter->filter.count);
    }
    cutter->position += walk.instructions;
    if (cutter->position - cutter->shown >= PROGRESS_INSTRUCTIONS) {
        progress_advance(cutter->position - cutter->shown);
        cutter->shown = cutter->position;
    }
}

static void end_early(Cutter *cutter)
{
    for (size_t i = cutter->oldest; i < cutter->request->region_count; i++) {
        const Region *region = &cutter->request->regions[i];
        if (end_of(region) <= cutter->position)
            continue;
        uint64_t missing = end_of(region) - cutter->position;
        if (cutter->position < cutter->certain || i >= cutter->begun ||
            missing > cutter->position - beginning_of(region))
            fail(NULL,
                 "the run ended after %" PRIu64 " instructions, and a region ends at %" PRIu64
                 "; profile it again, or raise --warmup if it drifts",
                 cutter->position, end_of(region));
        end_piece(cutter, i, missing);
    }
}

void trace_cut(Walker *walker, const CutRequest *request, uint64_t certain)
{
    Cutter cutter = {.request = request, .certain = certain};
    cutter.queue = checkpoint_queue_new(request);
    cutter.pieces = xcalloc(request->region_count, sizeof *cutter.pieces);
    if (request->recency_bytes)
        cutter.history = history_new(request->recency_bytes);
    for (uint64_t distance; (distance = settle(&cutter));) {
        Walk walk = walker_next(walker, distance);
        if (!walk.count) {
            end_early(&cutter);
            break;
        }
        take_walk(&cutter, walk);
    }
    if (cutter.history)
        history_free(cutter.history);
    touch_filter_free(&cutter.filter);
    checkpoint_queue_free(cutter.queue);
    free(cutter.pieces);
}

uint64_t trace_cut_end(const CutRequest *request)
{
    uint64_t end = 0;
    for (size_t i = 0; i < request->region_count; i++)
        end = max_u64(end, end_of(&request->regions[i]));
    return end;
}
