/* Transparent Sampling (Khan et al., 2010): one pass, to a budget, with a warm-up that adapts.
 *
 * The run is cut into sections of (W + 1) / F intervals as it goes, and one unit is drawn from
 * each. Every interval thus has the paper's probability, F / (W + 1), but the number of units does
 * not vary by chance, which is what keeps a short run to its budget. phasekit-warmup(7) has the
 * rest. */
#include <math.h>

#include "common/base/number.h"
#include "common/base/rng.h"
#include "common/model/one_pass/one_pass.h"
#include "common/model/warmup/warmth.h"

/* The run may end in any section, paid for or not. Sections therefore grow only to this share of
 * the run so far, and spending may lead the budget only by so much: together, under 20%. */
#define LONGEST_SECTION_SHARE 0.125
#define SPENDING_LEAD 1.04
/* Overspending and underspending are made good over about this many sections. */
#define FEEDBACK_SECTIONS 2.0
/* A table that meets new lines for ever never warms up, and must not keep the JIT from running. */
#define LONGEST_WARMUP UINT64_C(100000000)

/* All lengths and positions are in instructions. */
typedef struct {
    const OnePass *pass;
    Warmth watch;
    Rng rng;
    double warmup_total, warmups; /* the observations behind the average */
    uint64_t longest_warmup;
    uint64_t section_start, section_end;
} Sampler;

static uint64_t average_warmup(const Sampler *sampler)
{
    if (sampler->warmups == 0)
        return (uint64_t)WARMTH_WINDOW_STEPS * WARMTH_STEP;
    return (uint64_t)ceil(sampler->warmup_total / sampler->warmups);
}

static void next_section(Sampler *sampler)
{
    double budget = sampler->pass->budget, length = (double)sampler->pass->unit_length;
    double start = (double)sampler->section_end;
    double cost = (double)average_warmup(sampler) + length;
    double debt = (double)sampler->pass->rig->detailed - budget * start;
    double wanted = fmax(cost + debt / FEEDBACK_SECTIONS, cost / 2) / budget;
    double first = (WARMTH_WINDOW_STEPS * WARMTH_STEP + length) / budget;
    double section = fmin(wanted, fmax(first, start * LONGEST_SECTION_SHARE));
    section = fmin(section, (double)sampler->pass->longest_run);
    sampler->section_start = sampler->section_end;
    sampler->section_end += (uint64_t)ceil(section / length) * sampler->pass->unit_length;
}

/* How much more may be simulated in detail in this section, after setting `reserve` aside. */
static uint64_t allowance(const Sampler *sampler, uint64_t reserve)
{
    double earned = SPENDING_LEAD * sampler->pass->budget * (double)sampler->section_end;
    return (uint64_t)fmax(earned - (double)sampler->pass->rig->detailed - (double)reserve, 0);
}

/* What the budget cannot pay for in detail is done by functional warming. */
static void seek_threshold(Sampler *sampler, uint64_t reserve, uint64_t limit)
{
    limit = min_u64(limit, sampler->watch.origin + LONGEST_WARMUP);
    uint64_t affordable = sampler->pass->rig->position + allowance(sampler, reserve);
    warmth_seek(&sampler->watch, PACE_DETAIL, min_u64(affordable, limit));
    warmth_seek(&sampler->watch, PACE_WARM, limit);
}

static void warm_through(Sampler *sampler, Pace pace, uint64_t position)
{
    warmth_seek(&sampler->watch, pace, position);
    rig_advance(sampler->pass->rig, pace, position);
}

static void measure(Sampler *sampler)
{
    const OnePass *pass = sampler->pass;
    uint64_t intervals = (sampler->section_end - sampler->section_start) / pass->unit_length;
    pass->measure(pass->context, (double)intervals);
}

/* Returns whether the warm-up starts after a skip: only then does its length tell anything. */
static bool skip_to(Sampler *sampler, uint64_t position)
{
    bool skips = position > sampler->pass->rig->position;
    rig_advance(sampler->pass->rig, PACE_SKIP, position);
    warmth_restart(&sampler->watch);
    return skips;
}

/* A warm-up that was cut short needed more than it got. */
static uint64_t warmup_needed(const Warmth *watch)
{
    return min_u64(watch->reached ? watch->needed : 2 * watch->needed, LONGEST_WARMUP);
}

/* Warms up to `position` with nothing skipped, and meanwhile tries again and again how long
 * warming up would take, so that the longest is known for more than one phase. */
static void calibrate(Sampler *sampler, uint64_t position)
{
    Rig *rig = sampler->pass->rig;
    while (rig->position < position && !rig->ended) {
        rig_for_each(rig, simulator_mark_stale);
        warmth_restart(&sampler->watch);
        warmth_seek(&sampler->watch, PACE_WARM, position);
        sampler->longest_warmup = max_u64(sampler->longest_warmup, warmup_needed(&sampler->watch));
    }
    rig_for_each(rig, simulator_mark_warm);
}

/* The first unit has no average to go by. */
static void sample_first(Sampler *sampler, uint64_t unit)
{
    Rig *rig = sampler->pass->rig;
    uint64_t horizon = min_u64(sampler->section_end, LONGEST_WARMUP);
    uint64_t detailed_from = unit - min_u64(unit, average_warmup(sampler));
    calibrate(sampler, min_u64(detailed_from, horizon));
    rig_approach(rig, unit, LONGEST_WARMUP, unit - detailed_from);
    measure(sampler);
    calibrate(sampler, horizon);
}

/* The unit stays where it was drawn. Running on afterwards only updates the average. */
static bool sample_at(Sampler *sampler, uint64_t unit)
{
    uint64_t affordable = max_u64(allowance(sampler, sampler->pass->unit_length), WARMTH_STEP);
    uint64_t detailed = min_u64(average_warmup(sampler), affordable);
    bool skipped =
        skip_to(sampler, unit - min_u64(unit, max_u64(sampler->longest_warmup, detailed)));
    warm_through(sampler, PACE_WARM, unit - min_u64(unit, detailed));
    warm_through(sampler, PACE_DETAIL, unit);
    measure(sampler);
    if (skipped)
        seek_threshold(sampler, 0, sampler->section_end);
    return skipped;
}

/* The variant without the average: the unit is the first interval after the threshold. */
static bool sample_after_threshold(Sampler *sampler, uint64_t trigger)
{
    uint64_t length = sampler->pass->unit_length, last = sampler->section_end - length;
    bool skipped = skip_to(sampler, trigger);
    seek_threshold(sampler, length, last);
    Rig *rig = sampler->pass->rig;
    rig_advance(rig, PACE_DETAIL, (rig->position + length - 1) / length * length);
    measure(sampler);
    return skipped;
}

static void update_average(Sampler *sampler)
{
    uint64_t needed = warmup_needed(&sampler->watch);
    if (!sampler->watch.reached)
        needed = max_u64(needed, average_warmup(sampler));
    sampler->longest_warmup = max_u64(sampler->longest_warmup, needed);
    sampler->warmup_total += (double)needed;
    sampler->warmups++;
}

void transparent_sampling(const OnePass *pass, WarmMode mode)
{
    Sampler sampler = {.pass = pass, .rng = rng_seeded(pass->seed, 0)};
    warmth_init(&sampler.watch, pass->rig);
    while (!pass->rig->ended) {
        next_section(&sampler);
        uint64_t length = pass->unit_length;
        uint64_t intervals = (sampler.section_end - sampler.section_start) / length;
        uint64_t drawn = sampler.section_start + rng_below(&sampler.rng, intervals) * length;
        bool averages = mode == WARM_ADAPTIVE;
        if (averages && sampler.section_start == 0)
            sample_first(&sampler, drawn);
        else if (averages ? sample_at(&sampler, drawn) : sample_after_threshold(&sampler, drawn))
            update_average(&sampler);
    }
    warmth_free(&sampler.watch);
}
