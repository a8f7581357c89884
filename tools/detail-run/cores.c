/* Chooses what runs on the cores, and writes the results, in which an interval is a core. */
#include "tools/detail-run/cores.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/kinds/results.h"

#include <math.h>
#include <string.h>

static void check_usage(const Job *job)
{
    if (!job->has_launch && job->full)
        fail_usage("--full --cores needs a program after --; for checkpoints, leave out --full");
}

static uint64_t instructions_of(const MixCost *cost)
{
    return (uint64_t)round(cost->counts[COUNTER_INSTRUCTIONS]);
}

static void describe_cores(const Job *job, const Names *labels, const MixCost *costs, Study *study)
{
    Population *population = &study->population;
    Sample *sample = &study->sample;
    study->driver = xstrdup("");
    study->label = names_join(labels, " " MIX_SEPARATOR " ");
    population->interval_length = max_u64(instructions_of(costs), 1);
    for (unsigned core = 0; core < job->cores; core++)
        population_append(population, instructions_of(&costs[core]));
    if (population->instructions == 0)
        fail(study->label, "no instruction was left to simulate; check --skip and --roi");
    *sample = sample_of_all(population);
    sample->method = METHOD_MIX;
}

static void fill_table(const Job *job, const Names *labels, const MixCost *costs,
                       MachineResults *table)
{
    size_t counters = simulator_counter_count();
    names_take(&table->settings, xasprintf("sharing=%s", job->mix ? "mix" : "threads"));
    if (job->mix)
        names_add(&table->columns, "cycles_alone");
    bool bounded = job->mix && !job->full;
    for (unsigned core = 0; core < job->cores; core++)
        bounded &= isfinite(costs[core].slowdown_error);
    if (bounded)
        names_add(&table->columns, "slowdown_error");
    size_t measured = job->full ? NAME_ABSENT : names_add(&table->columns, "measured_instructions");
    for (unsigned core = 0; core < job->cores; core++) {
        double *row = results_add_row(table, core);
        memcpy(row, costs[core].counts, counters * sizeof *row);
        row[COUNTER_INSTRUCTIONS] = (double)instructions_of(&costs[core]);
        row[counters] = costs[core].detailed_instructions;
        if (bounded)
            row[counters + 2] = costs[core].slowdown_error;
        if (measured != NAME_ABSENT)
            row[measured] = costs[core].measured_instructions;
        if (job->mix) {
            row[counters + 1] = costs[core].cycles_alone;
            names_take(&table->settings,
                       xasprintf("program.%u=%s", core, labels->items[core % labels->count]));
        }
    }
}

void run_on_cores(const Job *job)
{
    check_usage(job);
    StreamWriter *writer = stream_create(job->output, STREAM_RESULTS);
    Names labels = {0};
    MixCost *costs = !job->mix         ? cores_run_threads(job, &labels)
                     : job->has_launch ? cores_run_programs(job, &labels)
                                       : cores_run_checkpoints(job, &labels);
    Study study = {0};
    describe_cores(job, &labels, costs, &study);
    Results results = job_begin_results(job, &study);
    for (size_t i = 0; i < job->machine_count; i++)
        fill_table(job, &labels, costs + i * job->cores, &results.machines[i]);
    results_write(writer, &study, &results);
    results_free(&results);
    study_free(&study);
    names_free(&labels);
    free(costs);
}
