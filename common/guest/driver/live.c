#include "common/guest/driver/live.h"

#include "common/base/alloc.h"
#include "common/guest/linux/selection.h"

typedef struct {
    Runner runner;
    Effects *effects;
    Process *process;
    Selection selection;
    Layout layout;
} Live;

static void follow_selection(Live *live)
{
    if (live->selection.counting != live->runner.counting)
        effects_set_counting(live->effects, live->selection.counting);
    live->runner.counting = live->selection.counting;
    live->runner.ended = live->selection.ended;
}

static uint64_t live_step(Runner *runner, uint64_t limit)
{
    Live *live = (Live *)runner;
    ProcessProgress progress = process_run(live->process, selection_limit(&live->selection, limit));
    selection_advance(&live->selection, live->process, progress);
    follow_selection(live);
    return progress.instructions;
}

static void live_close(Runner *runner)
{
    Live *live = (Live *)runner;
    process_destroy(live->process);
    effects_finish(live->effects);
    layout_free(&live->layout);
    free(live);
}

static void note_layout(void *context, const Record *record)
{
    Live *live = context;
    layout_note(&live->layout, live->effects->guest.space, record);
}

Runner *live_open(const Isa *isa, const Launch *launch, ChunkWriter recording)
{
    Effects *effects = effects_create(isa, launch->engine, recording);
    Live *live = xmalloc(sizeof *live);
    *live = (Live){.runner = {.guest = &effects->guest, .step = live_step, .close = live_close},
                   .effects = effects};
    effects->observe = note_layout;
    effects->context = live;
    live->process = process_create(launch, effects);
    live->selection = selection_begin(launch);
    follow_selection(live);
    return &live->runner;
}

Snapshotter *live_snapshotter(Runner *runner, SnapshotWriter *writer)
{
    Live *live = (Live *)runner;
    return snapshotter_new(writer, live->effects, &live->layout);
}

ProfileOutcome live_outcome(const Runner *runner)
{
    const Process *process = ((const Live *)runner)->process;
    return (ProfileOutcome){.threads = process_thread_count(process),
                            .inputs = process_inputs(process)};
}
