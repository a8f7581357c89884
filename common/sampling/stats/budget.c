#include "common/sampling/stats/budget.h"

#include <math.h>

#include "common/base/invariant.h"

/* Instructions in detail. Below the first, an adapting warm-up may leave a pass without any unit.
 */
static const double LEAST_DETAILED = 3e6, LEAST_DETAILED_IF_CONTINUOUS = 150e3;
/* Each pass starts afresh, so a step that falls short is dearer than one that overshoots. */
static const double LEAST_GROWTH = 2, OVERSHOOT = 1.25;

double budget_first(double wanted, uint64_t instructions, bool warms_continuously)
{
    double least = warms_continuously ? LEAST_DETAILED_IF_CONTINUOUS : LEAST_DETAILED;
    return fmax(wanted, 100 * least / (double)instructions);
}

double budget_next(double budget, uint64_t units, uint64_t needed)
{
    INVARIANT(units > 0);
    if (units < USABLE_UNITS)
        needed = USABLE_UNITS;
    return needed ? budget * fmax(LEAST_GROWTH, OVERSHOOT * (double)needed / (double)units) : 0;
}
