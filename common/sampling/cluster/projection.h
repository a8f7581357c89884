/* Random projection of block counts to a few dimensions (Sherwood et al., 2002).
 *
 * The matrix is uniform in [-1, 1) and is never stored: a row is a hash of its block's id, so any
 * id costs the same. Entries have 16 bits, so for intervals of up to 2^38 instructions the sums are
 * exact, and the order of the blocks does not matter. Any number of threads may share one. */
#ifndef PHASEKIT_CLUSTER_PROJECTION_H
#define PHASEKIT_CLUSTER_PROJECTION_H

#include <stddef.h>
#include <stdint.h>

enum { PROJECTION_DEFAULT_DIMENSIONS = 15 };

typedef struct {
    uint64_t id;
    double count;
} Frequency;

typedef struct ColumnKeys ColumnKeys;
typedef struct Projection Projection;

Projection *projection_new(size_t dimensions, uint64_t seed);
void projection_free(Projection *projection);
size_t projection_dimensions(const Projection *projection);

/* Scales the counts by their `total`, and projects them into `row`. A total of 0 gives zeros. */
void projection_apply(const Projection *projection, const Frequency *terms, size_t count,
                      double total, double *row);

#endif
