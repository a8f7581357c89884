#include "tools/detail-run/cores_mix.h"

#include "common/base/alloc.h"
#include "common/sampling/stats/observations.h"
#include "common/sampling/stats/quantile.h"

Mix mix_begin(const Job *job, Names *labels, size_t program_count)
{
    if (program_count > job->cores)
        fail_usage("%zu programs do not fit on --cores %u; give each a core", program_count,
                   (unsigned)job->cores);
    return (Mix){.job = job, .labels = labels};
}

static MixProgram *add_program(Mix *mix, const char *label, uint64_t threads, size_t regions,
                               size_t intervals)
{
    if (threads > 1)
        warn(label, "in a mix, its threads take turns on one core in their recorded order; use "
                    "detail-run --full --cores without --mix to run them side by side");
    MixProgram *program = &mix->programs[names_add(mix->labels, label)];
    *program = (MixProgram){xcalloc(regions, sizeof(MixJob)), regions,
                            xcalloc(intervals, sizeof(size_t)), intervals, 1};
    return program;
}

MixJob *mix_add_whole(Mix *mix, const char *label, uint64_t threads)
{
    return add_program(mix, label, threads, 1, 1)->regions;
}

/* The nearest point of the interval's stratum, or else of any. */
static size_t stand_in_for(const Sample *sample, uint64_t interval)
{
    size_t best = 0;
    uint64_t least = UINT64_MAX;
    for (size_t i = 0; i < sample->point_count; i++) {
        const Point *point = &sample->points[i];
        uint64_t distance =
            point->interval > interval ? point->interval - interval : interval - point->interval;
        if (interval < sample->label_count && sample->labels[interval] != point->stratum)
            distance += POPULATION_MAX_INSTRUCTIONS;
        best = distance < least ? i : best;
        least = distance < least ? distance : least;
    }
    return best;
}

MixJob *mix_add_sampled(Mix *mix, const Study *study)
{
    const Population *population = &study->population;
    mix->studies[mix->labels->count] = study;
    MixProgram *program = add_program(mix, study->label, population->threads,
                                      study->sample.point_count, population->intervals);
    program->interval_length = population->interval_length;
    for (size_t i = 0; i < population->intervals; i++)
        program->stand_ins[i] = stand_in_for(&study->sample, i);
    return program->regions;
}

/* Each point met its own company, so the spread among the points holds that of the company too. */
static double slowdown_error(const Study *study, const MixProgram *program, const RoundCost *rounds)
{
    const double confidence = 0.95;
    Results results = {0};
    MachineResults *table = results_add_machine(&results, "mix");
    size_t instructions = names_add(&table->columns, "instructions");
    size_t cycles = names_add(&table->columns, "cycles");
    size_t alone = names_add(&table->columns, "cycles_alone");
    for (size_t i = 0; i < program->region_count; i++) {
        double *row = results_add_row(table, study->sample.points[i].interval);
        row[instructions] = (double)program->regions[i].measured;
        row[cycles] = (double)rounds[i].counted.values[COUNTER_CYCLES];
        row[alone] = (double)rounds[i].cycles_alone;
    }
    Observations observations = observations_match(&study->population, &study->sample, &results);
    double *y = observed_counts(&observations, 0, cycles);
    double *x = observed_counts(&observations, 0, alone);
    double bound = estimate_bound(survey_ratio(&observations.design, y, x, confidence));
    free(x);
    free(y);
    observations_free(&observations);
    results_free(&results);
    return bound / normal_multiplier(confidence);
}

static MixCost weigh(const Study *study, const MixProgram *program, const RoundCost *rounds)
{
    MixCost cost = {.slowdown_error = study ? slowdown_error(study, program, rounds) : 0};
    double weights = 0;
    for (size_t i = 0; study && i < program->region_count; i++)
        weights += study->sample.points[i].weight;
    for (size_t i = 0; i < program->region_count; i++) {
        double scale = !study ? 1
                              : study->sample.points[i].weight / weights *
                                    (double)study->population.instructions /
                                    (double)program->regions[i].measured;
        for (size_t counter = 0; counter < simulator_counter_count(); counter++)
            cost.counts[counter] += scale * (double)rounds[i].counted.values[counter];
        cost.cycles_alone += scale * (double)rounds[i].cycles_alone;
        cost.measured_instructions += (double)program->regions[i].measured;
        cost.detailed_instructions += (double)rounds[i].detailed_instructions;
    }
    return cost;
}

MixCost *mix_finish(Mix *mix)
{
    const Job *job = mix->job;
    MixPlan plan = {
        .machines = job->machines,
        .machine_count = job->machine_count,
        .model = job->model,
        .programs = mix->programs,
        .program_count = (unsigned)mix->labels->count,
        .cores = (unsigned)job->cores,
        .threads = job->threads,
    };
    RoundCost **rounds = rounds_run(&plan);
    MixCost *costs = xcalloc(plan.machine_count * plan.cores, sizeof *costs);
    for (size_t i = 0; i < plan.machine_count * plan.cores; i++) {
        size_t program = i % plan.cores % plan.program_count;
        costs[i] = weigh(mix->studies[program], &mix->programs[program], rounds[i]);
        free(rounds[i]);
    }
    free(rounds);
    for (size_t i = 0; i < plan.program_count; i++) {
        free(mix->programs[i].regions);
        free(mix->programs[i].stand_ins);
    }
    return costs;
}
