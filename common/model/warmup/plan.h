/* How the state of caches, TLBs and predictors is made ready for a region: see phasekit-warmup(7).
 * Plain data; nothing fails. */
#ifndef PHASEKIT_WARMUP_PLAN_H
#define PHASEKIT_WARMUP_PLAN_H

#include <stdbool.h>
#include <stdint.h>

#include "common/model/machine/machine.h"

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
/* The defaults: instructions of warm-up, and the bytes of cache that a checkpoint fills. */
enum { WARM_USUAL_WINDOW = 1000000, WARM_USUAL_RECENCY = 32 << 20, WARM_MOST_RECENCY = 1 << 30 };

typedef struct {
    WarmMode mode;
    /* Instructions before a region, at most: all that warm it, and the last of those, which are
     * simulated in detail. */
    uint64_t window, detailed;
} WarmPlan;

bool warm_adapts(WarmMode mode);
/* Fills in the lengths that are NULL. `one_pass` is false for checkpoints. */
WarmPlan warm_plan(WarmMode mode, bool one_pass, const uint64_t *window, const uint64_t *detailed);

/* What a checkpoint must hold to warm a machine. */
typedef struct {
    uint64_t warmup, recency_bytes;
} WarmNeeds;

WarmNeeds warm_needs(const Machine *machines, size_t count);

#endif
