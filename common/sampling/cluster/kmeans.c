#include "common/sampling/cluster/kmeans.h"

#include <math.h>
#include <pthread.h>

#include "common/base/alloc.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/sampling/cluster/lloyd.h"
#include "common/sampling/cluster/point_set.h"
#include "common/sampling/cluster/seeding.h"

/* Starts are compared once an iteration gains less than this share of the seeds' distortion. By
 * then their order seldom changes, so only the best runs on. */
static const double SCREENING_GAIN = 1e-4;
static const double FINISHING_GAIN = 1e-7;
static const double LEAST_VARIANCE = 1e-15;

typedef struct {
    Lloyd *lloyd;
    uint32_t k;
    size_t number;
    double distortion;
} Start;

typedef struct {
    const PointSet *points;
    uint32_t k;
    KmeansOptions options;
    pthread_mutex_t lock;
    Start best;
} Contest;

/* A total order, so the winner does not depend on which start ends first. */
static bool beats(const Start *a, const Start *b)
{
    if (!b->lloyd)
        return true;
    return a->distortion == b->distortion ? a->number < b->number : a->distortion < b->distortion;
}

static void run_start(void *context, size_t number, unsigned worker)
{
    (void)worker;
    Contest *contest = context;
    const PointSet *points = contest->points;
    Start start = {.number = number};
    float *centres = xcalloc(contest->k, points->dimensions * sizeof *centres);
    Rng rng = rng_seeded(contest->options.seed, number);
    start.k = seeding_choose(points, contest->k, rng, centres, &start.distortion);
    start.lloyd = lloyd_new(points, centres, start.k, EMPTY_TO_FURTHEST_POINT);
    free(centres);
    lloyd_run(start.lloyd, contest->options.iterations, start.distortion * SCREENING_GAIN);
    start.distortion = lloyd_distortion(start.lloyd);

    pthread_mutex_lock(&contest->lock);
    if (beats(&start, &contest->best)) {
        Start loser = contest->best;
        contest->best = start;
        start = loser;
    }
    pthread_mutex_unlock(&contest->lock);
    if (start.lloyd)
        lloyd_free(start.lloyd);
    progress_advance(1);
}

unsigned kmeans_starts(uint32_t k, const KmeansOptions *options)
{
    /* Every start finds the same single cluster. */
    if (k == 1)
        return 1;
    return options->starts ? options->starts : KMEANS_DEFAULT_STARTS;
}

/* The best start as Lloyd's iteration left it: not summed up, renumbered or rid of empty clusters.
 */
static Clustering fit(const PointSet *points, uint32_t k, const KmeansOptions *options)
{
    Contest contest = {
        .points = points, .k = k, .options = *options, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!options->iterations)
        contest.options.iterations = KMEANS_DEFAULT_ITERATIONS;
    parallel_for(kmeans_starts(k, options), options->threads, run_start, &contest);

    Start *best = &contest.best;
    lloyd_run(best->lloyd, contest.options.iterations, best->distortion * FINISHING_GAIN);
    Clustering clustering = {.k = best->k, .labels = lloyd_labels(best->lloyd)};
    lloyd_free(best->lloyd);
    return clustering;
}

double kmeans_bic(size_t count, size_t dimensions, const double *shares, uint32_t k,
                  double distortion)
{
    double n = (double)count, d = (double)dimensions;
    double variance = distortion / (n * d);
    double likelihood = -d * (log(2 * M_PI * variance) + 1) / 2;
    for (uint32_t cluster = 0; cluster < k; cluster++)
        if (shares[cluster] > 0)
            likelihood += shares[cluster] * log(shares[cluster]);
    return n * likelihood - k * (d + 1) * log(n) / 2;
}

/* Numbers the clusters that have weight by first appearance, and returns how many they are. The
 * weightless points of any other cluster join the first. */
static uint32_t renumber(const PointSet *points, uint32_t *labels, uint32_t k)
{
    enum { WEIGHTLESS, UNSEEN, FIRST_NUMBER };
    uint32_t *numbers = xcalloc(k, sizeof *numbers), used = 0;
    for (size_t slot = 0; slot < points->count; slot++)
        if (points->weights[slot] > 0)
            numbers[labels[points->origins[slot]]] = UNSEEN;
    for (size_t i = 0; i < points->count; i++) {
        uint32_t *number = &numbers[labels[i]];
        if (*number == UNSEEN)
            *number = FIRST_NUMBER + used++;
        labels[i] = *number == WEIGHTLESS ? 0 : *number - FIRST_NUMBER;
    }
    free(numbers);
    return used;
}

/* Works from the labels alone and in double precision, so no rounding of the iteration remains. */
static void sum_up(const PointSet *points, Clustering *clustering)
{
    size_t dimensions = points->dimensions;
    double *shares = xcalloc(clustering->k, sizeof *shares);
    double *centres = xcalloc(clustering->k, dimensions * sizeof *centres);
    for (size_t slot = 0; slot < points->count; slot++) {
        uint32_t cluster = clustering->labels[points->origins[slot]];
        const float *point = points->packs + packed_at(slot, dimensions);
        double weight = points->weights[slot], square = 0;
        if (weight == 0)
            continue;
        /* West's (1979) running mean and sum of squares, exact where all points are equal. */
        double step = weight / (shares[cluster] += weight);
        for (size_t d = 0; d < dimensions; d++) {
            double difference = point[d * LANES] - centres[cluster * dimensions + d];
            centres[cluster * dimensions + d] += step * difference;
            square += difference * difference;
        }
        clustering->distortion += weight * (1 - step) * square;
    }
    for (uint32_t cluster = 0; cluster < clustering->k; cluster++)
        shares[cluster] /= (double)points->count;
    clustering->centres = centres;
    double least = LEAST_VARIANCE * (double)points->count * (double)dimensions;
    clustering->bic = kmeans_bic(points->count, dimensions, shares, clustering->k,
                                 fmax(clustering->distortion, least));
    free(shares);
}

Clustering kmeans(const PointSet *points, uint32_t k, const KmeansOptions *options)
{
    Clustering clustering = fit(points, k, options);
    clustering.k = renumber(points, clustering.labels, clustering.k);
    sum_up(points, &clustering);
    return clustering;
}
