#include "common/guest/driver/live.h"

#include "common/base/alloc.h"
#include "common/guest/linux/selection.h"

typedef struct {
    Runner runner;
    Effects *effects;
    Process *process;
    Selection selection;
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
    free(live);
}

Runner *live_open(const Isa *isa, const Launch *launch, ChunkWriter recording)
{
    Effects *effects = effects_create(isa, launch->engine, recording);
    Live *live = xmalloc(sizeof *live);
    *live = (Live){.runner = {.guest = &effects->guest, .step = live_step, .close = live_close},
                   .effects = effects,
                   .process = process_create(launch, effects),
                   .selection = selection_begin(launch)};
    follow_selection(live);
    return &live->runner;
}

ProfileOutcome live_outcome(const Runner *runner)
{
    const Process *process = ((const Live *)runner)->process;
    return (ProfileOutcome){.threads = process_thread_count(process),
                            .inputs = process_inputs(process)};
}
