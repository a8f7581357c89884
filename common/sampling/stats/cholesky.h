/* Symmetric positive definite matrices, by Cholesky's factor L. A Symmetric owns its cells, of
 * which only the lower triangle is used. The arithmetic is the same on every host. */
#ifndef PHASEKIT_STATS_CHOLESKY_H
#define PHASEKIT_STATS_CHOLESKY_H

#include <stddef.h>

typedef struct {
    size_t size;
    double *cells;
} Symmetric;

Symmetric symmetric_zero(size_t size);
/* Adds weight v v'. */
void symmetric_add_square(Symmetric *matrix, const double *v, double weight);
double symmetric_trace(const Symmetric *matrix);
/* The factor of the matrix with `ridge` added along its diagonal. The ridge is positive, and not
 * lost in the rounding of the trace. */
Symmetric cholesky_factor(const Symmetric *matrix, double ridge);
/* Replaces v by L^-1 v. The dot product of two such is u' (L L')^-1 v. */
void cholesky_whiten(const Symmetric *factor, double *v);
/* Replaces v by (L L')^-1 v. */
void cholesky_solve(const Symmetric *factor, double *v);
void symmetric_free(Symmetric *matrix);

static inline double dot(const double *u, const double *v, size_t size)
{
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += u[i] * v[i];
    return sum;
}

#endif
