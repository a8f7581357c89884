/* How far imperfect warm-up may have moved one machine's counts, so that intervals can hold that as
 * well as the error of sampling. phasekit-warmup(7) has the rules. Nothing fails. */
#ifndef PHASEKIT_ESTIMATE_LEEWAY_H
#define PHASEKIT_ESTIMATE_LEEWAY_H

#include "common/sampling/stats/observations.h"

/* The shares of a total by which the truth may lie below it, and above. */
typedef struct {
    double down, up;
} Leeway;

/* Release it with warmup_free(). */
typedef struct {
    Leeway *columns, cycles;
    double bias;           /* the share of the cycles that cold entries could explain; or NAN */
    char *coldest_table;   /* that explains the most of it; or NULL */
    size_t checked_points; /* that ran again with a longer warm-up */
    Estimate shift;        /* of their cycles, as a share; NAN if there are none */
} Warmup;

Warmup warmup_assess(const Observations *observations, size_t machine, double confidence);
void warmup_free(Warmup *warmup);

/* Widens the interval of a ratio of two totals. */
Estimate leeway_widen(Estimate ratio, Leeway above, Leeway below);

#endif
