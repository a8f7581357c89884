#include "common/sampling/stats/guide.h"

#include "common/base/alloc.h"
#include "common/sampling/stats/observations.h"

static void add_costs(const Population *population, const MachineResults *machine,
                      const char *origin, double *costs, size_t stride)
{
    size_t cycles = names_find(&machine->columns, "cycles");
    double total = 0, cpi = 1;
    for (uint64_t i = 0; i < population->intervals; i++) {
        uint64_t length = population_length(population, i, 1);
        bool lenient = length == 0 || (i > 0 && i + 1 == population->intervals);
        RowRange rows;
        Fault fault = rows_of_point(machine, &(Point){.interval = i, .span = 1},
                                    lenient ? 0 : length, population->interval_length, &rows);
        if (fault.kind == FAULT_NONE)
            cpi = rows_sum(machine, rows, cycles) / fault.found;
        else if (!lenient)
            fail(fault_place(&fault, origin),
                 "%s; a guide needs every interval of this run at the profile's length, as "
                 "detail-run --full -i gives",
                 fault_describe(&fault));
        costs[i * stride] = cpi;
        total += cpi * (double)length;
    }
    if (!(total > 0) || !isfinite(total))
        fail(origin, "the cycles of machine %s add up to nothing usable", machine->name);
    for (uint64_t i = 0; i < population->intervals; i++)
        costs[i * stride] *= (double)population->instructions / total;
}

Guide guide_from(const Population *population, const Results *results, const char *origin)
{
    size_t count = results->machine_count;
    if (count > GUIDE_MAX_MACHINES)
        fail(origin, "%zu machines are more than a guide's limit of %d", count, GUIDE_MAX_MACHINES);
    Guide guide = {count, xcalloc(population->intervals, count * sizeof(double))};
    for (size_t m = 0; m < count; m++)
        add_costs(population, &results->machines[m], origin, guide.costs + m, count);
    return guide;
}

void guide_free(Guide *guide)
{
    free(guide->costs);
    *guide = (Guide){0};
}
