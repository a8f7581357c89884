/* Both multipliers come from Newton's method on the two-sided tail. A tail is convex, so steps that
 * start below the root rise to it and never overshoot. */
#include "common/sampling/stats/quantile.h"

#include <math.h>

enum { MAX_STEPS = 200, MAX_TERMS = 10000 };
static const double TOLERANCE = 1e-13;
/* Beyond this, t is the normal to six figures. */
static const double NORMAL_FREEDOM = 1e7;

double normal_multiplier(double confidence)
{
    double z = 0;
    for (int i = 0; i < MAX_STEPS; i++) {
        double density = exp(-z * z / 2) / sqrt(2 * M_PI);
        double step = (erfc(z / M_SQRT2) - (1 - confidence)) / (2 * density);
        z += step;
        if (step <= TOLERANCE * z)
            break;
    }
    return z;
}

/* 1 + d1 / (1 + d2 / ...) of Abramowitz and Stegun's 26.5.8, by Lentz's method. */
static double beta_fraction(double a, double b, double x)
{
    double value = 1, upper = 1, lower = 0;
    for (int i = 1; i < MAX_TERMS; i++) {
        double m = floor(i / 2.0);
        double term = (i % 2 ? -(a + m) * (a + b + m) : m * (b - m)) * x / ((a + i - 1) * (a + i));
        lower = 1 / (1 + term * lower);
        upper = 1 + term / upper;
        value *= upper * lower;
        if (fabs(upper * lower - 1) < TOLERANCE)
            break;
    }
    return value;
}

/* The regularised incomplete beta function. The fraction converges quickly on one side only. */
static double incomplete_beta(double a, double b, double x)
{
    double front = exp(lgamma(a + b) - lgamma(a) - lgamma(b) + a * log(x) + b * log1p(-x));
    if (x < (a + 1) / (a + b + 2))
        return front / (a * beta_fraction(a, b, x));
    return 1 - front / (b * beta_fraction(b, a, 1 - x));
}

double student_multiplier(double confidence, double freedom)
{
    double t = normal_multiplier(confidence);
    if (freedom > NORMAL_FREEDOM)
        return t;
    double peak = exp(lgamma((freedom + 1) / 2) - lgamma(freedom / 2)) / sqrt(freedom * M_PI);
    for (int i = 0; i < MAX_STEPS; i++) {
        double x = freedom / (freedom + t * t);
        double density = peak * pow(x, (freedom + 1) / 2);
        double step = (incomplete_beta(freedom / 2, 0.5, x) - (1 - confidence)) / (2 * density);
        t += step;
        if (step <= TOLERANCE * t)
            break;
    }
    return t;
}
