#include "common/sampling/stats/survey.h"

#include "common/base/alloc.h"
#include "common/sampling/stats/calibration.h"
#include "common/sampling/stats/quantile.h"

/* A stratum's few draws mostly miss its rare slow intervals, and then show too little variance just
 * when the estimate is off. So none is believed to be calmer than this share of what its outlook
 * and the other strata suggest. */
static const double POOLED_FLOOR = 0.7;
/* Features that set a stratum apart from the run also set its members apart from each other. */
static const double LOOSENESS_FLOOR = 0.25;
/* A sample of n often misses this many units in n, and these may be like the run at large. */
static const double STRANGERS = 1.25;

/* Of a group's residuals, as shares of the total of x. */
typedef struct {
    double weight_squares;
    double level;                /* their plain mean, before any regression */
    double mean, squares, cubes; /* weighted */
    double variance;             /* of one unit, as one outside the sample would show it */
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

static Moments *residual_moments(const Design *design, const double *y, const double *x,
                                 double ratio, double x_total)
{
    Moments *moments = xcalloc(design->group_count, sizeof *moments);
    double *residuals = xcalloc(design->count, sizeof *residuals);
    for (size_t i = 0; i < design->count; i++) {
        uint32_t g = design->member[i];
        residuals[i] = (y[i] - ratio * x[i]) / x_total;
        moments[g].level += residuals[i] / (double)design->groups[g].drawn;
    }
    regression_remove(design, residuals);
    for (size_t i = 0; i < design->count; i++) {
        uint32_t g = design->member[i];
        moments[g].mean += design->weights[i] * residuals[i] / (double)design->groups[g].drawn;
    }
    for (size_t i = 0; i < design->count; i++) {
        Moments *group = &moments[design->member[i]];
        double residual = design->weights[i] * residuals[i] - group->mean;
        group->weight_squares += design->weights[i] * design->weights[i];
        group->squares += residual * residual;
        group->cubes += residual * residual * residual;
    }
    for (size_t g = 0; g < design->group_count; g++) {
        double n = (double)design->groups[g].drawn, kept = 1 - design->groups[g].leverage;
        if (n > 1)
            moments[g].variance =
                n / (n - 1) * moments[g].squares / moments[g].weight_squares / (kept * kept);
    }
    free(residuals);
    return moments;
}

static double foreseen_variance(const Group *group)
{
    return group->outlook.spread > 0 ? group->outlook.spread * group->outlook.spread : 1;
}

/* What the groups' variances are, on average, to those foreseen. */
static double pooled_variance(const Design *design, const Moments *moments)
{
    double sum = 0, freedom = 0;
    for (size_t g = 0; g < design->group_count; g++) {
        const Group *group = &design->groups[g];
        if (group->drawn < 2)
            continue;
        sum += (double)(group->drawn - 1) * moments[g].variance / foreseen_variance(group);
        freedom += (double)(group->drawn - 1);
    }
    return sum / freedom;
}

static double least_variance(const Design *design, const Group *group, double level, double pooled)
{
    double share =
        fmax(STRANGERS / (double)design->count, LOOSENESS_FLOOR * group->outlook.looseness);
    return fmax(POOLED_FLOOR * pooled * foreseen_variance(group),
                design->group_count > 1 ? share * level * level : 0);
}

typedef struct {
    double plain, guarded; /* variances */
    double freedom, skewness;
} Spread;

static Spread spread_of(const Design *design, const Moments *moments)
{
    Spread spread = {0};
    double pooled = pooled_variance(design, moments), doubt = 0, third = 0;
    for (size_t g = 0; g < design->group_count; g++) {
        const Group *group = &design->groups[g];
        double n = (double)group->drawn;
        if (n < 2)
            continue;
        double correction = unsampled_share(group);
        double least = least_variance(design, group, moments[g].level, pooled);
        double guarded = correction * moments[g].weight_squares * fmax(moments[g].variance, least);
        spread.plain += correction * n / (n - 1) * moments[g].squares;
        spread.guarded += guarded;
        /* An outlook is worth about one more draw. */
        doubt += guarded * guarded / (group->outlook.spread > 0 ? n : n - 1);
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
