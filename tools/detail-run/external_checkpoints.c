/* Gives a checkpoints stream to another simulator. A task is one checkpoint on one machine. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/results.h"
#include "tools/detail-run/job.h"
#include "tools/detail-run/store.h"

/* How much longer the warm-up of --check-warmup is by default, and at least. */
enum { USUAL_CHECK_FACTOR = 5, LEAST_CHECK_FACTOR = 2 };
/* Of a region. Added instructions are taken to be as fast as the rest, which few can belie. */
static const double NOTABLE_ADDED_SHARE = 0.02;

typedef struct {
    const Job *job;
    const Study *study;
    ExternalRun usual; /* what all runs have in common */
    uint64_t held_warmup;
    Results results;
    Names folders;
    size_t reused;
    bool much_added;
} Session;

typedef struct {
    Checkpoint *checkpoint; /* the last machine's task frees it */
    size_t machine;
    bool checked;
    ExternalOutcome outcome, rewarmed;
} Task;

/* Spread evenly over the whole sample, so that shards agree on them. */
static bool is_checked(const Session *session, const Checkpoint *checkpoint)
{
    const Sample *sample = &session->study->sample;
    uint64_t points = sample->point_count, checks = min_u64(session->job->checks, points);
    uint64_t index = (uint64_t)(sample_find(sample, checkpoint->interval) - sample->points);
    return (index + 1) * checks / points > index * checks / points;
}

static void work(void *context, void *item, unsigned worker)
{
    (void)worker;
    const Session *session = context;
    Task *task = item;
    ExternalRun run = session->usual;
    run.checkpoint = task->checkpoint;
    run.machine = &run.external->machines[task->machine];
    run.prelude_bytes = session->job->warm.mode == WARM_RECENCY ? run.machine->prelude_bytes : 0;
    task->outcome = external_run(&run);
    if (task->checked) {
        run.warmup = session->held_warmup;
        task->rewarmed = external_run(&run);
    }
    progress_advance(1);
}

static double own_share(ExportedRegion region)
{
    return 1 - (double)region.added / (double)region.instructions;
}

static double cpi_of(const ExternalOutcome *outcome)
{
    return printout_find(&outcome->printout, "cycles")->value /
           printout_find(&outcome->printout, "instructions")->value;
}

static double in_detail(const ExternalOutcome *outcome)
{
    return (double)(outcome->region.warmup + outcome->region.instructions);
}

/* One region as a table of its own. Counts lose the share of the instructions that we added. */
static void describe(MachineResults *part, Task *task)
{
    Printout *printout = &task->outcome.printout;
    double own = own_share(task->outcome.region);
    double instructions = round(own * printout_find(printout, "instructions")->value);
    double cycles = instructions * cpi_of(&task->outcome);
    for (size_t i = 0; i < printout->count; i++)
        printout->items[i].value *= own;
    const struct {
        const char *name;
        double value;
    } ours[] = {
        {"instructions", instructions},
        {"cycles", cycles},
        {"detailed_instructions",
         in_detail(&task->outcome) + (task->checked ? in_detail(&task->rewarmed) : 0)},
        {RESULTS_CHECKED_CYCLES, cycles},
        {RESULTS_REWARMED_CYCLES, task->checked ? instructions * cpi_of(&task->rewarmed) : 0},
    };
    size_t own_count = COUNT_OF(ours) - (task->checked ? 0 : 2);
    for (size_t i = 0; i < own_count; i++)
        names_add(&part->columns, ours[i].name);
    for (size_t i = 0; i < printout->count; i++)
        names_add(&part->columns, printout->items[i].name);
    double *row = results_add_row(part, task->checkpoint->interval);
    for (size_t i = 0; i < own_count; i++)
        *row++ = ours[i].value;
    /* What is not a number is a ratio of nothing to nothing. */
    for (size_t i = 0; i < printout->count; i++)
        *row++ = isfinite(printout->items[i].value) ? printout->items[i].value : 0;
}

static void add_settings(const Session *session, MachineResults *table, const Task *task)
{
    const Names *own = &session->usual.external->machines[task->machine].settings;
    names_take(&table->settings, xasprintf("simulator=%s", task->outcome.simulator));
    job_add_warm_settings(
        &(WarmPlan){session->job->warm.mode, session->usual.warmup, session->usual.warmup},
        session->study, &table->settings);
    if (session->job->checks)
        names_take(&table->settings, xasprintf("checked_warmup=%" PRIu64, session->held_warmup));
    for (size_t i = 0; i < own->count; i++)
        names_add(&table->settings, own->items[i]);
}

static void release(Session *session, ExternalOutcome *outcome)
{
    names_add(&session->folders, outcome->folder);
    session->reused += outcome->reused;
    external_outcome_free(outcome);
}

static void finish(void *context, void *item)
{
    Session *session = context;
    Task *task = item;
    MachineResults *table = &session->results.machines[task->machine];
    if (table->row_count == 0)
        add_settings(session, table, task);
    Results part = {0};
    describe(results_add_machine(&part, table->name), task);
    results_merge_rows(table, part.machines);
    results_free(&part);
    session->much_added |= 1 - own_share(task->outcome.region) > NOTABLE_ADDED_SHARE;
    release(session, &task->outcome);
    if (task->checked)
        release(session, &task->rewarmed);
    if (task->machine + 1 == session->results.machine_count)
        checkpoint_free(task->checkpoint);
    free(task);
}

static uint64_t choose_warmup(const Job *job, uint64_t held)
{
    uint64_t wanted = job->warm.window;
    if (wanted == WARM_UNLIMITED)
        wanted = job->checks ? held / USUAL_CHECK_FACTOR : held;
    if (job->checks && (held == 0 || wanted > held / LEAST_CHECK_FACTOR))
        fail_usage("--check-warmup needs checkpoints that hold a much longer warm-up than is used, "
                   "and these hold %" PRIu64 " instructions; give ckpt-make --warmup %" PRIu64,
                   held, USUAL_CHECK_FACTOR * max_u64(wanted, 100000));
    return min_u64(wanted, held);
}

static void check_runnable(const External *external, const Driver *driver, const char *origin)
{
    if (!external->reads_traces && !driver->export_executable)
        fail(origin,
             "these checkpoints are only traces, and %s runs executables; profile an RV64 or "
             "AArch64 build of "
             "the program, or use --simulator champsim",
             external->name);
}

static void wind_up(Session *session)
{
    if (session->much_added)
        warn(NULL,
             "in some regions over %g%% of the instructions stand in for system calls, and are "
             "taken to be as fast as the program's own; have the program read its input before the "
             "part that you measure, or lengthen the intervals",
             100 * NOTABLE_ADDED_SHARE);
    if (session->reused)
        inform("%zu of %zu runs of %s were done before, and kept in %s", session->reused,
               session->folders.count, session->usual.external->name, session->usual.store);
}

void run_external(const Job *job)
{
    const External *external = &job->external;
    Study study = {0};
    StreamWriter *writer = stream_create(job->output, STREAM_RESULTS);
    char *store = store_open(job->keep);
    StreamReader *reader = job_open_stream(job, KIND_BIT(STREAM_CHECKPOINTS), &study);
    const Driver *driver = driver_named(study.driver, stream_name(reader));
    check_runnable(external, driver, stream_name(reader));
    Session session = {.job = job, .study = &study, .held_warmup = checkpoints_warmup(&study)};
    session.usual = (ExternalRun){.external = external,
                                  .driver = driver,
                                  .warmup = choose_warmup(job, session.held_warmup),
                                  .engine = job->launch.engine,
                                  .timeout = job->timeout,
                                  .store = store};
    Checkpoint *checkpoint = job_first_checkpoint(reader, &study);
    job_check_held_warmup(job, &study);
    if (external->has_probe)
        external_probe(external, store);
    study_add_history(&study, "--simulator %s --warm %s --warmup %" PRIu64, external->name,
                      warm_names[job->warm.mode], session.usual.warmup);
    for (size_t i = 0; i < external->machine_count; i++)
        results_add_machine(&session.results, external->machines[i].name);

    progress_begin("regions", study.sample.point_count * external->machine_count);
    OrderedPool *pool = ordered_pool_new(job->threads, work, finish, &session);
    for (; checkpoint; checkpoint = checkpoint_read(reader, &study)) {
        Task task = {.checkpoint = checkpoint, .checked = is_checked(&session, checkpoint)};
        for (; task.machine < external->machine_count; task.machine++)
            ordered_pool_submit(pool, xmemdup(&task, 1, sizeof task));
    }
    ordered_pool_free(pool);
    progress_end();
    wind_up(&session);
    results_write(writer, &study, &session.results);

    for (size_t i = 0; !job->keep && i < session.folders.count; i++)
        store_remove(session.folders.items[i]);
    names_free(&session.folders);
    results_free(&session.results);
    stream_close(reader);
    study_free(&study);
    free(store);
}
