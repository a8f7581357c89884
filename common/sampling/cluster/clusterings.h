/* The intervals of a run as points in a small space, and the clusterings found there.
 * A zeroed Clusterings is empty, and owns all that it points to. */
#ifndef PHASEKIT_CLUSTER_CLUSTERINGS_H
#define PHASEKIT_CLUSTER_CLUSTERINGS_H

#include <stddef.h>
#include <stdint.h>

enum { CLUSTER_MAX_K = 1000, CLUSTER_MAX_DIMENSIONS = 1024 };

typedef struct {
    size_t count, dimensions;
    /* The leading dimensions are projected block counts; the rest come from the profile's
     * features, one each. */
    size_t code_dimensions;
    double feature_scale;    /* a feature's coordinate is its value in the profile times this */
    size_t serial_dimension; /* above 0 in a threaded program's serial phases; 0 if there is none */
    float *coordinates;      /* interval by interval */
} Space;

static inline float *space_row(const Space *space, size_t row)
{
    return space->coordinates + row * space->dimensions;
}

typedef struct {
    uint32_t k;
    double bic, distortion;
    uint32_t *labels; /* one for each interval */
    double *centres;  /* k rows of the space's dimensions */
} Clustering;

typedef struct {
    Space space;
    Clustering *tried; /* by rising k */
    size_t tried_count;
} Clusterings;

void clustering_free(Clustering *clustering);
void clusterings_free(Clusterings *clusterings);

#endif
