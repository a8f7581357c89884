/* The passes whose warm-up is fixed: every interval, given points, or units drawn to a budget. */
#include <inttypes.h>
#include <math.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/base/rng.h"
#include "tools/detail-run/pass.h"
#include "tools/detail-run/warmth.h"

void run_full(const Job *job)
{
    Pass pass;
    pass_begin(&pass, job, PASS_ANY_RECORDING, 0);
    for (uint64_t interval = 0; !pass.rig.ended; interval++)
        pass_measure(&pass, interval, pass.interval_length);
    pass_end_with_all(&pass);
}

static void approach(Pass *pass, uint64_t start)
{
    const Job *job = pass->job;
    if (job->warm != WARM_STALE && job->warm != WARM_CONTINUOUS &&
        (start - pass->rig.position > job->window || job->warm == WARM_COLD))
        rig_for_each(&pass->rig, simulator_reset);
    rig_approach(&pass->rig, start, job->window, job->detailed_warmup);
}

void run_points(const Job *job)
{
    Pass pass;
    pass_begin(&pass, job, KIND_BIT(STREAM_POINTS), 0);
    const Study *study = &pass.study;
    for (size_t i = 0; i < study->sample.point_count; i++) {
        const Point *point = &study->sample.points[i];
        uint64_t start = population_start(&study->population, point->interval);
        uint64_t length = population_length(&study->population, point->interval, point->span);
        if (start < pass.rig.position)
            fail(study->label,
                 "the region at interval %" PRIu64 " overlaps the one before, which "
                 "one pass cannot measure; use checkpoints",
                 point->interval);
        approach(&pass, start);
        if (pass_measure(&pass, point->interval, length) != length)
            fail(study->label, "the run ends within interval %" PRIu64 "; profile it again",
                 point->interval);
    }
    pass_end(&pass);
}

/* Intervals passed over before the next unit, when each is drawn with probability 1 / period. */
static uint64_t random_gap(Rng *rng, double period)
{
    return period <= 1 ? 0 : (uint64_t)(log1p(-rng_unit(rng)) / log1p(-1 / period));
}

void run_periodic(const Job *job)
{
    Pass pass;
    pass_begin(&pass, job, PASS_ANY_RECORDING, WARMTH_STEP);
    uint64_t length = pass.interval_length, last = POPULATION_MAX_INSTRUCTIONS / length;
    double cost = 1 + (double)job->detailed_warmup / (double)length;
    double period = fmin(cost / job->budget, 1e15);
    uint64_t step = (uint64_t)llround(period);
    bool systematic = job->method == METHOD_SYSTEMATIC;
    Rng rng = rng_seeded(job->seed, 0);
    uint64_t unit = systematic ? rng_below(&rng, step) : random_gap(&rng, period);
    while (!pass.rig.ended) {
        approach(&pass, min_u64(unit, last) * length);
        pass_draw(&pass, period);
        unit += systematic ? step : 1 + random_gap(&rng, period);
    }
    pass_end_with_drawn(&pass, job->method);
}
