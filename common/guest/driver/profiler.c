#include "common/guest/driver/profiler.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "common/guest/driver/live.h"
#include "common/source/locality/feature_pipe.h"

/* A long interval is run in slices: to show progress, and to bound the room for its touches. */
enum { PLAIN_SLICE = 1 << 24, TOUCH_SLICE = 1 << 19 };

_Static_assert((int)FEATURE_PIPE_FILTER_LINES == TOUCH_FILTER_LINES, "the pipe repeats the filter");

/* The engine also numbers blocks that run only while nothing is counted, so they are renumbered. */
typedef struct {
    uint64_t *numbers; /* by the engine's id; 0 until the block is counted */
    size_t known_ids, number_capacity;
    uint64_t last_number;
    BlockCount *counts;
    size_t count, capacity;
    bool in_order;
} Blocks;

typedef struct {
    Runner *runner;
    Blocks blocks;
    FeaturePipe *features;  /* NULL unless they are wanted */
    Snapshotter *snapshots; /* likewise */
    uint64_t position;      /* kept only with features */
} Profiler;

static uint64_t number_of(Blocks *blocks, uint32_t id)
{
    while (blocks->known_ids <= id) {
        GROW(blocks->numbers, blocks->number_capacity, blocks->known_ids + 1);
        blocks->numbers[blocks->known_ids++] = 0;
    }
    if (!blocks->numbers[id])
        blocks->numbers[id] = ++blocks->last_number;
    return blocks->numbers[id];
}

static void add_harvest(Blocks *blocks, Engine *engine)
{
    TallyCounts harvest = engine_harvest(engine);
    GROW(blocks->counts, blocks->capacity, blocks->count + harvest.count + 1);
    for (size_t i = 0; i < harvest.count; i++) {
        uint64_t number = number_of(blocks, harvest.blocks[i].id);
        if (blocks->count && blocks->counts[blocks->count - 1].block >= number)
            blocks->in_order = false;
        blocks->counts[blocks->count++] = (BlockCount){number, harvest.blocks[i].instructions};
    }
}

static int compare_blocks(const void *left, const void *right)
{
    uint64_t a = ((const BlockCount *)left)->block, b = ((const BlockCount *)right)->block;
    return (a > b) - (a < b);
}

/* Only a run with uncounted parts ever needs this. */
static void sort_and_merge(Blocks *blocks)
{
    BlockCount *counts = blocks->counts;
    qsort(counts, blocks->count, sizeof *counts, compare_blocks);
    size_t last = 0;
    for (size_t i = 1; i < blocks->count; i++) {
        if (counts[i].block == counts[last].block)
            counts[last].instructions += counts[i].instructions;
        else
            counts[++last] = counts[i];
    }
    blocks->count = last + 1;
    blocks->in_order = true;
}

static void tend_snapshots(Profiler *profiler, TouchLog *log, uint64_t executed)
{
    uint64_t position = profiler->position;
    /* Code could stay in its filter for ever, and would seem to grow old. Data cannot, unless no
     * other line is loaded into its cache set either. */
    if (position / TOUCH_SLICE != (position - executed) / TOUCH_SLICE)
        memset(log->filter[TOUCH_FETCH], 0, sizeof log->filter[TOUCH_FETCH]);
    if (profiler->runner->counting && snapshot_is_due(profiler->snapshots, position))
        snapshot_take(profiler->snapshots, position, feature_pipe_order(profiler->features));
}

static uint64_t run_slice(Profiler *profiler, uint64_t limit)
{
    if (!profiler->features)
        return runner_run(profiler->runner, min_u64(limit, PLAIN_SLICE));
    TouchLog *log = engine_touch_log(profiler->runner->guest->engine);
    log->next = touch_pipe_room(profiler->features->touches);
    uint64_t executed = profiler->runner->step(profiler->runner, min_u64(limit, TOUCH_SLICE));
    touch_pipe_commit(profiler->features->touches, log->next);
    profiler->position += executed;
    if (profiler->snapshots && executed)
        tend_snapshots(profiler, log, executed);
    return executed;
}

/* Returns how many instructions the interval has: fewer than asked only at the end. */
static uint64_t run_interval(Profiler *profiler, uint64_t length)
{
    Runner *runner = profiler->runner;
    Blocks *blocks = &profiler->blocks;
    blocks->count = 0;
    blocks->in_order = true;
    uint64_t done = 0;
    while (done < length && !runner->ended) {
        if (!runner->counting) {
            runner_reach_counted(runner);
            engine_harvest(runner->guest->engine);
        }
        while (done < length && runner->counting && !runner->ended) {
            uint64_t executed = run_slice(profiler, length - done);
            progress_advance(executed);
            done += executed;
        }
        add_harvest(blocks, runner->guest->engine);
        if (!blocks->in_order)
            sort_and_merge(blocks);
    }
    uint64_t counted = 0;
    for (size_t i = 0; i < blocks->count; i++)
        counted += blocks->counts[i].instructions;
    INVARIANT(counted == done);
    return done;
}

static void watch_touches(Profiler *profiler, const ProfileRequest *request)
{
    Guest *guest = profiler->runner->guest;
    /* An instruction that faults is logged but not counted, so a slice needs room to spare. */
    profiler->features = feature_pipe_new(request, 2 * touch_room(TOUCH_SLICE));
    guest->watch = WATCH_TOUCHES;
    touch_log_reset(engine_touch_log(guest->engine), NULL, FEATURES_FILTER_LINES);
    if (request->snapshots)
        profiler->snapshots = live_snapshotter(profiler->runner, request->snapshots);
}

ProfileOutcome profile_program(const Isa *isa, const Launch *launch, const ProfileRequest *request)
{
    Profiler profiler = {.runner = live_open(isa, launch, request->recording)};
    if (request->memory_features)
        watch_touches(&profiler, request);
    for (uint64_t counted = 0, length;
         (length = run_interval(&profiler, requested_length(request, counted)));
         counted += length) {
        IntervalProfile interval = {length, profiler.blocks.counts, profiler.blocks.count, NULL};
        if (profiler.features)
            feature_pipe_end_interval(profiler.features, &interval);
        else
            request->interval(request->context, &interval);
    }
    ProfileOutcome outcome = live_outcome(profiler.runner);

    if (profiler.snapshots)
        snapshotter_free(profiler.snapshots);
    profiler.runner->close(profiler.runner);
    if (profiler.features)
        feature_pipe_finish(profiler.features);
    free(profiler.blocks.numbers);
    free(profiler.blocks.counts);
    return outcome;
}
