#include "tools/simpoint/runs.h"

#include <float.h>
#include <math.h>
#include <pthread.h>

#include "common/base/alloc.h"
#include "common/base/parallel.h"
#include "tools/simpoint/start.h"

typedef struct {
    const Settings *settings;
    const Dataset *whole, *sample;
    FILE *log;
    Runs runs;
    bool furthest_first;
} Runner;

/* The starts for one k. */
typedef struct {
    const Runner *runner;
    uint32_t k;
    pthread_mutex_t lock;
    Run best;
} Contest;

static void run_free(Run *run)
{
    matrix_free(&run->first_centres);
    matrix_free(&run->centres);
}

/* Takes the centres over. The sample moves them, and the scores are those of all the vectors. */
static Run run_from(const Runner *runner, Matrix centres)
{
    const Matrix *vectors = &runner->whole->vectors;
    Run run = {.k = (uint32_t)centres.rows, .first_centres = centres};
    Lloyd *lloyd = dataset_start(runner->sample, &centres);
    lloyd_run(lloyd, runner->settings->iterations, 0);
    run.iterations = lloyd_iterations(lloyd);
    uint32_t *labels = lloyd_labels(lloyd);
    lloyd_free(lloyd);
    run.centres = dataset_means(runner->sample, labels, run.k);
    free(labels);

    labels = dataset_assign(runner->whole, &run.centres);
    for (size_t row = 0; row < vectors->rows; row++)
        run.distortion +=
            vectors->weights[row] * dataset_square(runner->whole, row, &run.centres, labels[row]);
    free(labels);
    run.distortion *= (double)vectors->rows;
    /* SimPoint scores an exact fit as infinite. This is as far ahead, and can be subtracted. */
    run.bic = kmeans_bic(vectors->rows, vectors->columns, run.centres.weights, run.k,
                         fmax(run.distortion, DBL_MIN));
    return run;
}

static void add_run(Runner *runner, Run run)
{
    const Settings *settings = runner->settings;
    size_t rows = runner->whole->vectors.rows;
    runner->runs.items[runner->runs.count++] = run;
    fprintf(runner->log, "Run number %zu of ", runner->runs.count);
    if (settings->max_k)
        fprintf(runner->log, "at most %d", (int)log2(settings->max_k) + 3);
    else
        fprintf(runner->log, "%zu", settings->list.count ? settings->list.count : 1);
    fprintf(runner->log, ", k = %u\n", run.k);
    fprintf(runner->log, "  Number of k-means iterations performed: %u\n", run.iterations);
    fprintf(runner->log, "  BIC score: %g\n  Distortion: %g\n", run.bic, run.distortion);
    if (rows > run.k)
        fprintf(runner->log, "  Variance: %g\n", run.distortion / (double)(rows - run.k));
    for (uint32_t cluster = 0; settings->verbosity && cluster < run.k; cluster++)
        fprintf(runner->log, "    Cluster %u weighs %g\n", cluster, run.centres.weights[cluster]);
}

/* A total order, so the winner does not depend on which start ends first. */
static bool beats(const Run *a, const Run *b)
{
    return b->k == 0 || (a->bic == b->bic ? a->start < b->start : a->bic > b->bic);
}

static void try_start(void *context, size_t number, unsigned worker)
{
    (void)worker;
    Contest *contest = context;
    const Runner *runner = contest->runner;
    const Settings *settings = runner->settings;
    /* SimPoint steps its seed after every start, and adds the start's number as well. */
    uint64_t seed =
        (uint64_t)settings->start_seed + runner->runs.count * settings->starts + 2 * number;
    Run run = run_from(
        runner, start_draw(runner->whole, contest->k, runner->furthest_first, (int64_t)seed));
    run.start = (unsigned)number;

    pthread_mutex_lock(&contest->lock);
    Run loser = run;
    if (beats(&run, &contest->best)) {
        loser = contest->best;
        contest->best = run;
    }
    pthread_mutex_unlock(&contest->lock);
    run_free(&loser);
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is a TryK
static double run_own_starts(void *context, uint32_t *k)
{
    Runner *runner = context;
    Contest contest = {.runner = runner, .k = *k, .lock = PTHREAD_MUTEX_INITIALIZER};
    parallel_for(runner->settings->starts, runner->settings->threads, try_start, &contest);
    add_run(runner, contest.best);
    fprintf(runner->log, "  The best initialization seed trial was #%u\n", contest.best.start + 1);
    return contest.best.bic;
}

/* The smallest k whose score reaches the threshold. */
static size_t find_best(const Runs *runs, double threshold)
{
    size_t best = 0;
    double lowest = runs->items[0].bic;
    for (size_t i = 1; i < runs->count; i++) {
        lowest = fmin(lowest, runs->items[i].bic);
        best = runs->items[i].bic > runs->items[best].bic ? i : best;
    }
    double wanted = lowest + threshold * (runs->items[best].bic - lowest);
    for (size_t i = 0; i < runs->count; i++)
        if (runs->items[i].bic >= wanted && runs->items[i].k < runs->items[best].k)
            best = i;
    return best;
}

Runs runs_make(const Settings *settings, const Dataset *whole, FILE *log)
{
    Runner runner = {settings,
                     whole,
                     whole,
                     log,
                     {.items = xcalloc(CLUSTER_MAX_K, sizeof(Run))},
                     settings->furthest_first || start_needs_furthest_first(whole)};
    Dataset sample;
    if (settings->sample_size && settings->sample_size < whole->vectors.rows) {
        sample = dataset_sample(whole, settings->sample_size, (uint64_t)settings->sample_seed);
        runner.sample = &sample;
        fprintf(log, "  Creating a random sample of size %zu\n", sample.vectors.rows);
    }
    if (settings->max_k) {
        fprintf(log, "  Searching for best clustering for k <= %u\n", settings->max_k);
        search_bisect(settings->max_k, settings->threshold, run_own_starts, &runner);
    } else if (settings->list.count == 0) {
        add_run(&runner, run_from(&runner, start_load(&settings->load, whole)));
    }
    for (size_t i = 0; i < settings->list.count; i++)
        run_own_starts(&runner, &(uint32_t){settings->list.values[i]});
    if (runner.sample != whole)
        dataset_free(&sample);

    Runs *runs = &runner.runs;
    runs->best = find_best(runs, settings->threshold);
    fprintf(log, "  For the BIC threshold, the best clustering was run %zu (k = %u)\n",
            runs->best + 1, runs->items[runs->best].k);
    return *runs;
}

void runs_free(Runs *runs)
{
    for (size_t i = 0; i < runs->count; i++)
        run_free(&runs->items[i]);
    free(runs->items);
}
