#include "tools/estimate/table_sample.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"

/* Weights in text files are rounded. */
static const double WEIGHT_ROUNDING = 1e-4;

static const MachineResults *longest_machine(const Results *results)
{
    const MachineResults *longest = results->machines;
    for (size_t m = 1; m < results->machine_count; m++)
        if (results->machines[m].row_count > longest->row_count)
            longest = &results->machines[m];
    return longest;
}

static bool repeats(const MachineResults *machine, size_t row)
{
    return row > 0 && machine->intervals[row] == machine->intervals[row - 1];
}

static const char *place_of(const MachineResults *machine, size_t row, const char *origin)
{
    return results_place(machine, row) ? results_place(machine, row) : origin;
}

static void take_weighted_rows(const MachineResults *machine, size_t column, const char *origin,
                               Sample *sample)
{
    *sample = (Sample){.method = METHOD_IMPORTED,
                       .points = xcalloc(machine->row_count, sizeof(Point)),
                       .strata = xcalloc(machine->row_count, sizeof(Stratum))};
    for (size_t row = 0; row < machine->row_count; row++) {
        double weight = results_row(machine, row)[column];
        if (weight < 0)
            fail(place_of(machine, row, origin), "interval %" PRIu64 " has a negative weight",
                 machine->intervals[row]);
        if (!repeats(machine, row))
            sample->points[sample->point_count++] =
                (Point){machine->intervals[row], 1, (uint32_t)sample->stratum_count++, weight};
    }
}

static void check_same_weights(const MachineResults *machine, const MachineResults *lead,
                               const char *origin, const Sample *sample)
{
    size_t column = names_find(&machine->columns, "weight");
    for (size_t row = 0; column != NAME_ABSENT && row < machine->row_count; row++) {
        const Point *point = sample_find(sample, machine->intervals[row]);
        double weight = results_row(machine, row)[column];
        if (point && !repeats(machine, row) && fabs(weight - point->weight) > WEIGHT_ROUNDING)
            fail(place_of(machine, row, origin),
                 "interval %" PRIu64 " weighs %g on machine %s but %g on %s; machines can be "
                 "compared only on the same sample",
                 point->interval, weight, machine->name, point->weight, lead->name);
    }
}

static void take_whole_run(const MachineResults *machine, const char *origin, Study *study)
{
    Population *population = &study->population;
    size_t column = names_find(&machine->columns, "instructions");
    uint64_t stated = population->interval_length;
    for (size_t row = 0; row < machine->row_count; row++) {
        if (repeats(machine, row))
            continue;
        if (machine->intervals[row] != population->intervals)
            fail(place_of(machine, row, origin),
                 "interval %" PRIu64 " of machine %s is missing, so this is no whole run; name the "
                 "points before the table, or give it a weight column",
                 population->intervals, machine->name);
        double length = round(results_row(machine, row)[column]);
        if (length < 1 || length > (double)POPULATION_MAX_INSTRUCTIONS)
            fail(place_of(machine, row, origin),
                 "interval %" PRIu64 " of machine %s has %g instructions", population->intervals,
                 machine->name, length);
        if (population->interval_length == 0)
            population->interval_length = (uint64_t)length;
        /* A length that the user stated is what every region but the last is held to. */
        bool last = machine->intervals[row] == machine->intervals[machine->row_count - 1];
        population_append(population, stated && !last ? stated : (uint64_t)length);
    }
    study->sample = sample_of_all(population);
}

void sample_from_table(const Results *results, const char *origin, Study *study)
{
    const MachineResults *machine = longest_machine(results);
    if (machine->row_count == 0)
        fail(origin, "has no rows");
    size_t weights = names_find(&machine->columns, "weight");
    if (weights == NAME_ABSENT) {
        take_whole_run(machine, origin, study);
        return;
    }
    take_weighted_rows(machine, weights, origin, &study->sample);
    for (size_t m = 0; m < results->machine_count; m++)
        check_same_weights(&results->machines[m], machine, origin, &study->sample);
}
