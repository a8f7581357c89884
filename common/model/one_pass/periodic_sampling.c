#include <math.h>

#include "common/base/number.h"
#include "common/base/rng.h"
#include "common/model/one_pass/one_pass.h"
#include "common/model/warmup/state_reduction.h"

/* Units passed over before the next, when each is drawn with probability 1 / period. */
static uint64_t random_gap(Rng *rng, double period)
{
    return period <= 1 ? 0 : (uint64_t)(log1p(-rng_unit(rng)) / log1p(-1 / period));
}

void periodic_sampling(const OnePass *pass, const WarmPlan *plan, Spacing spacing)
{
    uint64_t length = pass->unit_length, last = pass->longest_run / length;
    double cost = 1 + (double)plan->detailed / (double)length;
    double period = fmin(cost / pass->budget, 1e15);
    uint64_t step = (uint64_t)llround(period);
    Rng rng = rng_seeded(pass->seed, 0);
    uint64_t unit = spacing == SPACING_RANDOM ? random_gap(&rng, period) : rng_below(&rng, step);
    while (!pass->rig->ended) {
        state_reduction_approach(pass->rig, plan, min_u64(unit, last) * length);
        pass->measure(pass->context, period);
        if (spacing == SPACING_SECTIONS)
            unit = (unit / step + 1) * step + rng_below(&rng, step);
        else
            unit += spacing == SPACING_SYSTEMATIC ? step : 1 + random_gap(&rng, period);
    }
}
