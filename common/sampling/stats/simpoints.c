#include "common/sampling/stats/simpoints.h"

#include <float.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"

/* The early cutoff is the first of this share of its cluster, taken from the centre outwards. */
static const double CENTRAL_SHARE = 0.01;

ClusterScore *scores_by_bic(const Clusterings *clusterings)
{
    ClusterScore *scores = xcalloc(clusterings->tried_count, sizeof *scores);
    for (size_t i = 0; i < clusterings->tried_count; i++)
        scores[i] = (ClusterScore){clusterings->tried[i].k, clusterings->tried[i].bic};
    return scores;
}

/* The first interval of the cluster that starts last. An empty interval starts nothing. */
static uint64_t last_start(const Clustering *clustering, const Population *population)
{
    bool *met = xcalloc(clustering->k, sizeof *met);
    uint64_t start = 0;
    for (uint64_t i = 0; i < population->intervals; i++) {
        if (!met[clustering->labels[i]] && population_length(population, i, 1)) {
            met[clustering->labels[i]] = true;
            start = i;
        }
    }
    free(met);
    return start;
}

ClusterScore *scores_by_earliness(const Clusterings *clusterings, const Population *population,
                                  double w)
{
    ClusterScore *scores = scores_by_bic(clusterings);
    for (size_t i = 0; i < clusterings->tried_count; i++) {
        uint64_t start =
            population_start(population, last_start(&clusterings->tried[i], population));
        /* The paper's product would reward a late start whenever the BIC is negative. */
        if (isfinite(scores[i].score))
            scores[i].score -=
                fabs(scores[i].score) * (double)start / (double)population->instructions / w;
    }
    return scores;
}

double scores_cutoff(const ClusterScore *scores, size_t count, double threshold)
{
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        lowest = fmin(lowest, scores[i].score);
        highest = fmax(highest, scores[i].score);
    }
    /* fmin() gives the highest in place of a cutoff that is not a number or is rounded past it. */
    return fmin(lowest + threshold * (highest - lowest), highest);
}

size_t scores_choose(const ClusterScore *scores, size_t count, double threshold)
{
    double cutoff = scores_cutoff(scores, count, threshold);
    size_t chosen = 0;
    while (chosen + 1 < count && scores[chosen].score < cutoff)
        chosen++;
    return chosen;
}

/* Squared. An empty interval cannot be simulated, so it is infinitely far. */
static double *centre_distances(const Population *population, const Space *space,
                                const Clustering *clustering)
{
    double *distances = xcalloc(space->count, sizeof *distances);
    for (size_t i = 0; i < space->count; i++) {
        const float *at = space_row(space, i);
        const double *centre = clustering->centres + clustering->labels[i] * space->dimensions;
        for (size_t d = 0; d < space->dimensions; d++)
            distances[i] += (at[d] - centre[d]) * (at[d] - centre[d]);
        distances[i] = population_length(population, i, 1) ? fmin(distances[i], DBL_MAX) : INFINITY;
    }
    return distances;
}

static uint64_t early_cutoff(const Population *population, const Clustering *clustering,
                             const double *distances)
{
    uint32_t last = clustering->labels[last_start(clustering, population)];
    Keyed *members = xcalloc(population->intervals, sizeof *members);
    size_t count = 0;
    for (uint64_t i = 0; i < population->intervals; i++)
        if (clustering->labels[i] == last && isfinite(distances[i]))
            members[count++] = (Keyed){distances[i], i};
    keyed_sort(members, count);
    uint64_t cutoff = UINT64_MAX;
    for (size_t i = 0; i < (size_t)ceil(CENTRAL_SHARE * (double)count); i++)
        cutoff = min_u64(cutoff, members[i].index);
    free(members);
    return cutoff;
}

Sample sample_of_centres(const Population *population, const Space *space,
                         const Clustering *clustering, bool early)
{
    Sample sample = {.method = early ? METHOD_EARLY : METHOD_SIMPOINT,
                     .points = xcalloc(clustering->k, sizeof(Point))};
    sample_set_strata(&sample, population, clustering->labels, clustering->k);
    double *distances = centre_distances(population, space, clustering);
    uint64_t cutoff = early ? early_cutoff(population, clustering, distances) : UINT64_MAX;
    for (uint64_t i = 0; i < population->intervals && i <= cutoff; i++) {
        uint32_t cluster = clustering->labels[i];
        Point *best = &sample.points[cluster];
        double weight =
            (double)sample.strata[cluster].instructions / (double)population->instructions;
        if (distances[i] < (best->span ? distances[best->interval] : INFINITY))
            *best = (Point){i, 1, cluster, weight};
    }
    for (uint32_t cluster = 0; cluster < clustering->k; cluster++)
        if (sample.points[cluster].span)
            sample.points[sample.point_count++] = sample.points[cluster];
    points_sort(sample.points, sample.point_count);
    free(distances);
    return sample;
}
