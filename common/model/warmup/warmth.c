#include "common/model/warmup/warmth.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { ACCESSES_PER_UNWARMED = 1000, RING = WARMTH_WINDOW_STEPS + 1 };

void warmth_init(Warmth *watch, Rig *rig)
{
    *watch = (Warmth){.rig = rig};
    watch->readings = xcalloc(RING * rig->count * simulator_counter_count(), sizeof(uint64_t));
}

void warmth_free(Warmth *watch)
{
    free(watch->readings);
}

static uint64_t *reading(const Warmth *watch, uint64_t step, size_t machine)
{
    return watch->readings +
           (step % RING * watch->rig->count + machine) * simulator_counter_count();
}

static void take_readings(const Warmth *watch)
{
    for (size_t i = 0; i < watch->rig->count; i++)
        simulator_read(watch->rig->simulators[i], reading(watch, watch->steps, i));
}

void warmth_restart(Warmth *watch)
{
    watch->origin = watch->rig->position;
    watch->steps = watch->needed = 0;
    watch->reached = false;
    take_readings(watch);
}

static bool window_is_warm(const Warmth *watch)
{
    uint64_t oldest = watch->steps - min_u64(watch->steps, WARMTH_WINDOW_STEPS);
    for (size_t i = 0; i < watch->rig->count; i++) {
        const uint64_t *then = reading(watch, oldest, i), *now = reading(watch, watch->steps, i);
        for (size_t t = 0; t < simulator_table_count(); t++) {
            SimulatedTable table = simulator_table(t);
            if ((now[table.unwarmed] - then[table.unwarmed]) * ACCESSES_PER_UNWARMED >
                now[table.accesses] - then[table.accesses])
                return false;
        }
    }
    return true;
}

void warmth_seek(Warmth *watch, Pace pace, uint64_t position)
{
    Rig *rig = watch->rig;
    while (!watch->reached && !rig->ended && rig->position < position) {
        /* A measurement may have carried the rig past the step's end: the step is then longer. */
        uint64_t step_end = watch->origin + watch->needed + WARMTH_STEP;
        rig_advance(rig, pace, min_u64(step_end, position));
        if (rig->position < step_end)
            break;
        watch->steps++;
        watch->needed = rig->position - watch->origin;
        take_readings(watch);
        watch->reached = window_is_warm(watch);
    }
}
