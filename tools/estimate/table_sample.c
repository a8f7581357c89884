#include "tools/estimate/table_sample.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"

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

static void take_weighted_rows(const MachineResults *machine, size_t column, const char *origin,
                               Sample *sample)
{
    *sample = (Sample){.method = METHOD_IMPORTED,
                       .points = xcalloc(machine->row_count, sizeof(Point)),
                       .strata = xcalloc(machine->row_count, sizeof(Stratum))};
    for (size_t row = 0; row < machine->row_count; row++) {
        double weight = results_row(machine, row)[column];
        if (weight < 0)
            fail(origin, "interval %" PRIu64 " has a negative weight", machine->intervals[row]);
        if (!repeats(machine, row))
            sample->points[sample->point_count++] =
                (Point){machine->intervals[row], 1, (uint32_t)sample->stratum_count++, weight};
    }
}

static void take_whole_run(const MachineResults *machine, const char *origin, Study *study)
{
    Population *population = &study->population;
    size_t column = names_find(&machine->columns, "instructions");
    for (size_t row = 0; row < machine->row_count; row++) {
        if (repeats(machine, row))
            continue;
        if (machine->intervals[row] != population->intervals)
            fail(origin,
                 "interval %" PRIu64 " of machine %s is missing, so this is no whole run; name the "
                 "points before the table, or give it a weight column",
                 population->intervals, machine->name);
        double length = round(results_row(machine, row)[column]);
        if (length < 1 || length > (double)POPULATION_MAX_INSTRUCTIONS)
            fail(origin, "interval %" PRIu64 " of machine %s has %g instructions",
                 population->intervals, machine->name, length);
        if (population->interval_length == 0)
            population->interval_length = (uint64_t)length;
        population_append(population, (uint64_t)length);
    }
    study->sample = sample_of_all(population);
}

void sample_from_table(const Results *results, const char *origin, Study *study)
{
    const MachineResults *machine = longest_machine(results);
    if (machine->row_count == 0)
        fail(origin, "has no rows");
    size_t weights = names_find(&machine->columns, "weight");
    if (weights == NAME_ABSENT)
        take_whole_run(machine, origin, study);
    else
        take_weighted_rows(machine, weights, origin, &study->sample);
}
