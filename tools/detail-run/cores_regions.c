/* Checkpoints of a threaded program, from bbv-profile --cores. A task is one checkpoint on one
 * machine, since the machine shapes the run. A row's `instructions` are work. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/model/multicore/threads_region.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/detail-run/cores.h"

typedef struct {
    const Job *job;
    const Driver *driver;
    Results results;
    /* Threads must settle into the machine's own order, which takes longer than a pipeline does. */
    uint64_t detailed;
} Session;

typedef struct {
    Checkpoint *checkpoint; /* the last machine's task frees it */
    size_t machine;
    unsigned cores;
    double doubt;
    RegionCost cost;
} Task;

static void work(void *context, void *item, unsigned worker)
{
    (void)worker;
    const Session *session = context;
    const Job *job = session->job;
    Task *task = item;
    Region region = task->checkpoint->region;
    ChunkReader state = checkpoint_state_open(task->checkpoint);
    ThreadedRegion *threads = session->driver->restore_threads(state, region, job->launch.engine);
    task->cores = threads->cores;
    task->doubt = threads->doubt;
    if (job->cores && job->cores != task->cores)
        fail(task->checkpoint->origin,
             "the program was profiled on %u cores; leave out --cores, or give it to bbv-profile",
             task->cores);
    task->cost = threads_measure(&job->machines[task->machine], job->model, threads, region,
                                 session->detailed);
    threads->source.close(&threads->source);
    checkpoint_state_close(state);
}

static void describe_table(MachineResults *table, const Task *task)
{
    names_add(&table->settings, "sharing=threads");
    names_take(&table->settings, xasprintf("cores=%u", task->cores));
    names_take(&table->settings, xasprintf("work_doubt=%.6f", task->doubt));
    names_add(&table->columns, "executed_instructions");
    for (unsigned core = 0; core < task->cores; core++)
        names_take(&table->columns, xasprintf("lag.%u", core));
}

static void finish(void *context, void *item)
{
    Session *session = context;
    Task *task = item;
    MachineResults *table = &session->results.machines[task->machine];
    if (table->row_count == 0)
        describe_table(table, task);
    size_t executed = names_find(&table->columns, "executed_instructions");
    if (table->columns.count != executed + 1 + task->cores)
        fail(task->checkpoint->origin, "its checkpoints differ in their cores; make it again");
    Region region = task->checkpoint->region;
    double *row = results_add_row(table, task->checkpoint->interval);
    memcpy(row, task->cost.counts, simulator_counter_count() * sizeof *row);
    row[executed] = row[COUNTER_INSTRUCTIONS];
    row[COUNTER_INSTRUCTIONS] = (double)region.length;
    row[names_find(&table->columns, "detailed_instructions")] =
        (double)(region.length + min_u64(region.warmup, session->detailed));
    memcpy(row + executed + 1, task->cost.lags, task->cores * sizeof *row);
    if (task->machine + 1 == session->job->machine_count) {
        checkpoint_free(task->checkpoint);
        progress_advance(1);
    }
    free(task);
}

void cores_run_regions(const Job *job, const Driver *driver, StreamReader *reader, Study *study,
                       StreamWriter *writer)
{
    if (job->warm.mode != WARM_RECENCY || job->warm.window != WARM_UNLIMITED)
        fail(stream_name(reader),
             "checkpoints of several cores are always warmed by recency; leave "
             "out --warm, and give --warmup to ckpt-make");
    Checkpoint *checkpoint = job_first_checkpoint(reader, study);
    Job settled = *job;
    if (!job->detailed_given)
        settled.warm.detailed = study->population.interval_length;
    Session session = {job, driver, job_begin_results(&settled, study), settled.warm.detailed};
    progress_begin("checkpoints", study->sample.point_count);
    OrderedPool *pool =
        ordered_pool_new(job->threads > 1 ? job->threads : 0, work, finish, &session);
    for (; checkpoint; checkpoint = checkpoint_read(reader, study))
        for (size_t i = 0; i < job->machine_count; i++)
            ordered_pool_submit(pool, xmemdup(&(Task){checkpoint, .machine = i}, 1, sizeof(Task)));
    ordered_pool_free(pool);
    progress_end();
    results_write(writer, study, &session.results);
    results_free(&session.results);
}
