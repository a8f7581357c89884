#include "common/model/warmup/plan.h"

#include <stddef.h>
#include <string.h>

#include "common/base/number.h"
#include "common/model/branch/direction.h"

enum { SHORT_DETAILED_WARMUP = 5000 };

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
    WarmPlan plan = {mode, one_pass && windowed ? WARM_USUAL_WINDOW : WARM_UNLIMITED, 0};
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

/* Instructions that train one entry of a predictor. A counter is trained by every branch that uses
 * it, but TAGE claims an entry only on a misprediction. Beyond some size, programs use no more. */
enum { PER_COUNTER = 128, PER_TAGGED_ENTRY = 512, WARMUP_STEP = 1000000, MOST_WARMUP = 32000000 };

static uint64_t training_length(const BranchConfig *branch)
{
    uint64_t plugged = direction_plugin_entries(branch);
    uint64_t length = PER_COUNTER * (plugged ? plugged : branch->entries);
    if (strcmp(direction_name(branch->predictor), "tage") == 0)
        length = PER_TAGGED_ENTRY * branch->tage_tables * branch->tage_entries;
    return branch->perfect ? 0 : min_u64(length, MOST_WARMUP) / WARMUP_STEP * WARMUP_STEP;
}

WarmNeeds warm_needs(const Machine *machines, size_t count)
{
    WarmNeeds needs = {0};
    for (const Machine *machine = machines; machine < machines + count; machine++) {
        const MemoryConfig *memory = &machine->memory;
        needs.warmup = max_u64(needs.warmup, training_length(&machine->branch));
        needs.recency_bytes = max_u64(max_u64(needs.recency_bytes, memory->l1d.size),
                                      max_u64(memory->l2.size, memory->l3.size));
    }
    return needs;
}
