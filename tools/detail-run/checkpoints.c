/* Simulates a checkpoints stream. A task is one checkpoint on one group of machines. */
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/model/warmup/restored.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/detail-run/cores.h"

/* Machines of a group share one replay; more would crowd each other out of the host's caches. */
enum { MAX_GROUP = 8 };

typedef struct {
    const Job *job;
    const Driver *driver;
    Results results;
    unsigned workers;
    size_t groups;
    Rig *rigs;           /* for each worker and group, made when first needed */
    Restorer *restorers; /* for each worker */
} Session;

typedef struct {
    Checkpoint *checkpoint; /* the last group's task frees it */
    size_t group;
    double *rows;
} Task;

static size_t first_machine(const Session *session, size_t group)
{
    return group * session->job->machine_count / session->groups;
}

static void work(void *context, void *item, unsigned worker)
{
    const Session *session = context;
    Task *task = item;
    size_t first = first_machine(session, task->group);
    size_t count = first_machine(session, task->group + 1) - first;
    Rig *rig = &session->rigs[worker * session->groups + task->group];
    if (!rig->simulators)
        rig_init(rig, session->job->machines + first, count, session->job->model,
                 session->workers > 1 ? 1 : session->job->threads);
    task->rows = xcalloc(count * rig_row_width(), sizeof(double));
    const Checkpoint *checkpoint = task->checkpoint;
    if (!restored_measure(&session->restorers[worker], checkpoint, checkpoint->region,
                          &session->job->warm, rig, task->rows))
        fail(checkpoint->origin,
             "the checkpoint of interval %" PRIu64 " ends before its region does; make it again",
             checkpoint->interval);
}

static void finish(void *context, void *item)
{
    Session *session = context;
    Task *task = item;
    const double *row = task->rows;
    for (size_t i = first_machine(session, task->group);
         i < first_machine(session, task->group + 1); i++, row += rig_row_width())
        memcpy(results_add_row(&session->results.machines[i], task->checkpoint->interval), row,
               rig_row_width() * sizeof(double));
    if (task->group + 1 == session->groups) {
        checkpoint_free(task->checkpoint);
        progress_advance(1);
    }
    free(task->rows);
    free(task);
}

static void plan(Session *session, size_t points)
{
    const Job *job = session->job;
    bool in_order = job->warm.mode == WARM_STALE; /* each region inherits the last one's state */
    session->workers = in_order ? 1 : job->threads;
    size_t for_size = (job->machine_count + MAX_GROUP - 1) / MAX_GROUP;
    size_t for_threads = (job->threads + points - 1) / points;
    session->groups = in_order ? 1 : min_u64(job->machine_count, max_u64(for_size, for_threads));
    /* Each machine adapts alone, so that its result does not depend on its company. */
    if (job->warm.mode == WARM_ADAPTIVE)
        session->groups = job->machine_count;
    session->rigs = xcalloc(session->workers * session->groups, sizeof(Rig));
    session->restorers = xcalloc(session->workers, sizeof(Restorer));
    for (unsigned i = 0; i < session->workers; i++)
        session->restorers[i] =
            (Restorer){session->driver, &checkpoint_storage, job->launch.engine,
                       restored_likely_lines(job->machines, job->machine_count), NULL};
}

static void check_warmup(const Job *job, const Study *study)
{
    uint64_t wanted = job->warm.window;
    if (job->warm.mode == WARM_RECENCY && wanted && wanted < checkpoints_warmup(study))
        fail_usage("--warm recency uses a checkpoint's whole warm-up; give --warmup to ckpt-make");
    job_check_held_warmup(job, study);
}

static void check_line_sizes(const Job *job)
{
    for (size_t i = 0; job->warm.mode == WARM_RECENCY && i < job->machine_count; i++)
        if (job->machines[i].memory.line_size < RECENCY_LINE_BYTES)
            warn(job->machines[i].name,
                 "checkpoints record %d-byte lines, so shorter ones are rebuilt only roughly; for "
                 "exact warming, give the points to detail-run --warm continuous",
                 RECENCY_LINE_BYTES);
}

static void run_on_one_core(const Job *job, StreamReader *reader, Study *study,
                            StreamWriter *writer)
{
    Checkpoint *checkpoint = job_first_checkpoint(reader, study);
    check_warmup(job, study);
    Session session = {.job = job,
                       .driver = driver_named(study->driver, stream_name(reader)),
                       .results = job_begin_results(job, study)};
    check_line_sizes(job);
    plan(&session, study->sample.point_count);

    progress_begin("checkpoints", study->sample.point_count);
    OrderedPool *pool =
        ordered_pool_new(session.workers > 1 ? session.workers : 0, work, finish, &session);
    for (; checkpoint; checkpoint = checkpoint_read(reader, study))
        for (size_t group = 0; group < session.groups; group++)
            ordered_pool_submit(pool, xmemdup(&(Task){checkpoint, group, NULL}, 1, sizeof(Task)));
    ordered_pool_free(pool);
    progress_end();
    if (job->warm.mode == WARM_STALE &&
        session.results.machines->row_count < study->sample.point_count)
        fail(stream_name(reader), "--warm stale needs every checkpoint in turn, and this is a "
                                  "shard; simulate the whole stream");
    results_write(writer, study, &session.results);

    for (size_t i = 0; i < session.workers * session.groups; i++)
        rig_free(&session.rigs[i]);
    for (unsigned i = 0; i < session.workers; i++)
        restorer_free(&session.restorers[i]);
    free(session.rigs);
    free(session.restorers);
    results_free(&session.results);
}

void run_checkpoints(const Job *job)
{
    alloc_keep_freed_memory();
    Study study = {0};
    StreamWriter *writer = stream_create(job->output, STREAM_RESULTS);
    StreamReader *reader = job_open_stream(job, KIND_BIT(STREAM_CHECKPOINTS), &study);
    const Driver *on_cores = driver_on_cores_named(study.driver);
    if (on_cores)
        cores_run_regions(job, on_cores, reader, &study, writer);
    else if (job->cores)
        fail_usage("these checkpoints replay threads on one core; give --cores to bbv-profile, or "
                   "add --mix to run programs side by side");
    else
        run_on_one_core(job, reader, &study, writer);
    stream_close(reader);
    study_free(&study);
}
