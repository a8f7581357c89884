#include "tools/estimate/odd_lengths.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/alloc.h"
#include "common/sampling/stats/keyed.h"

enum { MOST_NAMED = 10 };
static const double ODD_SHARE = 0.01;

static double median_of(const MachineResults *machine, size_t column)
{
    Keyed *rows = xcalloc(machine->row_count, sizeof *rows);
    for (size_t row = 0; row < machine->row_count; row++)
        rows[row] = (Keyed){results_row(machine, row)[column], row};
    keyed_sort(rows, machine->row_count);
    double median = rows[machine->row_count / 2].key;
    free(rows);
    return median;
}

void warn_of_odd_lengths(const MachineResults *machine, const Sample *sample)
{
    if (machine->row_count == 0)
        return;
    size_t column = names_find(&machine->columns, "instructions"), odd = 0;
    double usual = median_of(machine, column);
    /* A whole run ends where it ends. */
    size_t rows = machine->row_count - (sample->method == METHOD_ALL);
    for (size_t row = 0; row < rows; row++) {
        double length = results_row(machine, row)[column];
        if (sample_find(sample, machine->intervals[row]) &&
            fabs(length - usual) > ODD_SHARE * usual && odd++ < MOST_NAMED)
            warn(results_place(machine, row),
                 "interval %" PRIu64 " has %.0f instructions, and others %.0f; check that it was "
                 "not cut short, and that its warm-up was not counted",
                 machine->intervals[row], length, usual);
    }
    if (odd > MOST_NAMED)
        warn(NULL, "%zu more regions of machine %s are of an odd length", odd - MOST_NAMED,
             machine->name);
}
