/* Between windows the replay only feeds the recency order, from the engine's cheap log of touches.
 * Inside them it goes an epoch at a time, and every open window takes what it needs of each.
 * With snapshots, the regions fall into legs, each replayed from its own snapshot by any thread. */
#include "common/guest/replay/cut.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/guest/replay/order_pipe.h"
#include "common/guest/replay/snapshot.h"
#include "common/guest/replay/window.h"

/* Within a step, a line's repeats are not seen. So steps shrink as a window comes near, and the
 * error in a line's age stays a small share of that age. */
enum { LONGEST_STEP = 1 << 18, SHORTEST_STEP = 128, STEPS_TO_WINDOW = 4 };

typedef struct {
    Window window;
    size_t region;
    uint64_t end;
} OpenWindow;

typedef struct {
    const Snapshot *from; /* NULL for the start of the run */
    size_t first, end;    /* of its regions */
    uint64_t skipped;     /* instructions between the last leg and its start */
} Leg;

/* One thread's. It takes legs in rising order, so its replay only goes forward. */
typedef struct {
    const CutRequest *request;
    CheckpointQueue *queue;
    Replay *replay;
    uint64_t position; /* in counted instructions */
    const Leg *leg;
    size_t next_region;
    OpenWindow *open;
    size_t open_count, open_capacity;
    Layout layout;
    Epoch *epoch;
    OrderPipe *order; /* NULL if no recency order is wanted */
} Cutter;

static void observe_record(void *context, const Record *record)
{
    Cutter *cutter = context;
    cursor_require(&cutter->replay->chunk, record->type != RECORD_WORDS,
                   "the recording holds part of a checkpoint");
    layout_note(&cutter->layout, cutter->replay->guest.space, record);
    for (size_t i = 0; i < cutter->open_count; i++)
        window_add_record(&cutter->open[i].window, record);
}

static uint64_t distance_to_next_window(const Cutter *cutter)
{
    if (cutter->next_region == cutter->leg->end)
        return UINT64_MAX;
    const Region *region = &cutter->request->regions[cutter->next_region];
    INVARIANT(region->start - region->warmup >= cutter->position);
    return region->start - region->warmup - cutter->position;
}

static void open_due_windows(Cutter *cutter)
{
    while (distance_to_next_window(cutter) == 0) {
        checkpoint_queue_yield(cutter->queue, cutter->leg->first);
        size_t index = cutter->next_region++;
        const Region *region = &cutter->request->regions[index];
        GROW(cutter->open, cutter->open_capacity, cutter->open_count + 1);
        OpenWindow *open = &cutter->open[cutter->open_count++];
        *open = (OpenWindow){.region = index, .end = region->start + region->length};
        window_open(&open->window, &cutter->replay->guest, &cutter->layout,
                    checkpoint_queue_begin(cutter->queue, index));
        if (cutter->order)
            order_pipe_request(cutter->order, index);
    }
}

static void close_due_windows(Cutter *cutter)
{
    size_t kept = 0;
    for (size_t i = 0; i < cutter->open_count; i++) {
        OpenWindow *open = &cutter->open[i];
        if (open->end > cutter->position) {
            cutter->open[kept++] = *open;
            continue;
        }
        INVARIANT(open->end == cutter->position);
        window_close(&open->window);
        checkpoint_queue_end(cutter->queue, open->region);
    }
    cutter->open_count = kept;
}

static uint64_t step_limit(const Cutter *cutter)
{
    uint64_t distance = distance_to_next_window(cutter);
    uint64_t limit = min_u64(distance, max_u64(distance / STEPS_TO_WINDOW, SHORTEST_STEP));
    for (size_t i = 0; i < cutter->open_count; i++)
        limit = min_u64(limit, cutter->open[i].end - cutter->position);
    return min_u64(limit, LONGEST_STEP);
}

static uint64_t step_between_windows(Cutter *cutter, uint64_t limit, TouchPipe *touches)
{
    Runner *runner = &cutter->replay->runner;
    runner->guest->watch = touches ? WATCH_TOUCHES : WATCH_NOTHING;
    if (!touches)
        return runner->step(runner, limit);
    TouchLog *log = engine_touch_log(runner->guest->engine);
    touch_log_reset(log, touch_pipe_room(touches), TOUCH_FILTER_LINES);
    uint64_t executed = runner->step(runner, limit);
    touch_pipe_commit(touches, log->next);
    return executed;
}

static uint64_t step_inside_windows(Cutter *cutter, uint64_t limit, TouchPipe *touches)
{
    EpochResult epoch = epoch_run(cutter->epoch, &cutter->replay->runner, limit);
    bool wanted = false;
    for (size_t i = 0; i < cutter->open_count; i++)
        wanted |= window_add_epoch(&cutter->open[i].window, &epoch);
    if (wanted) {
        epoch_undo(cutter->epoch, cutter->replay->guest.space);
        for (size_t i = 0; i < cutter->open_count; i++)
            window_take_wanted(&cutter->open[i].window);
        epoch_redo(cutter->epoch, cutter->replay->guest.space);
    }
    if (touches) {
        uint64_t *next = touch_pipe_room(touches);
        for (size_t i = 0; i < epoch.use_count; i++)
            *next++ = (uint64_t)epoch.uses[i].line << LINE_SHIFT | epoch.uses[i].marks;
        touch_pipe_commit(touches, next);
    }
    return epoch.instructions;
}

/* Uncounted instructions warm nothing, as in a simulation of the whole run. */
static void execute(Cutter *cutter)
{
    bool counting = cutter->replay->runner.counting;
    if (counting)
        open_due_windows(cutter);
    uint64_t limit = counting ? step_limit(cutter) : UINT64_MAX;
    TouchPipe *touches = counting && cutter->order ? cutter->order->touches : NULL;
    uint64_t executed = cutter->open_count ? step_inside_windows(cutter, limit, touches)
                                           : step_between_windows(cutter, limit, touches);
    if (counting) {
        cutter->position += executed;
        progress_advance(executed);
        close_due_windows(cutter);
    }
}

static void replay_through_regions(Cutter *cutter)
{
    Replay *replay = cutter->replay;
    while (cutter->open_count || cutter->next_region < cutter->leg->end) {
        if (replay->runner.ended)
            fail(replay->chunk.origin,
                 "the recording ends after %" PRIu64
                 " instructions, before the last point does; profile the program again",
                 cutter->position);
        if (replay->stretch_left)
            execute(cutter);
        else
            replay->runner.step(&replay->runner, 0);
    }
}

/* A leg begins wherever a snapshot lies between windows, even a near one, so that the checkpoints
 * do not depend on the number of threads. Returns how many there are. */
static size_t plan_legs(const CutRequest *request, Leg *legs)
{
    const Snapshots *snapshots = request->snapshots;
    size_t count = 0, next = 0;
    uint64_t reached = 0;
    for (size_t i = 0; i < request->region_count; i++) {
        const Region *region = &request->regions[i];
        const Snapshot *nearest = NULL;
        for (; snapshots && next < snapshots->count &&
               snapshots->items[next].position <= region->start - region->warmup;
             next++)
            nearest = &snapshots->items[next];
        if (nearest && nearest->position > reached)
            legs[count++] = (Leg){nearest, .first = i, .skipped = nearest->position - reached};
        else if (count == 0)
            legs[count++] = (Leg){0};
        legs[count - 1].end = i + 1;
        reached = max_u64(reached, region->start + region->length);
    }
    return count;
}

typedef struct {
    const Isa *isa;
    ChunkReader recording;
    const CutRequest *request;
    CheckpointQueue *queue;
    Leg *legs;
    Cutter *cutters; /* by thread */
} Cutting;

static void cutter_open(Cutter *cutter, const Cutting *cutting, ChunkReader recording)
{
    const CutRequest *request = cutting->request;
    *cutter = (Cutter){
        .request = request,
        .queue = cutting->queue,
        .replay = replay_open(cutting->isa, recording, request->engine, true),
        .epoch = epoch_new(),
    };
    if (request->recency_bytes)
        cutter->order =
            order_pipe_new(cutter->queue, request->recency_bytes, touch_room(LONGEST_STEP + 1));
    cutter->replay->observe = observe_record;
    cutter->replay->context = cutter;
}

static void cutter_close(Cutter *cutter)
{
    cutter->replay->runner.close(&cutter->replay->runner);
    layout_free(&cutter->layout);
    epoch_free(cutter->epoch);
    if (cutter->order)
        order_pipe_finish(cutter->order);
    free(cutter->open);
}

static void jump(Cutter *cutter, const Snapshot *snapshot)
{
    Recency order =
        snapshot_restore(cutter->request->snapshots, snapshot, cutter->replay, &cutter->layout);
    cutter->position = snapshot->position;
    if (cutter->order)
        history_resume(cutter->order->history, order);
    else
        recency_free(&order);
}

static void cut_leg(void *context, size_t index, unsigned thread)
{
    const Cutting *cutting = context;
    Cutter *cutter = &cutting->cutters[thread];
    if (!cutter->replay)
        cutter_open(cutter, cutting,
                    thread ? cutting->request->more_readers[thread - 1] : cutting->recording);
    const Leg *leg = cutter->leg = &cutting->legs[index];
    cutter->next_region = leg->first;
    if (leg->from)
        jump(cutter, leg->from);
    progress_advance(leg->skipped);
    replay_through_regions(cutter);
    if (cutter->order)
        order_pipe_drain(cutter->order);
}

void cut_checkpoints(const Isa *isa, ChunkReader recording, const CutRequest *request)
{
    unsigned threads = 1 + request->more_reader_count;
    Cutting cutting = {isa,
                       recording,
                       request,
                       checkpoint_queue_new(request),
                       xcalloc(request->region_count, sizeof(Leg)),
                       xcalloc(threads, sizeof(Cutter))};
    parallel_for(plan_legs(request, cutting.legs), threads, cut_leg, &cutting);
    for (unsigned i = 0; i < threads; i++)
        if (cutting.cutters[i].replay)
            cutter_close(&cutting.cutters[i]);
    checkpoint_queue_free(cutting.queue);
    free(cutting.legs);
    free(cutting.cutters);
}
