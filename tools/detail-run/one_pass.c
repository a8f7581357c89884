/* The passes over a whole run: every interval, given points, or units drawn to a budget. */
#include "common/model/one_pass/one_pass.h"

#include <inttypes.h>

#include "common/base/diag.h"
#include "common/model/warmup/state_reduction.h"
#include "common/model/warmup/warmth.h"
#include "tools/detail-run/pass.h"

void run_full(const Job *job)
{
    Pass pass;
    pass_begin(&pass, job, PASS_ANY_RECORDING, 0);
    for (uint64_t interval = 0; !pass.rig.ended; interval++)
        pass_measure(&pass, interval, pass.interval_length);
    pass_end_with_all(&pass);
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
        state_reduction_approach(&pass.rig, &job->warm, start);
        if (pass_measure(&pass, point->interval, length) != length)
            fail(study->label, "the run ends within interval %" PRIu64 "; profile it again",
                 point->interval);
    }
    pass_end(&pass);
}

static void draw(void *pass, double units)
{
    pass_draw(pass, units);
}

void run_to_budget(const Job *job)
{
    Pass pass;
    pass_begin(&pass, job, PASS_ANY_RECORDING, WARMTH_STEP);
    OnePass sampling = {.rig = &pass.rig,
                        .unit_length = pass.interval_length,
                        .longest_run = POPULATION_MAX_INSTRUCTIONS,
                        .budget = job->budget,
                        .seed = job->seed,
                        .context = &pass,
                        .measure = draw};
    if (job->method == METHOD_TRANSPARENT)
        transparent_sampling(&sampling, job->warm.mode);
    else
        periodic_sampling(&sampling, &job->warm,
                          job->method == METHOD_SECTIONS     ? SPACING_SECTIONS
                          : job->method == METHOD_SYSTEMATIC ? SPACING_SYSTEMATIC
                                                             : SPACING_RANDOM);
    pass_end_with_drawn(&pass, job->method);
}
