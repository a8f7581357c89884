#include "tools/simpoint/dataset.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"

static float *narrow(const Matrix *matrix)
{
    float *values = xcalloc(matrix->rows, matrix->columns * sizeof *values);
    for (size_t i = 0; i < matrix->rows * matrix->columns; i++)
        values[i] = (float)matrix->values[i];
    return values;
}

Dataset dataset_new(Matrix vectors)
{
    Space space = {.count = vectors.rows, .dimensions = vectors.columns};
    space.coordinates = narrow(&vectors);
    Dataset dataset = {vectors, point_set_new(&space, vectors.weights)};
    free(space.coordinates);
    return dataset;
}

typedef struct {
    double key;
    size_t row;
} Draw;

static int compare_draws(const void *a, const void *b)
{
    const Draw *left = a, *right = b;
    if (left->key != right->key)
        return left->key < right->key ? -1 : 1;
    return left->row < right->row ? -1 : 1;
}

/* The smallest exponential keys, each at its weight's rate, are a draw without replacement
 * (Efraimidis and Spirakis, 2006). */
Dataset dataset_sample(const Dataset *whole, size_t size, uint64_t seed)
{
    const Matrix *vectors = &whole->vectors;
    Rng rng = rng_seeded(seed, UINT64_MAX - 1);
    Draw *draws = xcalloc(vectors->rows, sizeof *draws);
    size_t count = 0;
    for (size_t row = 0; row < vectors->rows; row++)
        if (vectors->weights[row] > 0)
            draws[count++] = (Draw){-log(1 - rng_unit(&rng)) / vectors->weights[row], row};
    qsort(draws, count, sizeof *draws, compare_draws);
    Matrix sample = {.columns = vectors->columns};
    for (size_t i = 0; i < size && i < count; i++)
        memcpy(matrix_add_row(&sample, vectors->weights[draws[i].row]),
               matrix_row(vectors, draws[i].row), vectors->columns * sizeof(double));
    free(draws);
    return dataset_new(sample);
}

void dataset_free(Dataset *dataset)
{
    matrix_free(&dataset->vectors);
    point_set_free(dataset->points);
}

Lloyd *dataset_start(const Dataset *dataset, const Matrix *centres)
{
    float *values = narrow(centres);
    Lloyd *lloyd = lloyd_new(dataset->points, values, (uint32_t)centres->rows, EMPTY_TO_ORIGIN);
    free(values);
    return lloyd;
}

Matrix dataset_means(const Dataset *dataset, const uint32_t *labels, size_t k)
{
    const Matrix *vectors = &dataset->vectors;
    Matrix means = matrix_new(k, vectors->columns);
    for (size_t row = 0; row < vectors->rows; row++) {
        double weight = vectors->weights[row], *mean = matrix_row(&means, labels[row]);
        for (size_t d = 0; d < means.columns; d++)
            mean[d] += matrix_row(vectors, row)[d] * weight;
        means.weights[labels[row]] += weight;
    }
    for (size_t cluster = 0; cluster < k; cluster++)
        for (size_t d = 0; d < means.columns && means.weights[cluster] > 0; d++)
            matrix_row(&means, cluster)[d] /= means.weights[cluster];
    return means;
}

uint32_t *dataset_assign(const Dataset *dataset, Matrix *centres)
{
    Lloyd *lloyd = dataset_start(dataset, centres);
    uint32_t *labels = lloyd_labels(lloyd);
    lloyd_free(lloyd);
    memset(centres->weights, 0, centres->rows * sizeof(double));
    for (size_t row = 0; row < dataset->vectors.rows; row++)
        centres->weights[labels[row]] += dataset->vectors.weights[row];
    return labels;
}

double dataset_square(const Dataset *dataset, size_t row, const Matrix *centres, uint32_t label)
{
    const double *vector = matrix_row(&dataset->vectors, row), *centre = matrix_row(centres, label);
    double square = 0;
    for (size_t d = 0; d < centres->columns; d++)
        square += (vector[d] - centre[d]) * (vector[d] - centre[d]);
    return square;
}
