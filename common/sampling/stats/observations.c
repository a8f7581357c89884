#include "common/sampling/stats/observations.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"

/* Simulators stop a few instructions early or late. This share of an interval is let pass. */
static const double LENGTH_TOLERANCE = 0.01;
/* So few instructions may all retire in the cycle that ended the region before them. */
static const double WIDEST_COMMIT = 64;

static size_t first_row_from(const MachineResults *machine, uint64_t interval)
{
    size_t low = 0, high = machine->row_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (machine->intervals[middle] < interval)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double rows_sum(const MachineResults *machine, RowRange rows, size_t column)
{
    double sum = 0;
    for (size_t row = rows.first; row < rows.first + rows.count; row++)
        sum += results_value(machine, row, column);
    return sum;
}

static bool has_repeats(const MachineResults *machine, RowRange rows)
{
    for (size_t row = rows.first + 1; row < rows.first + rows.count; row++)
        if (machine->intervals[row] == machine->intervals[row - 1])
            return true;
    return false;
}

Fault rows_of_point(const MachineResults *machine, const Point *point, uint64_t expected,
                    uint64_t interval_length, RowRange *rows)
{
    rows->first = first_row_from(machine, point->interval);
    rows->count = first_row_from(machine, point->interval + point->span) - rows->first;
    Fault fault = {FAULT_NONE,
                   machine,
                   point->interval,
                   rows_sum(machine, *rows, names_find(&machine->columns, "instructions")),
                   (double)expected,
                   rows->count ? results_place(machine, rows->first + rows->count - 1) : NULL};
    double slack = LENGTH_TOLERANCE * (double)max_u64(expected, interval_length);
    double cycles = rows_sum(machine, *rows, names_find(&machine->columns, "cycles"));
    if (rows->count == 0)
        fault.kind = FAULT_MISSING;
    else if (has_repeats(machine, *rows))
        fault.kind = FAULT_REPEATED;
    else if (fault.found <= 0 || (expected && fabs(fault.found - fault.expected) > slack))
        fault.kind = FAULT_LENGTH;
    else if (cycles <= 0 && fault.found > fmax(slack, WIDEST_COMMIT))
        fault.kind = FAULT_CYCLES;
    return fault;
}

char *results_overrun(const Results *results, const Population *population)
{
    for (size_t m = 0; m < results->machine_count && population->intervals; m++) {
        const MachineResults *machine = &results->machines[m];
        /* One more is let pass, since some profilers drop the short last interval. */
        if (first_row_from(machine, population->intervals + 1) < machine->row_count)
            return xasprintf("machine %s has results up to interval %" PRIu64 ", but the run ends "
                             "with interval %" PRIu64
                             "; check that they are of this program and input",
                             machine->name, machine->intervals[machine->row_count - 1],
                             population->intervals - 1);
    }
    return NULL;
}

const char *fault_place(const Fault *fault, const char *origin)
{
    return fault->place ? fault->place : origin;
}

char *fault_describe(const Fault *fault)
{
    char *what;
    if (fault->kind == FAULT_LENGTH && fault->expected > 0)
        what = xasprintf("is too %s: it has %.0f instructions, not %.0f",
                         fault->found < fault->expected ? "short" : "long", fault->found,
                         fault->expected);
    else
        what = xstrdup(fault->kind == FAULT_MISSING    ? "is missing"
                       : fault->kind == FAULT_REPEATED ? "is repeated"
                       : fault->kind == FAULT_CYCLES   ? "has no cycles"
                                                       : "has no instructions");
    char *text = xasprintf("interval %" PRIu64 " of machine %s %s", fault->interval,
                           fault->machine->name, what);
    free(what);
    return text;
}

static uint64_t expected_length(const Population *population, Method method, const Point *point)
{
    if (method == METHOD_MIX)
        return 0;
    if (population->instructions == 0)
        return population->interval_length * point->span;
    return population_length(population, point->interval, point->span);
}

static bool is_empty(const Population *population, Method method, const Point *point)
{
    return method != METHOD_MIX && expected_length(population, method, point) == 0;
}

static bool match_point(Observations *observations, const Population *population, Method method,
                        const Point *point, RowRange *rows)
{
    size_t faults_before = observations->fault_count;
    uint64_t expected = expected_length(population, method, point);
    for (size_t m = 0; m < observations->results->machine_count; m++) {
        Fault fault = rows_of_point(&observations->results->machines[m], point, expected,
                                    population->interval_length, &rows[m]);
        bool idle_core = method == METHOD_MIX && fault.kind == FAULT_LENGTH;
        if (fault.kind == FAULT_NONE || idle_core)
            continue;
        GROW(observations->faults, observations->fault_capacity, observations->fault_count + 1);
        observations->faults[observations->fault_count++] = fault;
    }
    return observations->fault_count == faults_before;
}

Observations observations_match(const Population *population, const Sample *sample,
                                const Results *results)
{
    size_t count, kept = 0, machines = results->machine_count;
    bool whole = sample->method == METHOD_ALL || sample->method == METHOD_MIX;
    bool random = sample_is_random(sample);
    Observations observations = {.results = results,
                                 .points = sample_whole(sample, &count),
                                 .per_instruction =
                                     sample->method == METHOD_TRANSPARENT || !(whole || random)};
    uint64_t span = points_span(observations.points, count);
    size_t capacity = 0;
    for (size_t i = 0; i < count; i++) {
        Point point = observations.points[i];
        GROW(observations.rows, capacity, (kept + 1) * machines);
        RowRange *rows = &observations.rows[kept * machines];
        /* An empty region that was drawn counts as a unit, and needs no simulation. */
        if (!observations.per_instruction && is_empty(population, sample->method, &point))
            memset(rows, 0, machines * sizeof *rows);
        else if ((point.weight == 0 && sample->method != METHOD_MIX) ||
                 !match_point(&observations, population, sample->method, &point, rows))
            continue;
        observations.points[kept++] = point;
        observations.covered += point.weight;
    }
    /* Regions do not go missing by chance, so what is left is no random sample. */
    bool sound = (random || sample->method == METHOD_ALL) && observations.fault_count == 0;
    INVARIANT(!sound || !sample->covariates.dimensions || kept == count);
    observations.design = sample_design(sample, observations.points, kept, span, sound);
    for (size_t i = 0; i < kept && observations.per_instruction; i++)
        observations.design.weights[i] = observations.points[i].weight;
    return observations;
}

void observations_free(Observations *observations)
{
    free(observations->points);
    free(observations->rows);
    free(observations->faults);
    design_free(&observations->design);
    *observations = (Observations){0};
}

static RowRange rows_of_unit(const Observations *observations, size_t unit, size_t machine)
{
    return observations->rows[unit * observations->results->machine_count + machine];
}

static double *observe(const Observations *observations, size_t machine, size_t column, bool level)
{
    const MachineResults *table = &observations->results->machines[machine];
    size_t instructions = names_find(&table->columns, "instructions");
    double *values = xcalloc(observations->design.count, sizeof *values);
    for (size_t i = 0; i < observations->design.count; i++) {
        RowRange rows = rows_of_unit(observations, i, machine);
        for (size_t row = rows.first; row < rows.first + rows.count; row++) {
            double value = results_value(table, row, column);
            values[i] += level ? value * results_value(table, row, instructions) : value;
        }
        if (observations->per_instruction)
            values[i] /= rows_sum(table, rows, instructions);
    }
    return values;
}

double *observed_counts(const Observations *observations, size_t machine, size_t column)
{
    return observe(observations, machine, column, false);
}

double *observed_levels(const Observations *observations, size_t machine, size_t column)
{
    return observe(observations, machine, column, true);
}

double observed_total(const Observations *observations, size_t machine, size_t column)
{
    double total = 0;
    for (size_t i = 0; i < observations->design.count; i++)
        total += rows_sum(&observations->results->machines[machine],
                          rows_of_unit(observations, i, machine), column);
    return total;
}
