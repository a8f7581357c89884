/* Vectors in double precision, as SimPoint's files hold them, beside their layout for clustering.
 * Labels are found in single precision; all that is saved is then worked out from the doubles.
 * The caller frees what is returned. */
#ifndef PHASEKIT_SIMPOINT_DATASET_H
#define PHASEKIT_SIMPOINT_DATASET_H

#include "common/sampling/cluster/lloyd.h"
#include "formats/foreign/matrix.h"

typedef struct {
    Matrix vectors;
    PointSet *points;
} Dataset;

/* Takes the vectors over. */
Dataset dataset_new(Matrix vectors);
/* `size` different vectors, drawn by weight; fewer if fewer have weight. */
Dataset dataset_sample(const Dataset *whole, size_t size, uint64_t seed);
void dataset_free(Dataset *dataset);

/* Lloyd's iteration, ready to run from the centres by SimPoint's rules. */
Lloyd *dataset_start(const Dataset *dataset, const Matrix *centres);
/* Each cluster's mean and weight. An empty one lies at the origin. */
Matrix dataset_means(const Dataset *dataset, const uint32_t *labels, size_t k);
/* Returns each vector's nearest centre, and gives each centre the weight of its vectors. */
uint32_t *dataset_assign(const Dataset *dataset, Matrix *centres);
double dataset_square(const Dataset *dataset, size_t row, const Matrix *centres, uint32_t label);

#endif
