#include "common/sampling/stats/guide.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/sampling/stats/observations.h"

/* A column of the results, and where each interval's rate of it goes. */
typedef struct {
    size_t column;
    double *rates;
    size_t stride;
} Sink;

/* The first sink is for the cycles. An interval without a row repeats the one before. */
static void add_rates(const Population *population, const MachineResults *machine,
                      const char *origin, const Sink *sinks, size_t count)
{
    double total = 0;
    for (uint64_t i = 0; i < population->intervals; i++) {
        uint64_t length = population_length(population, i, 1);
        bool lenient = length == 0 || (i > 0 && i + 1 == population->intervals);
        RowRange rows;
        Fault fault = rows_of_point(machine, &(Point){.interval = i, .span = 1},
                                    lenient ? 0 : length, population->interval_length, &rows);
        if (fault.kind != FAULT_NONE && !lenient)
            fail(fault_place(&fault, origin),
                 "%s; a guide needs every interval of this run at the profile's length, as "
                 "detail-run --full -i gives",
                 fault_describe(&fault));
        for (const Sink *sink = sinks; sink < sinks + count; sink++) {
            double rate = rows_sum(machine, rows, sink->column) / fault.found;
            if (fault.kind == FAULT_NONE && isfinite(rate))
                sink->rates[i * sink->stride] = rate;
            else if (i)
                sink->rates[i * sink->stride] = sink->rates[(i - 1) * sink->stride];
        }
        total += sinks->rates[i * sinks->stride] * (double)length;
    }
    if (!(total > 0) || !isfinite(total))
        fail(origin, "the cycles of machine %s add up to nothing usable", machine->name);
    for (const Sink *sink = sinks; sink < sinks + count; sink++)
        for (uint64_t i = 0; i < population->intervals; i++)
            sink->rates[i * sink->stride] *= (double)population->instructions / total;
}

static bool is_part(const MachineResults *machine, size_t column)
{
    return strncmp(machine->columns.items[column], STACK_PREFIX, strlen(STACK_PREFIX)) == 0 &&
           rows_sum(machine, (RowRange){0, machine->row_count}, column) != 0;
}

Guide guide_from(const Population *population, const Results *results, const char *origin)
{
    size_t count = results->machine_count, parts = 0;
    if (count > GUIDE_MAX_MACHINES)
        fail(origin, "%zu machines are more than a guide's limit of %d", count, GUIDE_MAX_MACHINES);
    for (const MachineResults *machine = results->machines; machine < results->machines + count;
         machine++)
        for (size_t c = 0; c < machine->columns.count; c++)
            parts += is_part(machine, c) && parts < GUIDE_MAX_PARTS;
    Guide guide = {count, xcalloc(population->intervals, count * sizeof(double)), parts,
                   xcalloc(population->intervals, parts * sizeof(double))};
    for (size_t m = 0, part = 0; m < count; m++) {
        const MachineResults *machine = &results->machines[m];
        Sink sinks[1 + GUIDE_MAX_PARTS] = {
            {names_find(&machine->columns, "cycles"), guide.costs + m, count}};
        size_t used = 1;
        for (size_t c = 0; c < machine->columns.count && part < parts; c++)
            if (is_part(machine, c))
                sinks[used++] = (Sink){c, guide.parts + part++, parts};
        add_rates(population, machine, origin, sinks, used);
    }
    return guide;
}

void guide_free(Guide *guide)
{
    free(guide->costs);
    free(guide->parts);
    *guide = (Guide){0};
}
