#include "common/guest/linux/threaded.h"

#include "common/guest/linux/dispatch.h"
#include "common/guest/linux/threads/scheduler.h"

enum { UNCOUNTED_TURN_INSTRUCTIONS = 50000 };

typedef struct {
    Guest *guest;
    Hart *hart;
    Insn *records; /* NULL if none are wanted */
    bool with_touches;
} Turn;

static Stop run_turn(void *context, uint64_t budget)
{
    Turn *turn = context;
    Engine *engine = turn->guest->engine;
    Stop stop = turn->records        ? engine_run_records(engine, turn->hart, budget, turn->records)
                : turn->with_touches ? engine_run_touches(engine, turn->hart, budget)
                                     : engine_run(engine, turn->hart, budget);
    if (turn->records)
        turn->records += stop.instructions + stop.surplus;
    space_note_work(turn->guest->space, stop.instructions);
    return stop;
}

/* Runs the thread that has been dispatched on the core. */
static Stop run_core(Threaded *threaded, unsigned number, uint64_t limit, bool with_records)
{
    Process *process = threaded->process;
    Processor *core = &process->scheduler.cores[number];
    Turn turn = {&process->effects->guest, &core->thread->hart,
                 with_records ? threaded->records : NULL, threaded->touches && !with_records};
    TouchLog *log = turn.with_touches ? engine_touch_log(turn.guest->engine) : NULL;
    if (log)
        touch_log_reset(log, threaded->touches, TOUCH_FILTER_LINES);
    limit = selection_limit(&threaded->selection, min_u64(limit, dispatch_budget(process, core)));
    bool counted = threaded->selection.counting;
    turn.hart->counter = process->scheduler.now + (counted ? threaded->lead : 0);
    Stop stop = process_execute(process, run_turn, &turn, limit);
    if (threaded->observe) {
        Stint stint = {number,
                       counted,
                       stop.instructions,
                       turn.hart->pc,
                       .touches = threaded->touches,
                       .touch_count = log ? (size_t)(log->next - threaded->touches) : 0};
        if (with_records)
            stint.batch =
                (InsnBatch){threaded->records, stop.instructions + stop.surplus, stop.instructions};
        threaded->observe(threaded->observer, &stint);
        if (threaded->selection.ended)
            return stop;
    }
    if (!counted) {
        process->scheduler.now += stop.instructions;
        process->scheduler.skipped += stop.instructions;
    }
    process->marker = PROCESS_RUNNING;
    process_handle_stop(process, core, stop);
    ProcessEvent event = process->exited ? PROCESS_EXITED : process->marker;
    selection_advance(&threaded->selection, process, (ProcessProgress){stop.instructions, event});
    return stop;
}

/* A turn ends early only in the kernel, so its length does not depend on what is observed. */
static void run_uncounted(Threaded *threaded)
{
    Process *process = threaded->process;
    const Selection *selection = &threaded->selection;
    uint64_t left = UNCOUNTED_TURN_INSTRUCTIONS;
    for (unsigned core = 0; !selection->counting && !selection->ended;) {
        if (dispatch_thread(process, &process->scheduler.cores[core])) {
            Stop stop = run_core(threaded, core, left, false);
            left -= stop.instructions;
            if (left && stop.reason == STOP_BUDGET)
                continue;
        }
        left = UNCOUNTED_TURN_INSTRUCTIONS;
        core = (core + 1) % process->scheduler.core_count;
    }
}

CoreActivity threaded_run(Threaded *threaded, unsigned core, uint64_t limit, bool with_records,
                          InsnBatch *batch)
{
    *batch = (InsnBatch){.records = threaded->records};
    while (batch->instructions == 0) {
        run_uncounted(threaded);
        if (threaded->selection.ended)
            return CORE_PROGRAM_ENDED;
        if (!dispatch_thread(threaded->process, &threaded->process->scheduler.cores[core]))
            return CORE_IDLE;
        Stop stop = run_core(threaded, core, min_u64(limit, THREADED_BATCH), with_records);
        batch->instructions = stop.instructions;
        batch->count = with_records ? stop.instructions + stop.surplus : 0;
    }
    return CORE_RAN;
}

static CoreActivity threaded_step(ThreadedSource *source, unsigned core, uint64_t nanoseconds,
                                  uint64_t limit, InsnBatch *batch)
{
    Threaded *threaded = (Threaded *)source;
    Scheduler *scheduler = &threaded->process->scheduler;
    if (!threaded->timed)
        scheduler->skipped = scheduler->now;
    threaded->timed = true;
    threaded->lead = 0;
    scheduler->now = max_u64(scheduler->now, nanoseconds + scheduler->skipped);
    return threaded_run(threaded, core, limit, true, batch);
}

static void threaded_close(ThreadedSource *source)
{
    Threaded *threaded = (Threaded *)source;
    Effects *effects = threaded->process->effects;
    process_destroy(threaded->process);
    effects_finish(effects);
    free(threaded->touches);
    free(threaded);
}

Threaded *threaded_adopt(Process *process)
{
    Threaded *threaded = xcalloc(1, sizeof *threaded);
    threaded->source = (ThreadedSource){threaded_step, threaded_close};
    threaded->process = process;
    threaded->selection = selection_begin(process->launch);
    return threaded;
}

void threaded_log_touches(Threaded *threaded)
{
    /* An instruction that faults is logged but not counted, so a turn needs room to spare. */
    threaded->touches = xreallocarray(
        threaded->touches, 2 * touch_room(UNCOUNTED_TURN_INSTRUCTIONS), sizeof(uint64_t));
}

ThreadedSource *threaded_launch(const Isa *isa, const Launch *launch, unsigned cores)
{
    if (cores < 1 || cores > MAX_CORES)
        fail(launch->argv[0], "cannot run on %u cores; give --cores from 1 to %d", cores,
             MAX_CORES);
    Effects *effects = effects_create(isa, launch->engine, (ChunkWriter){0});
    return &threaded_adopt(process_create_on_cores(launch, effects, cores))->source;
}
