#include "tools/simpoint/runs.h"

#include <math.h>

#include "common/base/alloc.h"
#include "tools/simpoint/start.h"

typedef struct {
    const Settings *settings;
    const Dataset *whole, *sample;
    FILE *log;
    Runs runs;
} Runner;

static Run *begin_run(Runner *runner, uint32_t k)
{
    const Settings *settings = runner->settings;
    Run *run = &runner->runs.items[runner->runs.count++];
    run->k = k;
    fprintf(runner->log, "Run number %zu of ", runner->runs.count);
    if (settings->max_k)
        fprintf(runner->log, "at most %d", (int)log2(settings->max_k) + 3);
    else
        fprintf(runner->log, "%zu", settings->list.count ? settings->list.count : 1);
    fprintf(runner->log, ", k = %u\n", k);
    return run;
}

/* `sample_labels` give the centres. The scores are those of all the vectors. */
static void end_run(const Runner *runner, Run *run, const uint32_t *sample_labels,
                    unsigned iterations)
{
    const Matrix *vectors = &runner->whole->vectors;
    uint32_t k = (uint32_t)run->first_centres.rows;
    run->centres = dataset_means(runner->sample, sample_labels, k);
    uint32_t *labels = dataset_assign(runner->whole, &run->centres);
    double distortion = 0;
    for (size_t row = 0; row < vectors->rows; row++)
        distortion +=
            vectors->weights[row] * dataset_square(runner->whole, row, &run->centres, labels[row]);
    distortion *= (double)vectors->rows;
    free(labels);
    run->bic = kmeans_bic(vectors->rows, vectors->columns, run->centres.weights, k, distortion);

    if (k < run->k)
        fprintf(runner->log, "  The distinct vectors make only %u clusters\n", k);
    fprintf(runner->log, "  Number of k-means iterations performed: %u\n", iterations);
    fprintf(runner->log, "  BIC score: %g\n  Distortion: %g\n", run->bic, distortion);
    if (vectors->rows > k)
        fprintf(runner->log, "  Variance: %g\n", distortion / (double)(vectors->rows - k));
    for (uint32_t cluster = 0; runner->settings->verbosity && cluster < k; cluster++)
        fprintf(runner->log, "    Cluster %u weighs %g\n", cluster, run->centres.weights[cluster]);
}

static double run_own_starts(void *context, uint32_t *k)
{
    Runner *runner = context;
    Run *run = begin_run(runner, *k);
    KmeansFit fit = kmeans_fit(runner->sample->points, *k, &runner->settings->kmeans);
    run->first_centres = matrix_new(fit.k, runner->whole->vectors.columns);
    for (size_t i = 0; i < fit.k * run->first_centres.columns; i++)
        run->first_centres.values[i] = fit.start[i];
    end_run(runner, run, fit.labels, fit.iterations);
    fprintf(runner->log, "  The best initialization seed trial was #%u\n", fit.start_number + 1);
    *k = fit.k;
    kmeans_fit_free(&fit);
    return run->bic;
}

static void run_given_start(Runner *runner)
{
    Matrix centres = start_load(&runner->settings->load, runner->whole);
    Run *run = begin_run(runner, (uint32_t)centres.rows);
    run->first_centres = centres;
    Lloyd *lloyd = dataset_start(runner->sample, &centres);
    lloyd_run(lloyd, runner->settings->kmeans.iterations, 0);
    uint32_t *labels = lloyd_labels(lloyd);
    end_run(runner, run, labels, lloyd_iterations(lloyd));
    free(labels);
    lloyd_free(lloyd);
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
    Runner runner = {settings, whole, whole, log, {.items = xcalloc(CLUSTER_MAX_K, sizeof(Run))}};
    Dataset sample;
    if (settings->sample_size && settings->sample_size < whole->vectors.rows) {
        sample = dataset_sample(whole, settings->sample_size, settings->sample_seed);
        runner.sample = &sample;
        fprintf(log, "  Creating a random sample of size %zu\n", sample.vectors.rows);
    }
    if (settings->max_k) {
        fprintf(log, "  Searching for best clustering for k <= %u\n", settings->max_k);
        search_bisect(settings->max_k, settings->threshold, run_own_starts, &runner);
    } else if (settings->list.count == 0) {
        run_given_start(&runner);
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
    for (size_t i = 0; i < runs->count; i++) {
        matrix_free(&runs->items[i].first_centres);
        matrix_free(&runs->items[i].centres);
    }
    free(runs->items);
}
