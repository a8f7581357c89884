#include "common/guest/linux/threaded.h"

#include "common/guest/linux/dispatch.h"
#include "common/guest/linux/selection.h"
#include "common/guest/linux/threads/scheduler.h"

enum { BATCH_INSTRUCTIONS = 4096, UNCOUNTED_TURN_INSTRUCTIONS = 50000 };

typedef struct {
    ThreadedSource source;
    Process *process;
    Selection selection;
    Insn records[BATCH_INSTRUCTIONS + ISA_MAX_RECORDS];
} Threaded;

typedef struct {
    Guest *guest;
    Hart *hart;
    Insn *records; /* NULL if none are wanted */
} Turn;

static Stop run_turn(void *context, uint64_t budget)
{
    Turn *turn = context;
    Engine *engine = turn->guest->engine;
    Stop stop = turn->records ? engine_run_records(engine, turn->hart, budget, turn->records)
                              : engine_run(engine, turn->hart, budget);
    if (turn->records)
        turn->records += stop.instructions;
    space_note_work(turn->guest->space, stop.instructions);
    return stop;
}

/* Runs the thread that has been dispatched on `core`. `records` may be NULL. */
static Stop run_core(Threaded *threaded, Processor *core, uint64_t limit, Insn *records)
{
    Process *process = threaded->process;
    Hart *hart = &core->thread->hart;
    limit = selection_limit(&threaded->selection, min_u64(limit, dispatch_budget(process, core)));
    hart->counter = process->scheduler.now;
    Stop stop =
        process_execute(process, run_turn, &(Turn){&process->effects->guest, hart, records}, limit);
    if (!records) {
        process->scheduler.now += stop.instructions;
        process->scheduler.skipped += stop.instructions;
    }
    process->marker = PROCESS_RUNNING;
    process_handle_stop(process, core, stop);
    ProcessEvent event = process->exited ? PROCESS_EXITED : process->marker;
    selection_advance(&threaded->selection, process, (ProcessProgress){stop.instructions, event});
    return stop;
}

static void run_uncounted(Threaded *threaded)
{
    Process *process = threaded->process;
    const Selection *selection = &threaded->selection;
    for (unsigned turn = 0; !selection->counting && !selection->ended; turn++) {
        Processor *core = &process->scheduler.cores[turn % process->scheduler.core_count];
        if (dispatch_thread(process, core))
            run_core(threaded, core, UNCOUNTED_TURN_INSTRUCTIONS, NULL);
    }
}

static CoreActivity threaded_step(ThreadedSource *source, unsigned number, uint64_t nanoseconds,
                                  uint64_t limit, InsnBatch *batch)
{
    Threaded *threaded = (Threaded *)source;
    Scheduler *scheduler = &threaded->process->scheduler;
    Processor *core = &scheduler->cores[number];
    scheduler->now = max_u64(scheduler->now, nanoseconds + scheduler->skipped);
    *batch = (InsnBatch){.records = threaded->records};
    while (batch->count == 0) {
        run_uncounted(threaded);
        if (threaded->selection.ended)
            return CORE_PROGRAM_ENDED;
        if (!dispatch_thread(threaded->process, core))
            return CORE_IDLE;
        Stop stop = run_core(threaded, core, min_u64(limit, BATCH_INSTRUCTIONS), threaded->records);
        batch->instructions = stop.instructions;
        batch->count = stop.instructions + stop.surplus;
    }
    return CORE_RAN;
}

static void threaded_close(ThreadedSource *source)
{
    Threaded *threaded = (Threaded *)source;
    Effects *effects = threaded->process->effects;
    process_destroy(threaded->process);
    effects_finish(effects);
    free(threaded);
}

ThreadedSource *threaded_launch(const Isa *isa, const Launch *launch, unsigned cores)
{
    if (cores < 1 || cores > MAX_CORES)
        fail(launch->argv[0], "cannot run on %u cores; give --cores from 1 to %d", cores,
             MAX_CORES);
    Threaded *threaded = xcalloc(1, sizeof *threaded);
    threaded->source = (ThreadedSource){threaded_step, threaded_close};
    threaded->process = process_create_on_cores(
        launch, effects_create(isa, launch->engine, (ChunkWriter){0}), cores);
    threaded->selection = selection_begin(launch);
    return &threaded->source;
}
