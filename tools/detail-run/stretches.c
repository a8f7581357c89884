/* --full --parallel: a whole run in stretches, side by side.
 *
 * One replay cuts a checkpoint that holds each stretch's warm-up and nothing more. A worker warms
 * up from that, and then goes on in a replay of its own, which skips the others' stretches. Where
 * the stretches lie depends on the run and the warm-up alone, and so do the results. */
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/model/warmup/restored.h"
#include "common/source/chunks.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/results.h"
#include "tools/detail-run/pass.h"

enum { MOST_STRETCHES = 1024 };

typedef struct {
    ChunkReader recording;
    Source *replay; /* NULL until its first stretch */
    uint64_t position;
    Rig rig;
    Restorer restorer;
} Worker;

typedef struct {
    Region region;
    Recency recency;
    ChunkList state;
    const char *origin;
    double *rows; /* for each interval, each machine's */
} Stretch;

typedef struct {
    const Job *job;
    Study study;
    const Driver *driver;
    Results results;
    StreamWriter *writer;
    Worker *workers;
    OrderedPool *pool;
    Region *regions; /* of the stretches, up to the shard's last */
    size_t count, first, begun;
    Stretch *in_hand; /* being cut */
} Session;

static ChunkReader open_state(const void *stored)
{
    Stretch *stretch = (Stretch *)stored;
    return chunk_list_reader(&stretch->state, stretch->origin);
}

static void close_state(ChunkReader reader)
{
    (void)reader;
}

static bool copy_recency(const void *stretch, uint64_t lines, Recency *recency)
{
    (void)lines;
    *recency = recency_copy(&((const Stretch *)stretch)->recency);
    return true;
}

static const Storage stretch_storage = {open_state, close_state, copy_recency};

static void warm_up(const Session *session, Worker *worker, const Stretch *stretch)
{
    const Job *job = session->job;
    if (!worker->replay) {
        worker->replay = session->driver->replay(worker->recording, job->launch.engine);
        rig_init(&worker->rig, job->machines, job->machine_count, job->model, 1);
    }
    uint64_t start = stretch->region.start;
    if (start == 0)
        rig_for_each(&worker->rig, simulator_mark_warm);
    else
        restored_warm(&worker->restorer, stretch, stretch->region, &job->warm, &worker->rig);
    worker->position += worker->replay->skip(worker->replay, start - worker->position);
    if (worker->position != start || worker->rig.position != start)
        fail(stretch->origin, "the run ends before its profile does; profile it again");
    rig_attach(&worker->rig, worker->replay, start);
    /* Every instruction counts once, as in a serial run. */
    worker->rig.reported = worker->rig.detailed;
}

static size_t intervals_in(const Session *session, const Stretch *stretch)
{
    return (stretch->region.length - 1) / session->study.population.interval_length + 1;
}

static void simulate(void *context, void *task, unsigned number)
{
    const Session *session = context;
    Stretch *stretch = task;
    Worker *worker = &session->workers[number];
    warm_up(session, worker, stretch);
    size_t width = session->job->machine_count * rig_row_width();
    uint64_t end = stretch->region.start + stretch->region.length;
    stretch->rows = xcalloc(intervals_in(session, stretch), width * sizeof(double));
    for (double *rows = stretch->rows; worker->position < end; rows += width) {
        uint64_t length =
            min_u64(session->study.population.interval_length, end - worker->position);
        if (rig_measure(&worker->rig, length, rows) != length)
            fail(stretch->origin, "the run ends before its profile does; profile it again");
        worker->position += length;
    }
}

static void write_rows(void *context, void *task)
{
    Session *session = context;
    Stretch *stretch = task;
    Results *results = &session->results;
    uint64_t first = stretch->region.start / session->study.population.interval_length;
    const double *row = stretch->rows;
    for (size_t i = 0; i < intervals_in(session, stretch); i++)
        for (size_t m = 0; m < results->machine_count; m++, row += rig_row_width())
            memcpy(results_add_row(&results->machines[m], first + i), row,
                   rig_row_width() * sizeof(double));
    results_write_rows(session->writer, results);
    for (size_t m = 0; m < results->machine_count; m++)
        results->machines[m].row_count = 0;
    recency_free(&stretch->recency);
    buffer_free(&stretch->state.bytes);
    free(stretch->rows);
    free(stretch);
}

static void submit_in_hand(Session *session)
{
    if (session->in_hand)
        ordered_pool_submit(session->pool, session->in_hand);
    session->in_hand = NULL;
}

static void begin_stretch(void *context, size_t checkpoint, const Recency *recency)
{
    (void)checkpoint;
    Session *session = context;
    submit_in_hand(session);
    size_t index = session->begun++;
    if (index < session->first)
        return;
    Stretch stretch = {session->regions[index], .origin = session->study.label};
    if (recency)
        stretch.recency = recency_copy(recency);
    session->in_hand = xmemdup(&stretch, 1, sizeof stretch);
}

static void add_state(void *context, const void *bytes, size_t size)
{
    const Session *session = context;
    if (session->in_hand)
        chunk_list_add(&session->in_hand->state, bytes, size);
}

/* A shard cuts the earlier checkpoints too, since a recency order depends a little on them. */
static void cut_and_submit(Session *session, ChunkReader recording, uint64_t recency_bytes)
{
    if (session->first == session->count)
        return;
    begin_stretch(session, 0, NULL);
    submit_in_hand(session);
    size_t count = session->count - 1;
    if (count == 0)
        return;
    Region *heads = xmemdup(session->regions + 1, count, sizeof *heads);
    for (size_t i = 0; i < count; i++)
        heads[i].length = 1;
    session->driver->cut(recording,
                         &(CutRequest){heads, count, recency_bytes,
                                       .engine = session->job->launch.engine, .context = session,
                                       .begin = begin_stretch, .state = {session, add_state}});
    submit_in_hand(session);
    free(heads);
}

/* More stretches keep more cores busy, and longer ones lose less to warm-up: so there are about as
 * many as one holds warm-ups. */
static void divide(Session *session, uint64_t warmup)
{
    const Population *run = &session->study.population;
    const Job *job = session->job;
    uint64_t all = 1;
    while (all < MOST_STRETCHES && 2 * all <= run->intervals &&
           run->instructions / warmup >= 4 * all * all)
        all *= 2;
    session->first = job->shard * all / job->shards;
    session->count = (job->shard + 1) * all / job->shards;
    session->regions = xcalloc(session->count, sizeof(Region));
    for (size_t i = 0; i < session->count; i++) {
        uint64_t each = run->intervals / all, longer = run->intervals % all;
        uint64_t interval = i * each + min_u64(i, longer);
        uint64_t start = population_start(run, interval);
        session->regions[i] = (Region){start, population_length(run, interval, each + (i < longer)),
                                       min_u64(warmup, start)};
    }
}

static void count_interval(void *total, const IntervalProfile *interval)
{
    *(uint64_t *)total += interval->instructions;
}

static Recording *record(Session *session)
{
    const Launch *launch = &session->job->launch;
    Study *study = &session->study;
    session->driver = driver_for(launch);
    study->driver = xstrdup(session->driver->name);
    study->label = launch_label(launch);
    study->population.interval_length = PASS_PROGRAM_INTERVAL;
    Recording *recording = recording_create(study->label);
    ProfileRequest request = {.interval_length = PASS_PROGRAM_INTERVAL,
                              .recording = recording_writer(recording),
                              .context = &study->population.instructions,
                              .interval = count_interval};
    ProfileOutcome outcome = session->driver->profile(launch, &request);
    study->population.threads = outcome.threads;
    names_free(&outcome.inputs);
    return recording;
}

static Recording *collect(Session *session)
{
    StreamReader *reader = job_open_stream(session->job, PASS_ANY_RECORDING, &session->study);
    Recording *recording = recording_collect(reader, &session->study);
    session->driver = driver_named(session->study.driver, stream_name(reader));
    if (session->driver->runs_again && session->driver->runs_again(recording_chunks(recording)))
        fail(stream_name(reader), "this old profile holds only a command, which --parallel would "
                                  "run for real on every thread; profile the program again");
    stream_close(reader);
    return recording;
}

static void free_workers(Session *session)
{
    for (Worker *worker = session->workers; worker < session->workers + session->job->threads;
         worker++) {
        if (worker->replay)
            worker->replay->close(worker->replay);
        restorer_free(&worker->restorer);
        rig_free(&worker->rig);
    }
    free(session->workers);
}

void run_in_stretches(const Job *job)
{
    Session session = {.job = job, .writer = stream_create(job->output, STREAM_RESULTS)};
    Recording *recording = job->has_launch ? record(&session) : collect(&session);
    Study *study = &session.study;
    if (job->interval_length)
        study->population.interval_length = job->interval_length;
    pass_count_population(study, study->population.instructions);
    study->sample = sample_of_all(&study->population);
    divide(&session, job->warm.window);
    session.results = job_begin_results(job, study);
    results_write_head(session.writer, study, &session.results);

    session.workers = xcalloc(job->threads, sizeof(Worker));
    for (unsigned i = 0; i < job->threads; i++)
        session.workers[i] =
            (Worker){recording_chunks(recording), .restorer = {session.driver, &stretch_storage,
                                                               job->launch.engine, UINT64_MAX}};
    session.pool =
        ordered_pool_new(job->threads > 1 ? job->threads : 0, simulate, write_rows, &session);
    uint64_t recency_bytes = warm_needs(job->machines, job->machine_count).recency_bytes;
    /* The cutter tells the progress, and stays a few stretches ahead. */
    progress_begin("instructions", study->population.instructions);
    cut_and_submit(&session, recording_chunks(recording),
                   min_u64(max_u64(recency_bytes, WARM_USUAL_RECENCY), WARM_MOST_RECENCY));
    ordered_pool_free(session.pool);
    progress_end();
    results_write_end(session.writer, study);

    free_workers(&session);
    free(session.regions);
    recording_free(recording);
    results_free(&session.results);
    study_free(study);
}
