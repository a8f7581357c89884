#include "common/model/warmup/plan.h"

#include <stddef.h>

#include "common/base/number.h"

enum { ONE_PASS_WINDOW = 1000000, SHORT_DETAILED_WARMUP = 5000 };

const char *const warm_names[WARM_COUNT + 1] = {"recency",  "functional", "detailed",
                                                "cold",     "stale",      "continuous",
                                                "adaptive", "threshold",  NULL};

bool warm_adapts(WarmMode mode)
{
    return mode == WARM_ADAPTIVE || mode == WARM_THRESHOLD;
}

/* Every mode that does not adapt comes down to a window and its detailed end. */
WarmPlan warm_plan(WarmMode mode, bool one_pass, const uint64_t *window, const uint64_t *detailed)
{
    bool bare = mode == WARM_COLD || mode == WARM_STALE;
    bool windowed = mode == WARM_FUNCTIONAL || mode == WARM_DETAILED;
    WarmPlan plan = {mode, one_pass && windowed ? ONE_PASS_WINDOW : WARM_UNLIMITED, 0};
    if (window)
        plan.window = *window;
    if (detailed)
        plan.detailed = *detailed;
    else if (mode == WARM_DETAILED || warm_adapts(mode))
        plan.detailed = plan.window;
    else if (!bare)
        plan.detailed = SHORT_DETAILED_WARMUP;
    if (window)
        plan.detailed = min_u64(plan.detailed, plan.window);
    if (bare || mode == WARM_DETAILED)
        plan.window = plan.detailed;
    plan.window = max_u64(plan.window, plan.detailed);
    return plan;
}
