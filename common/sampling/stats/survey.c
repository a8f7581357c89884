#include "common/sampling/stats/survey.h"

#include "common/base/alloc.h"
#include "common/sampling/stats/quantile.h"

/* A stratum's few draws mostly miss its rare slow intervals, and then show too little variance just
 * when the estimate is off. So none is believed to be calmer than this share of the pooled one. */
static const double VARIANCE_FLOOR = 0.5;

/* Of a group's weighted residuals. */
typedef struct {
    double weight, mean, squares, cubes;
} Moments;

static double unsampled_share(const Group *group)
{
    return fmax(0, 1 - (double)group->drawn / group->units);
}

static bool has_variance(const Design *design)
{
    for (size_t g = 0; g < design->group_count; g++)
        if (design->groups[g].drawn < 2 &&
            design->groups[g].units > (double)design->groups[g].drawn)
            return false;
    return design->group_count > 0;
}

bool design_is_census(const Design *design)
{
    for (size_t g = 0; g < design->group_count; g++)
        if (design->groups[g].units > (double)design->groups[g].drawn)
            return false;
    return design->group_count > 0;
}

static Moments *residual_moments(const Design *design, const double *y, const double *x,
                                 double ratio, double x_total)
{
    Moments *moments = xcalloc(design->group_count, sizeof *moments);
    for (size_t i = 0; i < design->count; i++) {
        double share = design->weights[i] / (double)design->groups[design->member[i]].drawn;
        moments[design->member[i]].weight += share;
        moments[design->member[i]].mean += share * (y[i] - ratio * x[i]) / x_total;
    }
    for (size_t i = 0; i < design->count; i++) {
        Moments *group = &moments[design->member[i]];
        double residual = design->weights[i] * (y[i] - ratio * x[i]) / x_total - group->mean;
        group->squares += residual * residual;
        group->cubes += residual * residual * residual;
    }
    return moments;
}

/* Of one unit about its group's mean, over the part of the population that was not measured. */
static double pooled_variance(const Design *design, const Moments *moments)
{
    double sum = 0, unseen = 0;
    for (size_t g = 0; g < design->group_count; g++) {
        const Group *group = &design->groups[g];
        if (group->drawn < 2)
            continue;
        double left = group->units * unsampled_share(group);
        sum += left * moments[g].squares / (double)(group->drawn - 1) / pow(moments[g].weight, 2);
        unseen += left;
    }
    return sum / unseen;
}

typedef struct {
    double plain, guarded; /* variances */
    double freedom, skewness;
} Spread;

static Spread spread_of(const Design *design, const Moments *moments)
{
    Spread spread = {0};
    double least = VARIANCE_FLOOR * pooled_variance(design, moments), doubt = 0, third = 0;
    for (size_t g = 0; g < design->group_count; g++) {
        double n = (double)design->groups[g].drawn;
        if (n < 2)
            continue;
        double correction = unsampled_share(&design->groups[g]);
        double plain = correction * n / (n - 1) * moments[g].squares;
        double guarded = fmax(plain, correction * n * pow(moments[g].weight, 2) * least);
        spread.plain += plain;
        spread.guarded += guarded;
        doubt += guarded * guarded / (n - 1);
        third += correction * correction * moments[g].cubes;
    }
    spread.freedom = doubt > 0 ? spread.guarded * spread.guarded / doubt : 1; /* Satterthwaite */
    spread.skewness = doubt > 0 ? third / pow(spread.guarded, 1.5) : 0;
    return spread;
}

static Estimate bounded(double value, Spread spread, double confidence)
{
    double error = sqrt(spread.guarded), z = normal_multiplier(confidence);
    double t = student_multiplier(confidence, spread.freedom);
    /* Where the sample has a long tail, the truth lies on that side more often than t allows. The
     * first Cornish-Fisher term (Johnson, 1978) moves that end out; the other end stays. */
    double shift = spread.skewness * (2 * z * z + 1) / 6;
    return (Estimate){value, value - (t + fmax(0, -shift)) * error,
                      value + (t + fmax(0, shift)) * error, sqrt(spread.plain), error};
}

Estimate survey_ratio(const Design *design, const double *y, const double *x, double confidence)
{
    double y_total = 0, x_total = 0;
    bool negative = false;
    for (size_t i = 0; i < design->count; i++) {
        y_total += design->weights[i] * y[i];
        x_total += design->weights[i] * x[i];
        negative |= y[i] < 0 || x[i] < 0;
    }
    double ratio = y_total / x_total;
    if (!isfinite(ratio))
        return estimate_unbounded(NAN);
    if (!has_variance(design))
        return estimate_unbounded(ratio);
    if (design_is_census(design))
        return estimate_exact(ratio);
    /* An event that the sample never met has no spread, which must not pass for certainty. */
    if (y_total == 0 && !negative)
        return estimate_unbounded(0);
    Moments *moments = residual_moments(design, y, x, ratio, x_total);
    Spread spread = spread_of(design, moments);
    free(moments);
    if (!isfinite(spread.guarded) || !isfinite(spread.freedom))
        return estimate_unbounded(ratio);
    Estimate estimate = bounded(ratio, spread, confidence);
    if (!negative)
        estimate.low = fmax(estimate.low, 0);
    return estimate;
}

void design_free(Design *design)
{
    free(design->weights);
    free(design->member);
    free(design->groups);
    *design = (Design){0};
}
