/* SimPoint 3.2's matrices of weighted rows, in its text and binary formats: vectors, centres and
 * projections. A Matrix owns its arrays. A malformed file fails the tool; Inputs are borrowed. */
#ifndef PHASEKIT_FOREIGN_MATRIX_H
#define PHASEKIT_FOREIGN_MATRIX_H

#include "common/base/input.h"

enum { MATRIX_MAX_CELLS = 1 << 28 };

typedef struct {
    size_t rows, columns;
    double *values; /* row by row */
    double *weights;
    size_t capacity, weight_capacity;
} Matrix;

typedef enum { MATRIX_TEXT, MATRIX_BINARY, MATRIX_FORMATS } MatrixFormat;

/* Zeroed. */
Matrix matrix_new(size_t rows, size_t columns);
/* The new row is zeroed, and moves when another is added. */
double *matrix_add_row(Matrix *matrix, double weight);
void matrix_free(Matrix *matrix);

static inline double *matrix_row(const Matrix *matrix, size_t row)
{
    return matrix->values + row * matrix->columns;
}

/* Rows of a file without weights weigh the same, 1 in all. */
Matrix matrix_read(Input *input, MatrixFormat format);
void matrix_write(const Matrix *matrix, const char *path, MatrixFormat format);

#endif
