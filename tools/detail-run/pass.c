#include "tools/detail-run/pass.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "common/sampling/stats/budget.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/results.h"

enum { ROWS_HELD = 1024 };

static Source *launch(Pass *pass)
{
    const Launch *what = &pass->job->launch;
    const Driver *driver = driver_for(what);
    pass->study.driver = xstrdup(driver->name);
    pass->study.label = launch_label(what);
    pass->study.population.interval_length = PASS_PROGRAM_INTERVAL;
    return driver->launch(what);
}

static Source *replay(Pass *pass, unsigned kinds)
{
    StreamReader *reader = job_open_stream(pass->job, kinds, &pass->study);
    pass->recording = recording_collect(reader, &pass->study);
    const Driver *driver = driver_named(pass->study.driver, stream_name(reader));
    stream_close(reader);
    return driver->replay(recording_chunks(pass->recording), pass->job->launch.engine);
}

void pass_begin(Pass *pass, const Job *job, unsigned kinds, uint64_t usual_length)
{
    *pass = (Pass){.job = job, .writer = stream_create(job->output, STREAM_RESULTS)};
    rig_init(&pass->rig, job->machines, job->machine_count, job->model, job->threads);
    rig_attach(&pass->rig, job->has_launch ? launch(pass) : replay(pass, kinds), 0);
    rig_for_each(&pass->rig, simulator_mark_warm);
    pass->rig.reports_progress = true;

    Population *population = &pass->study.population;
    if (job->interval_length || usual_length)
        population->interval_length = job->interval_length ? job->interval_length : usual_length;
    pass->interval_length = population->interval_length;
    pass->rows = xcalloc(job->machine_count * rig_row_width(), sizeof(double));
    pass->results = job_begin_results(job, &pass->study);
    results_write_head(pass->writer, &pass->study, &pass->results);
    progress_begin("instructions", population->instructions);
}

static void write_rows(Pass *pass)
{
    results_write_rows(pass->writer, &pass->results);
    for (size_t i = 0; i < pass->results.machine_count; i++)
        pass->results.machines[i].row_count = 0;
}

uint64_t pass_measure(Pass *pass, uint64_t interval, uint64_t length)
{
    uint64_t measured = rig_measure(&pass->rig, length, pass->rows);
    if (measured == 0)
        return 0;
    /* Before the new row, which leaves the last one in reach of charge_last_row(). */
    if (pass->results.machines->row_count == ROWS_HELD)
        write_rows(pass);
    for (size_t i = 0; i < pass->results.machine_count; i++)
        memcpy(results_add_row(&pass->results.machines[i], interval),
               pass->rows + i * rig_row_width(), rig_row_width() * sizeof(double));
    return measured;
}

void pass_draw(Pass *pass, double intervals)
{
    uint64_t interval = pass->rig.position / pass->interval_length;
    uint64_t measured = pass_measure(pass, interval, pass->interval_length);
    if (measured == 0)
        return;
    GROW(pass->drawn, pass->drawn_capacity, pass->drawn_count + 1);
    pass->drawn[pass->drawn_count++] =
        (Point){.interval = interval, .span = 1, .weight = intervals * (double)measured};
}

/* Detailed simulation after the last measurement is part of the cost too. */
static void charge_last_row(Pass *pass)
{
    for (size_t i = 0; i < pass->results.machine_count; i++) {
        const MachineResults *table = &pass->results.machines[i];
        results_row(table, table->row_count - 1)[rig_row_width() - 1] +=
            (double)(pass->rig.detailed - pass->rig.reported);
    }
}

void pass_end(Pass *pass)
{
    progress_end();
    pass->rig.source->close(pass->rig.source);
    charge_last_row(pass);
    write_rows(pass);
    results_write_end(pass->writer, &pass->study);
    if (pass->recording)
        recording_free(pass->recording);
    rig_free(&pass->rig);
    results_free(&pass->results);
    study_free(&pass->study);
    free(pass->rows);
}

void pass_count_population(Study *study, uint64_t total)
{
    Population *population = &study->population;
    if (total == 0)
        fail(study->label, "no instruction was run; lower --skip, or check the markers");
    /* A host program of the first release's streams runs anew, and may drift a little. */
    if (total != population->instructions)
        population->run_id = 0;
    free(population->starts);
    population->starts = NULL;
    population->instructions = total;
    population->intervals = (total - 1) / population->interval_length + 1;
    sample_free(&study->sample);
}

void pass_end_with_all(Pass *pass)
{
    pass_count_population(&pass->study, pass->rig.position);
    pass->study.sample = sample_of_all(&pass->study.population);
    pass_end(pass);
}

static void check_enough_units(const Pass *pass)
{
    ShortCount length = short_count((double)pass->rig.position);
    if (pass->drawn_count == 0)
        fail(pass->study.label,
             "the run (%s instructions) is too short for --budget %g: no unit was drawn; raise the "
             "budget, or use --full",
             length.text, pass->job->budget * 100);
    if (pass->drawn_count < USABLE_UNITS && pass->drawn_count < pass->study.population.intervals)
        inform(
            "%s: the run (%s instructions) is too short for --budget %g: it gave %zu units, and a "
            "usable sample has %d; raise the budget%s",
            pass->study.label, length.text, pass->job->budget * 100, pass->drawn_count,
            USABLE_UNITS,
            pass->job->warm.detailed > pass->interval_length ? ", or use --warm continuous" : "");
}

/* The run ends within a section, whose unit may or may not have come. All units had the same
 * chance, so the run is shared out evenly among those that did. */
static void divide_run(Sample *sample, const Population *population, size_t strata)
{
    sample->strata = xcalloc(strata, sizeof *sample->strata);
    sample->stratum_count = strata;
    for (uint64_t h = 0, first = 0; h < strata; h++) {
        uint64_t size = (population->intervals - first) / (strata - h);
        sample->strata[h] = (Stratum){size, population_length(population, first, size)};
        sample->points[h].stratum = (uint32_t)h;
        first += size;
    }
}

void pass_end_with_drawn(Pass *pass, Method method)
{
    pass_count_population(&pass->study, pass->rig.position);
    check_enough_units(pass);
    double total = 0;
    for (size_t i = 0; i < pass->drawn_count; i++)
        total += pass->drawn[i].weight;
    for (size_t i = 0; i < pass->drawn_count; i++)
        pass->drawn[i].weight /= total;
    pass->study.sample = (Sample){.method = method,
                                  .seed = pass->job->seed,
                                  .points = pass->drawn,
                                  .point_count = pass->drawn_count};
    divide_run(&pass->study.sample, &pass->study.population,
               method == METHOD_SECTIONS ? pass->drawn_count : 1);
    pass_end(pass);
}
