#include "common/model/warmup/state_reduction.h"

#include "common/base/invariant.h"

void state_reduction_forget(Rig *rig, const WarmPlan *plan)
{
    rig_for_each(rig, plan->mode == WARM_STALE ? simulator_mark_stale : simulator_reset);
}

void state_reduction_approach(Rig *rig, const WarmPlan *plan, uint64_t start)
{
    INVARIANT(rig->position <= start);
    bool keeps = plan->mode == WARM_STALE || plan->mode == WARM_CONTINUOUS;
    bool skips = start - rig->position > plan->window;
    if (plan->mode == WARM_COLD || (skips && !keeps))
        state_reduction_forget(rig, plan);
    rig_approach(rig, start, plan->window, plan->detailed);
}
