#include "common/sampling/stats/budget.h"

#include <math.h>

#include "common/base/invariant.h"

/* More than are usable, since their number may vary by chance. */
static const double FIRST_UNITS = 1.5 * USABLE_UNITS;
/* Each pass starts afresh, so a step that falls short is dearer than one that overshoots. */
static const double LEAST_GROWTH = 2, OVERSHOOT = 1.25;

double budget_first(double wanted, uint64_t instructions, uint64_t unit_cost)
{
    return fmax(wanted, 100 * FIRST_UNITS * (double)unit_cost / (double)instructions);
}

double budget_next(double budget, uint64_t units, uint64_t needed)
{
    INVARIANT(units > 0);
    if (units < USABLE_UNITS)
        needed = USABLE_UNITS;
    return needed ? budget * fmax(LEAST_GROWTH, OVERSHOOT * (double)needed / (double)units) : 0;
}
