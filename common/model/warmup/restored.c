#include "common/model/warmup/restored.h"

#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/model/warmup/rehearsal.h"
#include "common/model/warmup/state_reduction.h"
#include "common/model/warmup/warmth.h"

/* Lines fall unevenly on the sets, so the last to fill needs several times the capacity. */
enum { FILLING_FACTOR = 4 };

uint64_t restored_likely_lines(const Machine *machines, size_t count)
{
    return FILLING_FACTOR * warm_needs(machines, count).recency_bytes / RECENCY_LINE_BYTES;
}

static ChunkReader restore(Restorer *restorer, const void *checkpoint, Region region, Rig *rig)
{
    INVARIANT(region.warmup <= region.start);
    ChunkReader state = restorer->storage->open(checkpoint);
    const Driver *driver = restorer->driver;
    rig_attach(rig,
               restorer->used ? driver->restore_over(restorer->used, state)
                              : driver->restore(state, restorer->engine),
               region.start - region.warmup);
    return state;
}

static void release(Restorer *restorer, Rig *rig, ChunkReader state)
{
    if (restorer->driver->restore_over)
        restorer->used = rig->source;
    else
        rig->source->close(rig->source);
    restorer->storage->close(state);
}

/* A region cannot move, so a trial run finds how long this checkpoint takes to warm up. */
static uint64_t adapted_window(Restorer *restorer, const void *checkpoint, Region region,
                               uint64_t longest, Rig *rig)
{
    ChunkReader state = restore(restorer, checkpoint, region, rig);
    rig_for_each(rig, simulator_reset);
    rig_advance(rig, PACE_SKIP, region.start - min_u64(region.start, longest));
    Warmth watch;
    warmth_init(&watch, rig);
    warmth_restart(&watch);
    warmth_seek(&watch, PACE_WARM, region.start);
    warmth_free(&watch);
    release(restorer, rig, state);
    return watch.reached ? watch.needed : longest;
}

/* Reads only as much of the order as is likely to fill the caches, and the rest if it did not. */
static void rebuild(const Restorer *restorer, const void *checkpoint, const Rig *rig)
{
    Recency recency;
    if (!restorer->storage->recency(checkpoint, restorer->likely_lines, &recency))
        return;
    for (size_t i = 0; i < rig->count; i++)
        while (!simulator_rebuild(rig->simulators[i], &recency)) {
            INVARIANT(recency.partial);
            recency_free(&recency);
            restorer->storage->recency(checkpoint, UINT64_MAX, &recency);
        }
    recency_free(&recency);
}

static bool warm_and_measure(Rig *rig, Region region, uint64_t window, const WarmPlan *plan,
                             double *rows)
{
    uint64_t warmup = min_u64(window, region.warmup);
    bool rehearses =
        plan->mode != WARM_STALE && warmup >= REHEARSAL_LEAST_WARMUP && warmup < region.start;
    Rehearsal rehearsal;
    if (rehearses)
        rehearsal_begin(&rehearsal, rig, region.start, warmup);
    rig_approach(rig, region.start, window, plan->detailed);
    if (rehearses)
        rehearsal_enter_region(&rehearsal);
    bool whole =
        rig->position == region.start && rig_measure(rig, region.length, rows) == region.length;
    if (rehearses)
        rehearsal_end(&rehearsal, rows);
    return whole;
}

static ChunkReader begin(Restorer *restorer, const void *checkpoint, Region region,
                         const WarmPlan *plan, Rig *rig)
{
    ChunkReader state = restore(restorer, checkpoint, region, rig);
    state_reduction_forget(rig, plan);
    /* At the run's start, empty tables are the truth. */
    if (rig->position == 0 && plan->mode != WARM_STALE)
        rig_for_each(rig, simulator_mark_warm);
    else if (plan->mode == WARM_RECENCY)
        rebuild(restorer, checkpoint, rig);
    return state;
}

void restored_warm(Restorer *restorer, const void *checkpoint, Region region, const WarmPlan *plan,
                   Rig *rig)
{
    ChunkReader state = begin(restorer, checkpoint, region, plan, rig);
    rig_approach(rig, region.start, plan->window, plan->detailed);
    release(restorer, rig, state);
    rig->source = NULL;
}

bool restored_measure(Restorer *restorer, const void *checkpoint, Region region,
                      const WarmPlan *plan, Rig *rig, double *rows)
{
    uint64_t window = plan->mode == WARM_ADAPTIVE
                          ? adapted_window(restorer, checkpoint, region, plan->window, rig)
                          : plan->window;
    ChunkReader state = begin(restorer, checkpoint, region, plan, rig);
    bool whole = warm_and_measure(rig, region, window, plan, rows);
    release(restorer, rig, state);
    return whole;
}

void restorer_free(Restorer *restorer)
{
    if (restorer->used)
        restorer->used->close(restorer->used);
    restorer->used = NULL;
}
