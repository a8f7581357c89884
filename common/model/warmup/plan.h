/* How the state of caches, TLBs and predictors is made ready for a region: see phasekit-warmup(7).
 * Plain data; nothing fails. */
#ifndef PHASEKIT_WARMUP_PLAN_H
#define PHASEKIT_WARMUP_PLAN_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    WARM_RECENCY,
    WARM_FUNCTIONAL,
    WARM_DETAILED,
    WARM_COLD,
    WARM_STALE,
    WARM_CONTINUOUS,
    WARM_ADAPTIVE,
    WARM_THRESHOLD,
    WARM_COUNT
} WarmMode;

/* Then NULL. */
extern const char *const warm_names[WARM_COUNT + 1];

#define WARM_UNLIMITED UINT64_MAX

typedef struct {
    WarmMode mode;
    /* Instructions before a region, at most: all that warm it, and the last of those, which are
     * simulated in detail. */
    uint64_t window, detailed;
} WarmPlan;

bool warm_adapts(WarmMode mode);
/* Fills in the lengths that are NULL. `one_pass` is false for checkpoints. */
WarmPlan warm_plan(WarmMode mode, bool one_pass, const uint64_t *window, const uint64_t *detailed);

#endif
