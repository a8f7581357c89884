#include "common/model/warmup/restored.h"

#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/model/warmup/state_reduction.h"
#include "common/model/warmup/warmth.h"

/* Lines fall unevenly on the sets, so the last to fill needs several times the capacity. */
enum { FILLING_FACTOR = 4 };

uint64_t restored_likely_lines(const Machine *machines, size_t count)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        const MemoryConfig *memory = &machines[i].memory;
        largest =
            max_u64(max_u64(largest, memory->l1d.size), max_u64(memory->l2.size, memory->l3.size));
    }
    return FILLING_FACTOR * largest / RECENCY_LINE_BYTES;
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

bool restored_measure(Restorer *restorer, const void *checkpoint, Region region,
                      const WarmPlan *plan, Rig *rig, double *rows)
{
    uint64_t window = plan->mode == WARM_ADAPTIVE
                          ? adapted_window(restorer, checkpoint, region, plan->window, rig)
                          : plan->window;
    ChunkReader state = restore(restorer, checkpoint, region, rig);
    state_reduction_forget(rig, plan);
    /* At the run's start, empty tables are the truth. */
    if (rig->position == 0 && plan->mode != WARM_STALE)
        rig_for_each(rig, simulator_mark_warm);
    else if (plan->mode == WARM_RECENCY)
        rebuild(restorer, checkpoint, rig);
    rig_approach(rig, region.start, window, plan->detailed);
    bool whole =
        rig->position == region.start && rig_measure(rig, region.length, rows) == region.length;
    release(restorer, rig, state);
    return whole;
}

void restorer_free(Restorer *restorer)
{
    if (restorer->used)
        restorer->used->close(restorer->used);
    restorer->used = NULL;
}
