#include "common/sampling/stats/cholesky.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"

static double *row_of(const Symmetric *matrix, size_t row)
{
    return matrix->cells + row * matrix->size;
}

Symmetric symmetric_zero(size_t size)
{
    return (Symmetric){size, xcalloc(size * size, sizeof(double))};
}

void symmetric_add_square(Symmetric *matrix, const double *v, double weight)
{
    for (size_t i = 0; i < matrix->size; i++) {
        double *row = row_of(matrix, i), factor = weight * v[i];
        for (size_t j = 0; j <= i; j++)
            row[j] += factor * v[j];
    }
}

double symmetric_trace(const Symmetric *matrix)
{
    double sum = 0;
    for (size_t i = 0; i < matrix->size; i++)
        sum += row_of(matrix, i)[i];
    return sum;
}

Symmetric cholesky_factor(const Symmetric *matrix, double ridge)
{
    Symmetric factor = symmetric_zero(matrix->size);
    for (size_t i = 0; i < matrix->size; i++) {
        double *row = row_of(&factor, i);
        for (size_t j = 0; j < i; j++)
            row[j] =
                (row_of(matrix, i)[j] - dot(row, row_of(&factor, j), j)) / row_of(&factor, j)[j];
        double square = row_of(matrix, i)[i] + ridge - dot(row, row, i);
        INVARIANT(square > 0);
        row[i] = sqrt(square);
    }
    return factor;
}

void cholesky_whiten(const Symmetric *factor, double *v)
{
    for (size_t i = 0; i < factor->size; i++)
        v[i] = (v[i] - dot(row_of(factor, i), v, i)) / row_of(factor, i)[i];
}

void cholesky_solve(const Symmetric *factor, double *v)
{
    cholesky_whiten(factor, v);
    for (size_t i = factor->size; i--;) {
        const double *row = row_of(factor, i);
        v[i] /= row[i];
        for (size_t j = 0; j < i; j++)
            v[j] -= row[j] * v[i];
    }
}

void symmetric_free(Symmetric *matrix)
{
    free(matrix->cells);
    *matrix = (Symmetric){0};
}
