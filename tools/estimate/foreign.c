#include "tools/estimate/foreign.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "formats/foreign/results_table.h"
#include "tools/estimate/matching.h"
#include "tools/estimate/printout_rows.h"
#include "tools/estimate/restored.h"

void foreign_prepare(Foreign *foreign, bool is_suite)
{
    if (foreign->weights && !foreign->simpoints)
        fail_usage("--simpoints and --weights go together");
    if (foreign->simpoints && is_suite)
        fail_usage(
            "--simpoints is for one workload; for a suite, make a points stream of each with "
            "simpoint-pick --import-simpoints");
    if (foreign->match)
        matching_check(foreign->match);
    if (foreign->simpoints)
        foreign->listing =
            listing_load(foreign->simpoints, foreign->weights, "--simpoints and --weights");
}

void foreign_free(Foreign *foreign)
{
    names_free(&foreign->machines);
    listing_free(&foreign->listing);
}

void foreign_sample(const Foreign *foreign, Study *study, bool have_study)
{
    Population *population = &study->population;
    if (!have_study)
        population->interval_length = foreign->interval_length;
    if (foreign->interval_length && foreign->interval_length != population->interval_length)
        fail(NULL, "the stream has intervals of %" PRIu64 " instructions; leave out -i",
             population->interval_length);
    if (!foreign->simpoints)
        return;
    if (have_study && study->sample.method != METHOD_ALL)
        fail(foreign->simpoints, "the stream has points of its own; leave out --simpoints, or give "
                                 "the results of a whole run");
    listing_check_length(&foreign->listing, population);
    sample_free(&study->sample);
    study->sample = listing_sample(&foreign->listing, have_study ? population : NULL);
}

/* One machine's files. */
typedef struct {
    const char *machine;
    const PrintoutFormat *format;
    Input **inputs;
    size_t count;
} Batch;

static Point *pair_with_points(const Foreign *foreign, const Study *study, const Batch *batch)
{
    if (!study) {
        if (batch->count > 1 || foreign->match)
            fail(input_name(batch->inputs[0]),
                 "without points, one file is read as a machine's whole run; name a points stream "
                 "first, or give --simpoints and --weights");
        return xmemdup(&(Point){.span = 1, .weight = 1}, 1, sizeof(Point));
    }
    const char **files = xcalloc(batch->count, sizeof *files);
    for (size_t i = 0; i < batch->count; i++)
        files[i] = input_name(batch->inputs[i]);
    Point *points = matching_pair(foreign->match, study, &foreign->listing, files, batch->count);
    free(files);
    return points;
}

/* 0 if nobody has said. */
static uint64_t length_at(const Foreign *foreign, const Study *study, const Point *point)
{
    if (study && study->population.intervals)
        return population_length(&study->population, point->interval, point->span);
    for (size_t i = 0; !foreign->interval_length && i < foreign->listing.count; i++)
        if (foreign->listing.points[i].interval == point->interval)
            return foreign->listing.points[i].length;
    return foreign->interval_length;
}

static void read_batch(const Foreign *foreign, const Study *study, const Batch *batch,
                       const Names *wanted, Results *results)
{
    if (results_find_machine(results, batch->machine))
        fail_usage("two machines are named %s; name each with --machine", batch->machine);
    Point *points = pair_with_points(foreign, study, batch);
    Printout *printouts = xcalloc(batch->count, sizeof *printouts);
    for (size_t i = 0; i < batch->count; i++) {
        Printout *printout = &printouts[i];
        PrintoutChoice choice = foreign->choice;
        choice.length = length_at(foreign, study, &points[i]);
        *printout = printout_read(batch->format, batch->inputs[i], &choice);
        if (study)
            inform("%s is interval %" PRIu64 " (weight %.6g) on %s: %.0f instructions, %.0f cycles",
                   printout->file, points[i].interval, points[i].weight, batch->machine,
                   printout_find(printout, "instructions")->value,
                   printout_find(printout, "cycles")->value);
    }
    if (study)
        restored_check_order(printouts, points, batch->count, study->population.interval_length,
                             matching_is_list(foreign->match));
    printout_rows_add(results_add_machine(results, batch->machine), batch->format, printouts,
                      points, batch->count, wanted);
    for (size_t i = 0; i < batch->count; i++)
        printout_free(&printouts[i]);
    free(printouts);
    free(points);
}

static void read_printouts(const Foreign *foreign, const Study *study, Input **inputs, size_t count,
                           const Names *wanted, Results *results)
{
    size_t machines = foreign->machines.count ? foreign->machines.count : 1;
    if (count % machines)
        fail_usage("%zu files cannot be split evenly among %zu machines", count, machines);
    for (size_t m = 0; m < machines; m++) {
        Batch batch = {.inputs = inputs + m * (count / machines), .count = count / machines};
        batch.format = printout_recognise(batch.inputs[0]);
        batch.machine = foreign->machines.count ? foreign->machines.items[m] : batch.format->name;
        for (size_t i = 1; i < batch.count; i++)
            if (printout_recognise(batch.inputs[i]) != batch.format)
                fail(input_name(batch.inputs[i]),
                     "is not in the format of %s that the files before it have; name "
                     "each machine with --machine",
                     batch.format->name);
        read_batch(foreign, study, &batch, wanted, results);
    }
}

void foreign_results(const Foreign *foreign, const Study *study, Input **inputs, size_t count,
                     const Names *wanted_columns, Results *results)
{
    Input **printouts = xcalloc(count, sizeof(Input *));
    size_t printout_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (printout_recognise(inputs[i]))
            printouts[printout_count++] = inputs[i];
        else
            results_table_read(inputs[i], results);
    }
    if (printout_count)
        read_printouts(foreign, study, printouts, printout_count, wanted_columns, results);
    else if (foreign->match || foreign->machines.count || foreign->choice.core ||
             foreign->choice.dump)
        fail_usage("--match, --machine, --core and --dump are for files of gem5, ChampSim and "
                   "Sniper; a table names its own intervals and machines");
    free(printouts);
}
