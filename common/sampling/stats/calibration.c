#include "common/sampling/stats/calibration.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/sampling/stats/cholesky.h"

/* The ridge is doubled until every weight keeps this share of itself. */
static const double LEAST_WEIGHT = 0.05;
/* Of all the squares: keeps the equations solvable when the strata show no spread at all. */
static const double LEAST_RIDGE = 1e-8;

/* A unit counts by the square of its weight, as its error does. */
static Regression centred(const Design *design, const Covariates *covariates)
{
    size_t size = covariates->dimensions;
    Regression regression = {size, xcalloc(design->count, size * sizeof(double)),
                             xcalloc(design->count, sizeof(double))};
    double squares = dot(design->weights, design->weights, design->count);
    double *mean = xcalloc(size, sizeof *mean);
    for (size_t i = 0; i < design->count; i++) {
        regression.says[i] = design->weights[i] * design->weights[i] / squares;
        for (size_t d = 0; d < size; d++)
            mean[d] += regression.says[i] * covariates->values[i * size + d];
    }
    for (size_t i = 0; i < design->count; i++)
        for (size_t d = 0; d < size; d++)
            regression.places[i * size + d] = covariates->values[i * size + d] - mean[d];
    free(mean);
    return regression;
}

/* For each group, its units' squared distances from their own mean. The caller frees them. */
static double *squares_within(const Design *design, const Regression *regression)
{
    size_t size = regression->dimensions;
    double *means = xcalloc(design->group_count, size * sizeof *means);
    double *squares = xcalloc(design->group_count, sizeof *squares);
    for (size_t i = 0; i < design->count; i++)
        for (size_t d = 0, g = design->member[i]; d < size; d++)
            means[g * size + d] +=
                regression->places[i * size + d] / (double)design->groups[g].drawn;
    for (size_t i = 0; i < design->count; i++)
        for (size_t d = 0, g = design->member[i]; d < size; d++) {
            double distance = regression->places[i * size + d] - means[g * size + d];
            squares[g] += regression->says[i] * distance * distance;
        }
    free(means);
    return squares;
}

static double first_ridge(const Design *design, const Regression *regression,
                          const Symmetric *squares, double share)
{
    double *within = squares_within(design, regression), sum = 0;
    for (size_t g = 0; g < design->group_count; g++)
        sum += within[g];
    free(within);
    return fmax(share * sum, LEAST_RIDGE * symmetric_trace(squares));
}

/* False if a weight would fall too far. */
static bool move_weights(const Design *design, const Covariates *covariates,
                         const Regression *regression, const Symmetric *factor, double *weights)
{
    size_t size = regression->dimensions;
    double *step = xmemdup(covariates->totals, size, sizeof *step);
    for (size_t i = 0; i < design->count; i++)
        for (size_t d = 0; d < size; d++)
            step[d] -= design->weights[i] * covariates->values[i * size + d];
    cholesky_solve(factor, step);
    bool sound = true;
    for (size_t i = 0; i < design->count && sound; i++) {
        weights[i] = design->weights[i] +
                     regression->says[i] * dot(regression->places + i * size, step, size);
        sound = weights[i] >= LEAST_WEIGHT * design->weights[i];
    }
    free(step);
    return sound;
}

/* Takes the regression over. */
static void set_regression(Design *design, Regression regression, const Symmetric *factor)
{
    for (size_t i = 0; i < design->count; i++)
        cholesky_whiten(factor, regression.places + i * regression.dimensions);
    double *within = squares_within(design, &regression);
    for (size_t g = 0; g < design->group_count; g++) {
        Group *group = &design->groups[g];
        group->leverage = group->drawn > 1 ? within[g] / (double)(group->drawn - 1) : 0;
        INVARIANT(group->leverage < 1);
    }
    free(within);
    design->regression = regression;
}

void calibrate(Design *design, const Covariates *covariates, double ridge_share)
{
    size_t size = covariates->dimensions;
    if (!size || design_is_census(design))
        return;
    Regression regression = centred(design, covariates);
    Symmetric squares = symmetric_zero(size);
    for (size_t i = 0; i < design->count; i++)
        symmetric_add_square(&squares, regression.places + i * size, regression.says[i]);
    double *weights = xcalloc(design->count, sizeof *weights);
    double ridge = first_ridge(design, &regression, &squares, ridge_share);
    bool done = false;
    while (!done && ridge > 0 && isfinite(ridge)) {
        Symmetric factor = cholesky_factor(&squares, ridge);
        done = move_weights(design, covariates, &regression, &factor, weights);
        if (done)
            set_regression(design, regression, &factor);
        symmetric_free(&factor);
        ridge *= 2;
    }
    if (done)
        memcpy(design->weights, weights, design->count * sizeof *weights);
    else
        regression_free(&regression);
    free(weights);
    symmetric_free(&squares);
}

void regression_remove(const Design *design, double *values)
{
    const Regression *regression = &design->regression;
    size_t size = regression->dimensions;
    if (!size)
        return;
    double *slopes = xcalloc(size, sizeof *slopes);
    double mean = dot(regression->says, values, design->count);
    for (size_t i = 0; i < design->count; i++)
        for (size_t d = 0; d < size; d++)
            slopes[d] += regression->says[i] * regression->places[i * size + d] * values[i];
    for (size_t i = 0; i < design->count; i++)
        values[i] -= mean + dot(regression->places + i * size, slopes, size);
    free(slopes);
}

void covariates_free(Covariates *covariates)
{
    free(covariates->values);
    free(covariates->totals);
    *covariates = (Covariates){0};
}
