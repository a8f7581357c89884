#include "common/model/multicore/threads.h"

#include "common/base/number.h"
#include "common/base/progress.h"

/* Turns are short while a core trades lines with others, where their order decides the cost, and
 * grow with the instructions since it last did. They vary, so as not to fall into step with a loop.
 */
enum { SHORT_TURN = 16, LONG_TURN = 256, QUIET_PER_TURN = 16 };

/* Only a system call or a timer can give an idle core a thread. It looks after every system call,
 * and for timers at intervals that make it late by a small share of its wait. */
enum { SHORTEST_NAP = 1000, WAIT_PER_NAP = 256 };

enum { PROGRESS_STEP = 1 << 16 };

static bool has_system_call(InsnBatch batch)
{
    bool found = false;
    for (size_t i = 0; i < batch.count; i++)
        found |= batch.records[i].kind == INSN_SERIALIZE;
    return found;
}

static void wake_idle_cores(ThreadsRun *run, uint64_t cycle)
{
    for (unsigned core = 0; core < run->chip.core_count; core++)
        if (run->cores[core].idle)
            run->chip.due[core] = max_u64(cycle, simulator_time(run->chip.cores[core]));
}

static void note_trades(ThreadsRun *run, unsigned core, uint64_t instructions)
{
    const uint64_t *traffic = memory_port(run->chip.memory, core)->traffic;
    uint64_t trades = traffic[TRAFFIC_TRANSFERS] + traffic[TRAFFIC_INVALIDATIONS];
    run->cores[core].quiet_instructions += instructions;
    if (trades != run->cores[core].trades)
        run->cores[core].quiet_instructions = 0;
    run->cores[core].trades = trades;
}

static void simulate(ThreadsRun *run, unsigned core, InsnBatch batch)
{
    if (run->cores[core].idle)
        simulator_idle_until(run->chip.cores[core], run->chip.due[core]);
    run->cores[core].idle = false;
    chip_run(&run->chip, core, batch);
    note_trades(run, core, batch.instructions);
    if (has_system_call(batch))
        wake_idle_cores(run, run->chip.due[core]);
    run->unreported += batch.instructions;
    if (run->reports_progress && run->unreported >= PROGRESS_STEP) {
        progress_advance(run->unreported);
        run->unreported = 0;
    }
}

static void nap(ThreadsRun *run, unsigned core)
{
    uint64_t waited = run->chip.due[core] - simulator_time(run->chip.cores[core]);
    run->chip.due[core] += max_u64(SHORTEST_NAP, waited / WAIT_PER_NAP);
    run->cores[core].idle = true;
}

static CoreActivity run_turn(ThreadsRun *run, unsigned core)
{
    uint64_t limit = 1 + rng_below(&run->rng, SHORT_TURN) +
                     min_u64(run->cores[core].quiet_instructions / QUIET_PER_TURN, LONG_TURN);
    uint64_t cycle = run->chip.due[core], mhz = run->frequency_mhz;
    uint64_t nanoseconds = cycle / mhz * 1000 + cycle % mhz * 1000 / mhz;
    InsnBatch batch = {0};
    CoreActivity activity = run->source->step(run->source, core, nanoseconds, limit, &batch);
    if (batch.count > 0)
        simulate(run, core, batch);
    else if (activity == CORE_IDLE)
        nap(run, core);
    return activity;
}

uint64_t threads_simulate(ThreadsRun *run)
{
    uint64_t committed = 0;
    for (;;) {
        unsigned core = chip_next_core(&run->chip);
        CoreActivity activity = run_turn(run, core);
        if (activity == CORE_PROGRAM_ENDED)
            return committed;
        if (activity == CORE_RAN)
            committed = run->chip.due[core];
    }
}

void threads_run(const Machine *machine, const char *model, ThreadedSource *source,
                 unsigned core_count, CoreCounters *counted)
{
    ThreadsRun run = {
        .source = source, .frequency_mhz = machine->core.frequency_mhz, .reports_progress = true};
    Chip *chip = &run.chip;
    chip_init(chip, machine, model, core_count, MEMORY_ONE_SPACE);
    for (unsigned core = 0; core < core_count; core++)
        simulator_mark_warm(chip->cores[core]);
    threads_simulate(&run);
    uint64_t end = 0;
    for (unsigned core = 0; core < core_count; core++)
        end = max_u64(end, simulator_time(chip->cores[core]));
    for (unsigned core = 0; core < core_count; core++) {
        simulator_idle_until(chip->cores[core], end);
        simulator_read(chip->cores[core], counted[core].values);
    }
    chip_free(chip);
}
