/* Draws many samples from a population whose every interval is known, through the code that the
 * tools use, and prints how far the estimates err and how often their intervals cover the truth. */
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/options.h"
#include "common/sampling/stats/observations.h"
#include "common/sampling/stats/simple_designs.h"
#include "common/sampling/stats/simpoints.h"
#include "common/sampling/stats/stratified.h"
#include "common/sampling/stats/target.h"
#include "formats/foreign/results_table.h"
#include "formats/kinds/clusterings.h"

static const double CONFIDENCE = 0.95;
enum { DRAWS_PER_STRATA = 100 };

typedef struct {
    int method;
    uint64_t size, seeds;
    double target;
    uint64_t intervals; /* to merge the run's into; 0 to leave them */
    const char *guide;
    bool misses;
} Plan;

/* A ratio of two columns' totals, and how its estimates have fared. */
typedef struct {
    char *name;
    size_t machines[2], columns[2]; /* above and below */
    bool targeted;
    double truth, errors, worst, widths, intervals, covered, on_target;
} Score;

typedef struct {
    Plan plan;
    Results truth, guide;
    Score *scores;
    size_t score_count, capacity;
    double points;
} Trial;

static double column_total(const MachineResults *machine, size_t column)
{
    return rows_sum(machine, (RowRange){0, machine->row_count}, column);
}

static void add_score(Trial *trial, char *name, size_t above, const char *y, size_t below,
                      const char *x)
{
    const MachineResults *machines = trial->truth.machines;
    Score score = {
        name,
        {above, below},
        {names_find(&machines[above].columns, y), names_find(&machines[below].columns, x)},
        .targeted = strcmp(y, "cycles") == 0};
    if (score.columns[0] == NAME_ABSENT || score.columns[1] == NAME_ABSENT)
        fail(NULL, "the table lacks %s or %s", y, x);
    score.truth = column_total(&machines[above], score.columns[0]) /
                  column_total(&machines[below], score.columns[1]);
    GROW(trial->scores, trial->capacity, trial->score_count + 1);
    trial->scores[trial->score_count++] = score;
}

static void choose_scores(Trial *trial)
{
    for (size_t m = 0; m < trial->truth.machine_count; m++) {
        const char *name = trial->truth.machines[m].name;
        add_score(trial, xasprintf("cpi:%s", name), m, "cycles", m, "instructions");
        if (m > 0)
            add_score(trial, xasprintf("speedup:%s", name), 0, "cycles", m, "cycles");
        if (trial->plan.misses) {
            add_score(trial, xasprintf("l1d:%s", name), m, "l1d.misses", m, "l1d.accesses");
            add_score(trial, xasprintf("l2:%s", name), m, "l2.misses", m, "l2.accesses");
            add_score(trial, xasprintf("branch:%s", name), m, "branch.misses", m,
                      "branch.accesses");
        }
    }
}

static Estimate estimate_of(const Observations *observations, const Score *score)
{
    double *y = observed_counts(observations, score->machines[0], score->columns[0]);
    double *x = observed_counts(observations, score->machines[1], score->columns[1]);
    Estimate estimate = survey_ratio(&observations->design, y, x, CONFIDENCE);
    free(x);
    free(y);
    return estimate;
}

static void record(Score *score, Estimate estimate, double target)
{
    double error = fabs(estimate.value / score->truth - 1);
    score->errors += error;
    score->worst = fmax(score->worst, error);
    score->on_target += error <= target;
    if (!estimate_has_interval(estimate))
        return;
    score->intervals++;
    score->widths += (estimate.high - estimate.low) / 2 / score->truth;
    score->covered += estimate.low <= score->truth && score->truth <= estimate.high;
}

static Sample draw_plainly(const Plan *plan, const Population *population,
                           const Clusterings *clusterings, uint64_t size, uint64_t seed)
{
    if (plan->method != METHOD_SIMPOINT)
        return sample_simply(population, (Method)plan->method, size, 1, seed);
    ClusterScore *scores = scores_by_bic(clusterings);
    size_t chosen = scores_choose(scores, clusterings->tried_count, 0.9);
    free(scores);
    return sample_of_centres(population, &clusterings->space, &clusterings->tried[chosen], false);
}

/* Returns the size of the next round, or 0 once the sample is final and has been scored. */
static uint64_t judge(Trial *trial, const Population *population, const Sample *sample)
{
    Observations observations = observations_match(population, sample, &trial->truth);
    if (observations.fault_count)
        fail(NULL, "%s", fault_describe(observations.faults));
    Target target = target_new(&observations.design, trial->plan.target, CONFIDENCE);
    for (size_t i = 0; i < trial->score_count && target.error > 0; i++)
        if (trial->scores[i].targeted)
            target_require(&target, estimate_of(&observations, &trial->scores[i]));
    for (size_t i = 0; i < trial->score_count && target.met; i++)
        record(&trial->scores[i], estimate_of(&observations, &trial->scores[i]), target.error);
    trial->points += target.met ? (double)sample->point_count : 0;
    observations_free(&observations);
    return target.met ? 0 : target_next_size(&target, population, sample);
}

static void follow_stratified(Trial *trial, const StrataSpace *space, const Strata *first,
                              uint64_t seed)
{
    Sample sample = sample_stratified(space, first, seed);
    for (uint64_t size; (size = judge(trial, space->population, &sample));) {
        Strata strata = strata_refine(space, &sample, size);
        sample_free(&sample);
        sample = sample_stratified(space, &strata, seed);
        sample.first_size = first->draws;
        strata_free(&strata);
    }
    sample_free(&sample);
}

/* Forming strata costs more than all else, so DRAWS_PER_STRATA samples share theirs. */
static void draw_stratified(Trial *trial, const Population *population, const Space *profile,
                            uint64_t first_seed, uint64_t stride)
{
    const Plan *plan = &trial->plan;
    Guide guide = plan->guide ? guide_from(population, &trial->guide, plan->guide) : (Guide){0};
    StrataSpace space = strata_space(population, profile, &guide);
    Strata strata = {0};
    for (uint64_t seed = first_seed; seed <= plan->seeds; seed += stride) {
        if ((seed - 1) / stride % DRAWS_PER_STRATA == 0) {
            strata_free(&strata);
            strata = strata_new(&space, plan->size, seed, 1);
        }
        follow_stratified(trial, &space, &strata, seed);
    }
    strata_free(&strata);
    strata_space_free(&space);
    guide_free(&guide);
}

/* Counts add up, so a small population can be made of a large one without simulating it again. */
static void merge_rows(Results *results, uint64_t factor)
{
    for (MachineResults *machine = results->machines;
         machine < results->machines + results->machine_count; machine++) {
        size_t count = (machine->row_count + factor - 1) / factor;
        for (size_t row = 0; row < count; row++) {
            RowRange rows = {row * factor, min_u64(factor, machine->row_count - row * factor)};
            for (size_t column = 0; column < machine->columns.count; column++)
                results_row(machine, row)[column] = rows_sum(machine, rows, column);
        }
        for (size_t row = count; machine->places && row < machine->row_count; row++)
            free(machine->places[row]);
        machine->row_count = count;
    }
}

static void merge_intervals(Population *population, Space *space, uint64_t factor)
{
    Population merged = {.interval_length = population->interval_length * factor};
    for (uint64_t first = 0; first < population->intervals; first += factor) {
        uint64_t length = population_length(population, first, factor);
        for (size_t d = 0; d < space->dimensions; d++) {
            double sum = 0;
            for (uint64_t i = first; i < min_u64(first + factor, population->intervals); i++)
                sum += space_row(space, i)[d] * (double)population_length(population, i, 1);
            space_row(space, merged.intervals)[d] = (float)(sum / (double)length);
        }
        population_append(&merged, length);
    }
    space->count = merged.intervals;
    population_free(population);
    *population = merged;
}

/* Several files are one run under several projections, and share the seeds between them. */
static void run_seeds(Trial *trial, const char *path, uint64_t factor, uint64_t first_seed,
                      uint64_t stride)
{
    const Plan *plan = &trial->plan;
    Study study = {0};
    Clusterings clusterings = {0};
    StreamReader *reader = stream_open(input_open(path));
    stream_require(reader, KIND_BIT(STREAM_CLUSTERINGS));
    study_read_run(reader, &study);
    clusterings_read(reader, &study, NULL, &clusterings);
    stream_close(reader);
    if (factor > 1)
        merge_intervals(&study.population, &clusterings.space, factor);
    if (plan->method == METHOD_STRATIFIED)
        draw_stratified(trial, &study.population, &clusterings.space, first_seed, stride);
    for (uint64_t seed = first_seed; seed <= plan->seeds && plan->method != METHOD_STRATIFIED;
         seed += stride) {
        for (uint64_t size = plan->size; size;) {
            Sample sample = draw_plainly(plan, &study.population, &clusterings, size, seed);
            size = judge(trial, &study.population, &sample);
            sample_free(&sample);
        }
    }
    clusterings_free(&clusterings);
    study_free(&study);
}

static void read_table(const char *path, Results *results)
{
    Input *table = input_open(path);
    results_table_read(table, results);
    input_close(table);
}

int main(int argc, char **argv)
{
    Trial trial = {
        .plan = {.method = METHOD_STRATIFIED, .size = SAMPLE_DEFAULT_SIZE, .seeds = 1000}};
    Plan *plan = &trial.plan;
    const Option options[] = {
        {"method", 0, "METHOD", "the design", .choice = &plan->method, .choices = method_names},
        {"size", 'n', "N", "of each sample's first round", .count = &plan->size, .min = 2},
        {"seeds", 0, "N", "how many samples to draw", .count = &plan->seeds, .min = 1},
        {"guide", 0, "TABLE", "of every interval", .text = &plan->guide},
        {"intervals", 0, "N", "merge the run's into about N", .count = &plan->intervals, .min = 1},
        {"misses", 0, NULL, "also score miss rates", .flag = &plan->misses},
        {"target-error", 0, "E", "extend each sample to this", .fraction = &plan->target},
        {0}};
    Operands operands = options_parse(
        &(Command){"sampling", "[OPTION]... TABLE CLUSTERINGS...",
                   "For each figure, print its mean and worst error, coverage, mean half-width and "
                   "share on target, in percent, and the mean number of points.",
                   options},
        argc, argv);
    if (operands.file_count < 2)
        fail_usage("name a table and at least one stream of clusterings");
    read_table(operands.files[0], &trial.truth);
    if (plan->guide)
        read_table(plan->guide, &trial.guide);
    uint64_t factor =
        plan->intervals ? max_u64(trial.truth.machines->row_count / plan->intervals, 1) : 1;
    merge_rows(&trial.truth, factor);
    merge_rows(&trial.guide, factor);
    choose_scores(&trial);
    for (size_t i = 1; i < operands.file_count; i++)
        run_seeds(&trial, operands.files[i], factor, i, operands.file_count - 1);
    double seeds = (double)plan->seeds;
    for (Score *score = trial.scores; score < trial.scores + trial.score_count; score++) {
        double intervals = fmax(score->intervals, 1);
        printf("%s %.3f %.2f %.1f %.2f %.1f %.0f\n", score->name, 100 * score->errors / seeds,
               100 * score->worst, 100 * score->covered / intervals,
               100 * score->widths / intervals, 100 * score->on_target / seeds,
               trial.points / seeds);
        free(score->name);
    }
    free(trial.scores);
    results_free(&trial.truth);
    results_free(&trial.guide);
    return 0;
}
