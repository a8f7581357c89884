/* Properties of the sampling designs, on a made-up run of three phases. */
#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/sampling/stats/observations.h"
#include "common/sampling/stats/pilot.h"
#include "common/sampling/stats/simple_designs.h"
#include "common/sampling/stats/simpoints.h"
#include "common/sampling/stats/stratified.h"
#include "tests/support/check.h"

enum { INTERVALS = 300, LENGTH = 1000, DIMENSIONS = 2, PHASES = 3 };

typedef struct {
    Population population;
    Space space;
    Clustering phases;
    Results results;
    Guide guide;
    double cpis[INTERVALS], cpi;
    float coordinates[INTERVALS * DIMENSIONS];
    uint32_t labels[INTERVALS];
    double centres[PHASES * DIMENSIONS];
} Run;

/* Phases 0 and 1 alternate in the first third, and phase 2 takes the rest. */
static Run *run_new(void)
{
    Run *run = xcalloc(1, sizeof *run);
    run->population = (Population){.interval_length = LENGTH};
    run->space = (Space){.count = INTERVALS,
                         .dimensions = DIMENSIONS,
                         .code_dimensions = DIMENSIONS,
                         .coordinates = run->coordinates};
    run->phases = (Clustering){.k = PHASES, .labels = run->labels, .centres = run->centres};
    MachineResults *machine = results_add_machine(&run->results, "m");
    names_add(&machine->columns, "instructions");
    names_add(&machine->columns, "cycles");
    Rng rng = rng_seeded(1, 0);
    for (size_t i = 0; i < INTERVALS; i++) {
        uint32_t phase = run->labels[i] = i < INTERVALS / 3 ? i % 2 : 2;
        run->centres[phase * DIMENSIONS] = 10 * phase;
        run->coordinates[i * DIMENSIONS] = (float)(10 * phase);
        run->coordinates[i * DIMENSIONS + 1] = (float)(0.1 + rng_unit(&rng));
        run->cpis[i] = 1 + phase - 0.3 * log(1 - rng_unit(&rng));
        run->cpi += run->cpis[i] / INTERVALS;
        population_append(&run->population, LENGTH);
        double *row = results_add_row(machine, i);
        row[0] = LENGTH;
        row[1] = LENGTH * run->cpis[i];
    }
    return run;
}

static void run_free(Run *run)
{
    results_free(&run->results);
    free(run);
}

/* A stratified sample extends `earlier`, if there is one. */
static Sample draw(const Run *run, Method method, uint64_t size, const Sample *earlier,
                   uint64_t seed)
{
    if (method != METHOD_STRATIFIED)
        return sample_simply(&run->population, method, size, 1, seed);
    StrataSpace space = strata_space(&run->population, &run->space, &run->guide);
    Strata strata =
        earlier ? strata_refine(&space, earlier, size) : strata_new(&space, size, seed, 1);
    Sample sample = sample_stratified(&space, &strata, seed);
    strata_free(&strata);
    strata_space_free(&space);
    return sample;
}

static Estimate estimate_cpi(const Run *run, const Sample *sample)
{
    Observations observations = observations_match(&run->population, sample, &run->results);
    double *y = observed_counts(&observations, 0, 1), *x = observed_counts(&observations, 0, 0);
    Estimate cpi = survey_ratio(&observations.design, y, x, 0.95);
    free(x);
    free(y);
    observations_free(&observations);
    return cpi;
}

static const Method RANDOM_DESIGNS[] = {METHOD_STRATIFIED, METHOD_RANDOM, METHOD_SECTIONS,
                                        METHOD_SYSTEMATIC};

TEST(every_size_is_met_with_distinct_points_that_weigh_one)
{
    Run *run = run_new();
    for (size_t d = 0; d < COUNT_OF(RANDOM_DESIGNS); d++) {
        for (uint64_t size = 2; size < INTERVALS + 60; size += 1 + size / 5) {
            Sample sample = draw(run, RANDOM_DESIGNS[d], size, NULL, size);
            CHECK_EQ(sample.point_count, size < INTERVALS ? size : INTERVALS);
            double weight = 0;
            for (size_t i = 0; i < sample.point_count; i++) {
                CHECK(i == 0 || sample.points[i].interval > sample.points[i - 1].interval);
                weight += sample.points[i].weight;
            }
            CHECK_NEAR(weight, 1, 1e-9);
            CHECK(estimate_has_interval(estimate_cpi(run, &sample)));
            sample_free(&sample);
        }
    }
    run_free(run);
}

TEST(estimates_are_unbiased_and_their_intervals_cover)
{
    enum { SEEDS = 400 };
    Run *run = run_new();
    for (size_t d = 0; d < COUNT_OF(RANDOM_DESIGNS); d++) {
        double sum = 0, squares = 0, covered = 0;
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            Sample sample = draw(run, RANDOM_DESIGNS[d], 41, NULL, seed);
            Estimate cpi = estimate_cpi(run, &sample);
            sum += cpi.value - run->cpi;
            squares += pow(cpi.value - run->cpi, 2);
            covered += cpi.low <= run->cpi && run->cpi <= cpi.high;
            sample_free(&sample);
        }
        const char *name = method_names[RANDOM_DESIGNS[d]];
        CHECK_THAT(fabs(sum) < 4 * sqrt(squares), "%s is biased", name);
        CHECK_THAT(covered >= 0.92 * SEEDS, "%s covers %.0f times", name, covered);
    }
    run_free(run);
}

typedef struct {
    double error, covered; /* the mean, relative to the truth, and the share */
} Outcome;

static Outcome outcome_of(const Run *run, uint64_t size, uint64_t final_size)
{
    enum { SEEDS = 200 };
    Outcome outcome = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        Sample first = draw(run, METHOD_STRATIFIED, size, NULL, seed), second = {0};
        if (final_size > size)
            second = draw(run, METHOD_STRATIFIED, final_size, &first, seed);
        Estimate cpi = estimate_cpi(run, final_size > size ? &second : &first);
        outcome.error += fabs(cpi.value / run->cpi - 1) / SEEDS;
        outcome.covered += (double)(cpi.low <= run->cpi && run->cpi <= cpi.high) / SEEDS;
        sample_free(&first);
        sample_free(&second);
    }
    return outcome;
}

TEST(a_good_guide_cuts_the_error_and_a_bad_one_costs_no_coverage)
{
    Run *run = run_new();
    double costs[INTERVALS], unguided = outcome_of(run, 20, 20).error;
    run->guide = (Guide){.machine_count = 1, .costs = costs};
    Rng rng = rng_seeded(3, 0);
    for (size_t i = 0; i < INTERVALS; i++)
        costs[i] = (0.7 * run->cpis[i] + 0.5) * (1 + 0.02 * rng_unit(&rng)) / run->cpi;
    Outcome good = outcome_of(run, 20, 20);
    CHECK(good.error < unguided / 5 && good.covered >= 0.92);
    for (size_t i = 0; i < INTERVALS; i++)
        costs[i] = -log(1 - rng_unit(&rng));
    CHECK(outcome_of(run, 20, 20).covered >= 0.92);
    run_free(run);
}

TEST(extended_samples_and_those_of_most_of_the_run_cover)
{
    Run *run = run_new();
    CHECK(outcome_of(run, 20, 50).covered >= 0.92);
    CHECK(outcome_of(run, 30, 200).covered >= 0.92);
    run_free(run);
}

/* They lie so near their phase that k-means gives them no cluster. */
TEST(rare_slow_intervals_are_met)
{
    static const size_t RARE[] = {130, 180, 240};
    Run *run = run_new();
    for (size_t i = 0; i < INTERVALS; i++)
        run->coordinates[i * DIMENSIONS] += (float)(i >= 100 && i % 3 == 1) * 10;
    for (size_t r = 0; r < COUNT_OF(RARE); r++)
        run->coordinates[RARE[r] * DIMENSIONS + 1] = 2.5F;
    for (uint64_t seed = 0; seed < 20; seed++) {
        Sample sample = draw(run, METHOD_STRATIFIED, 14, NULL, seed);
        size_t met = 0;
        for (size_t r = 0; r < COUNT_OF(RARE); r++)
            met += sample_find(&sample, RARE[r]) != NULL;
        CHECK(met >= 2);
        sample_free(&sample);
    }
    run_free(run);
}

TEST(spread_draws_give_every_member_the_same_chance)
{
    enum { MEMBERS = 23, DRAWS = 5, SEEDS = 5000 };
    Run *run = run_new();
    double times[MEMBERS] = {0}, chance = (double)DRAWS / MEMBERS;
    Keyed members[MEMBERS];
    for (size_t i = 0; i < MEMBERS; i++)
        members[i].index = i;
    Cell cell = {.members = members, .count = MEMBERS, .draws = DRAWS};
    cell_halve(&run->space, &cell);
    Rng rng = rng_seeded(1, 0);
    for (int repeat = 0; repeat < SEEDS; repeat++) {
        uint64_t drawn[DRAWS];
        cell_draw(&cell, &rng, drawn);
        size_t odd = 0;
        for (size_t i = 0; i < DRAWS; i++) {
            times[drawn[i]]++;
            odd += drawn[i] % 2;
        }
        CHECK(odd == 2 || odd == 3); /* the two phases' shares, rounded */
    }
    for (size_t i = 0; i < MEMBERS; i++)
        CHECK_NEAR(times[i], SEEDS * chance, 4 * sqrt(SEEDS * chance * (1 - chance)));
    run_free(run);
}

TEST(an_extended_sample_keeps_every_earlier_point)
{
    Run *run = run_new();
    for (uint64_t seed = 0; seed < 20; seed++) {
        Method method = seed % 2 ? METHOD_RANDOM : METHOD_STRATIFIED;
        Sample before = draw(run, method, 12, NULL, seed);
        for (uint64_t size = 13; size <= INTERVALS; size += size / 2) {
            Sample after = draw(run, method, size, &before, seed);
            CHECK(sample_set_earlier(&after, &before));
            CHECK_EQ(after.earlier_count, before.point_count + before.earlier_count);
            CHECK(sample_extends(&after, &before) && !sample_extends(&before, &after));
            sample_free(&before);
            before = after;
        }
        sample_free(&before);
    }
    run_free(run);
}

TEST(the_smallest_k_at_the_threshold_is_chosen)
{
    ClusterScore scores[] = {{1, -100}, {2, -25}, {3, -15}, {4, 0}, {5, -5}};
    CHECK_EQ(scores_choose(scores, 5, 0.7), 1);
    CHECK_EQ(scores_choose(scores, 5, 0.8), 2);
    CHECK_EQ(scores_choose(scores, 5, 1), 3);
    scores[2].score = scores[4].score = INFINITY;
    CHECK_EQ(scores_choose(scores, 5, 0.9), 2);
}

TEST(a_late_cluster_lowers_a_score_of_either_sign)
{
    Run *run = run_new();
    Clustering tried[] = {run->phases, run->phases};
    tried[0].bic = 300;
    tried[1].bic = -300;
    ClusterScore *scores =
        scores_by_earliness(&(Clusterings){run->space, tried, 2}, &run->population, 10);
    CHECK_NEAR(scores[0].score, 290, 1e-9);
    CHECK_NEAR(scores[1].score, -310, 1e-9);
    free(scores);
    run_free(run);
}

static void set_distance(Run *run, size_t interval, float distance)
{
    run->coordinates[interval * DIMENSIONS + 1] = distance;
}

TEST(early_points_stop_at_the_first_central_interval_of_the_last_cluster)
{
    Run *run = run_new();
    /* The closest 1% of phase 2's 200 intervals are 290 and 150. */
    set_distance(run, 290, 0.01F);
    set_distance(run, 150, 0.02F);
    set_distance(run, 110, 0.03F);
    set_distance(run, 40, 0.02F);
    set_distance(run, 7, 0.02F);
    run->labels[200] = 0;
    run->coordinates[200 * DIMENSIONS] = 0;
    set_distance(run, 200, 0);
    run->labels[98] = 2;
    run->coordinates[98 * DIMENSIONS] = 20;
    Sample plain = sample_of_centres(&run->population, &run->space, &run->phases, false);
    Sample early = sample_of_centres(&run->population, &run->space, &run->phases, true);
    CHECK(sample_find(&plain, 7) && sample_find(&plain, 200) && sample_find(&plain, 290));
    CHECK(sample_find(&early, 7) && sample_find(&early, 40) && sample_find(&early, 150));
    CHECK_NEAR(sample_find(&early, 150)->weight, 2.0 / 3, 1e-12);
    sample_free(&plain);
    sample_free(&early);
    run_free(run);
}

TEST(the_pilots_bound_is_the_limit_of_perelmans_bootstrap)
{
    enum { REPEATS = 40000 };
    Run *run = run_new();
    Rng rng = rng_seeded(2, 0);
    double squares = 0;
    for (int i = 0; i < REPEATS; i++) {
        double cpi = run->cpis[2 * rng_below(&rng, 50)] / 6 +
                     run->cpis[2 * rng_below(&rng, 50) + 1] / 6 +
                     run->cpis[100 + rng_below(&rng, 200)] * 2 / 3;
        squares += pow(cpi / run->cpi - 1, 2);
    }
    Pilot pilot = pilot_new(&run->population, INTERVALS, 1);
    PilotBound bound = pilot_bound(&pilot, &run->phases, run->results.machines, "pilot");
    CHECK_NEAR(bound.cpi, run->cpi, 1e-12);
    CHECK_NEAR(bound.deviation / sqrt(squares / REPEATS), 1, 0.03);
    pilot_free(&pilot);
    run_free(run);
}

TEST(candidates_share_their_pilot_points)
{
    Run *run = run_new();
    Clustering single = {.k = 1, .labels = (uint32_t[INTERVALS]){0}};
    Pilot pilot = pilot_new(&run->population, 10, 1);
    Sample sample = pilot_sample(&pilot, (const Clustering *[]){&single, &run->phases}, 2);
    CHECK_EQ(sample.point_count, PHASES * 10);
    sample_free(&sample);
    pilot_free(&pilot);
    run_free(run);
}
