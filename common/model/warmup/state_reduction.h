/* State reduction (Conte et al., 1996): a sampled region begins without the state that the skipped
 * instructions would have left, and a warm-up period makes up for some of it. Nothing fails. */
#ifndef PHASEKIT_WARMUP_STATE_REDUCTION_H
#define PHASEKIT_WARMUP_STATE_REDUCTION_H

#include "common/model/warmup/plan.h"
#include "common/model/warmup/rig.h"

/* After a jump in the run: the tables are emptied (the paper's fresh state), or keep what the last
 * region left (its stale state). */
void state_reduction_forget(Rig *rig, const WarmPlan *plan);
/* In one pass, goes from the last region's end to the next one's `start`. */
void state_reduction_approach(Rig *rig, const WarmPlan *plan, uint64_t start);

#endif
