#include "common/guest/replay/runner.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"

/* Large enough to hide the cost of entering the engine, small enough for the host's L2. */
enum { BATCH_RECORDS = 4096 };

bool runner_reach_counted(Runner *runner)
{
    Watch watch = runner->guest->watch;
    runner->guest->watch = WATCH_NOTHING;
    while (!runner->counting && !runner->ended)
        runner->step(runner, UINT64_MAX);
    runner->guest->watch = watch;
    return !runner->ended;
}

uint64_t runner_run(Runner *runner, uint64_t instructions)
{
    uint64_t done = 0;
    while (done < instructions && runner->counting && !runner->ended)
        done += runner->step(runner, instructions - done);
    return done;
}

typedef struct {
    Source source;
    Runner *runner;
    Insn *records;
} RunnerSource;

/* A batch that only its size limits ends wherever the engine finds it cheapest. */
static InsnBatch source_next(Source *source, uint64_t limit)
{
    RunnerSource *self = (RunnerSource *)source;
    Runner *runner = self->runner;
    uint64_t most = min_u64(limit, BATCH_RECORDS), count = 0, instructions = 0;
    uint64_t least = min_u64(limit, BATCH_RECORDS - ENGINE_SHORTFALL);
    runner->guest->watch = WATCH_RECORDS;
    runner->guest->records = self->records;
    while (count < least && runner_reach_counted(runner)) {
        instructions += runner->step(runner, most - count);
        count = (uint64_t)(runner->guest->records - self->records);
    }
    INVARIANT(instructions <= count && count <= most + ISA_MAX_RECORDS);
    return (InsnBatch){self->records, count, instructions};
}

static uint64_t source_skip(Source *source, uint64_t instructions)
{
    Runner *runner = ((RunnerSource *)source)->runner;
    uint64_t done = 0;
    runner->guest->watch = WATCH_NOTHING;
    while (done < instructions && runner_reach_counted(runner))
        done += runner_run(runner, instructions - done);
    return done;
}

static void source_close(Source *source)
{
    RunnerSource *self = (RunnerSource *)source;
    self->runner->close(self->runner);
    free(self->records);
    free(self);
}

Source *runner_source(Runner *runner)
{
    RunnerSource *self = xmalloc(sizeof *self);
    *self = (RunnerSource){{source_next, source_skip, source_close},
                           runner,
                           xcalloc_aligned(BATCH_RECORDS + ISA_MAX_RECORDS, sizeof(Insn))};
    return &self->source;
}

Runner *runner_of_source(Source *source)
{
    return ((RunnerSource *)source)->runner;
}
