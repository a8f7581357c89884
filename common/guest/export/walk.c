#include "common/guest/export/walk.h"

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/guest/export/target.h"
#include "common/source/prelude/prelude.h"

static uint64_t step(Runner *runner, uint64_t limit)
{
    Walk *walk = (Walk *)runner;
    Runner *replay = &walk->replay->runner;
    walk->records = runner->guest->records;
    if (walk->cutoff.amount && walk->time < walk->cutoff.time)
        limit = min_u64(limit, walk->cutoff.time - walk->time);
    if (walk->time < walk->region_end) {
        limit = min_u64(limit, walk->region_end - walk->time);
        if (!walk->is_cut_off)
            return replay->step(replay, limit);
    }
    Stop stop = guest_run(runner->guest, limit);
    walk->faulted = stop.reason != STOP_BUDGET && stop.reason != STOP_SYSCALL;
    return stop.instructions;
}

void walk_open(Walk *walk, const Isa *isa, ChunkReader state, const ExportRequest *request,
               RecencyList *order)
{
    Replay *replay = replay_open(isa, state, request->engine, false);
    uint64_t warmup = prelude_kept_warmup(request);
    *walk = (Walk){.runner = {.guest = &replay->guest, .step = step},
                   .replay = replay,
                   .source = runner_source(&replay->runner),
                   .epoch = epoch_new(),
                   .path = request->path,
                   .region_start = warmup,
                   .region_end = warmup + request->region.length};
    if (order)
        *order = prelude_order(walk->source, request);
    else
        walk->source->skip(walk->source, request->region.warmup - warmup);
    walk_resume(walk);
}

void walk_close(Walk *walk)
{
    walk->source->close(walk->source);
    epoch_free(walk->epoch);
}

static bool has_record_due(const Walk *walk)
{
    const Replay *replay = walk->replay;
    return walk->time < walk->region_end && (!replay->stretch_left || !replay->runner.counting);
}

static bool has_cutoff_due(const Walk *walk)
{
    return walk->cutoff.amount && !walk->is_cut_off && walk->time == walk->cutoff.time;
}

bool walk_is_interrupted(const Walk *walk)
{
    return has_record_due(walk) || has_cutoff_due(walk);
}

void walk_resume(Walk *walk)
{
    Runner *replay = &walk->replay->runner;
    replay->guest->watch = WATCH_NOTHING;
    while (has_record_due(walk)) {
        if (replay->ended)
            fail(walk->path, "the checkpoint ends before its region does; make it again");
        replay->step(replay, UINT64_MAX);
    }
    if (has_cutoff_due(walk)) {
        Guest *guest = replay->guest;
        *guest->isa->export_target->counter(&guest->hart, walk->cutoff.number) +=
            walk->cutoff.amount;
        walk->is_cut_off = true;
    }
}

InsnBatch walk_run(Walk *walk, uint64_t limit)
{
    uint64_t count = epoch_run(walk->epoch, &walk->runner, limit).instructions;
    walk->time += count;
    return (InsnBatch){walk->records, (size_t)(walk->runner.guest->records - walk->records), count};
}
