#include "tools/proj-cluster/trials.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"

typedef struct {
    const PointSet *points;
    const KList *list;
    KmeansOptions kmeans;
    Clusterings *clusterings;
} Trials;

static double try_next(void *context, uint32_t *k)
{
    Trials *trials = context;
    Clustering clustering = kmeans(trials->points, *k, &trials->kmeans);
    trials->clusterings->tried[trials->clusterings->tried_count++] = clustering;
    *k = clustering.k;
    return clustering.bic;
}

static void try_listed(void *context, size_t index, unsigned worker)
{
    (void)worker;
    const Trials *trials = context;
    trials->clusterings->tried[index] =
        kmeans(trials->points, trials->list->values[index], &trials->kmeans);
}

/* Threads go to the values of k first, and what is left over to the starts of each. */
static void try_list(Trials *trials)
{
    size_t count = trials->list->count;
    unsigned threads = trials->kmeans.threads;
    trials->kmeans.threads = (unsigned)max_u64(threads / count, 1);
    parallel_for(count, threads, try_listed, trials);
    trials->clusterings->tried_count = count;
}

/* By rising k. Where several values asked for gave the same k, the first stays. */
static void sort_tried(Clusterings *clusterings)
{
    Clustering *by_k = xcalloc(CLUSTER_MAX_K + 1, sizeof *by_k);
    for (size_t i = 0; i < clusterings->tried_count; i++) {
        Clustering *clustering = &clusterings->tried[i];
        if (by_k[clustering->k].k)
            clustering_free(clustering);
        else
            by_k[clustering->k] = *clustering;
    }
    clusterings->tried_count = 0;
    for (size_t k = 1; k <= CLUSTER_MAX_K; k++)
        if (by_k[k].k)
            clusterings->tried[clusterings->tried_count++] = by_k[k];
    free(by_k);
}

static void warn_of_shortfall(const Clusterings *clusterings, const KList *list)
{
    uint32_t found = clusterings->tried[clusterings->tried_count - 1].k;
    uint64_t wanted = 0;
    for (size_t i = 0; i < list->count; i++)
        wanted = max_u64(wanted, list->values[i]);
    if (found < wanted)
        inform("-k asks for %" PRIu64 " clusters, but the distinct intervals make only %" PRIu32,
               wanted, found);
}

static uint64_t most_starts(const TrialOptions *options)
{
    uint64_t starts = 0;
    for (size_t i = 0; i < options->list.count; i++)
        starts += kmeans_starts(options->list.values[i], &options->kmeans);
    uint64_t after_first = search_most_tries(options->max_k) - 1;
    return starts ? starts : 1 + after_first * kmeans_starts(options->max_k, &options->kmeans);
}

void trials_run(Clusterings *clusterings, const Population *population, const TrialOptions *options)
{
    const Space *space = &clusterings->space;
    double *weights = xcalloc(space->count, sizeof *weights);
    for (size_t i = 0; i < space->count; i++)
        weights[i] = (double)population_length(population, i, 1);
    PointSet *points = point_set_new(space, weights);
    free(weights);

    Trials trials = {points, &options->list, options->kmeans, clusterings};
    clusterings->tried = xcalloc(CLUSTER_MAX_K, sizeof *clusterings->tried);
    progress_begin("k-means starts", most_starts(options));
    if (options->list.count)
        try_list(&trials);
    else
        search_bisect(options->max_k, SEARCH_DEFAULT_THRESHOLD, try_next, &trials);
    progress_end();
    point_set_free(points);
    sort_tried(clusterings);
    warn_of_shortfall(clusterings, &options->list);
}
