/* Weighted k-means: greedy k-means++ starts (Arthur and Vassilvitskii, 2007), Lloyd's iteration,
 * and the BIC of a spherical Gaussian mixture (Pelleg and Moore, 2000).
 *
 * The same points, options and k give the same bytes, whatever the thread count or vector width.
 * Nothing here fails but for memory. The caller releases results with clustering_free(). */
#ifndef PHASEKIT_CLUSTER_KMEANS_H
#define PHASEKIT_CLUSTER_KMEANS_H

#include <stdbool.h>

#include "common/sampling/cluster/clusterings.h"

enum { KMEANS_DEFAULT_STARTS = 5, KMEANS_DEFAULT_ITERATIONS = 100 };

/* A field left 0 takes its default. */
typedef struct {
    uint64_t seed;
    unsigned starts;     /* the one with the least distortion is kept */
    unsigned iterations; /* at most, for each start */
    unsigned threads;    /* by default 1 */
} KmeansOptions;

/* Points laid out for clustering. Any number of threads may share one. */
typedef struct PointSet PointSet;

/* Copies the space, which holds at least one point, and its weights. Weights have any scale, are
 * not negative and are not all 0; NULL makes them equal. */
PointSet *point_set_new(const Space *space, const double *weights);
void point_set_free(PointSet *points);

/* No cluster of the result is empty, so its k is below `k` if there are fewer distinct points.
 * Clusters are numbered in the order in which they first appear. Centres are weighted means, and
 * the distortion is the sum of weighted squared distances, with the weights scaled to average 1.
 * In the BIC the variance counts as no less than the rounding of the coordinates, so an exact fit
 * has a finite score. */
Clustering kmeans(const PointSet *points, uint32_t k, const KmeansOptions *options);

/* How many starts kmeans() makes. Each advances the progress line by one. */
unsigned kmeans_starts(uint32_t k, const KmeansOptions *options);

/* `shares` are those of the total weight in each of the k clusters. The distortion is above 0. */
double kmeans_bic(size_t count, size_t dimensions, const double *shares, uint32_t k,
                  double distortion);

#endif
