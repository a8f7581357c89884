#include "tools/estimate/printout_rows.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/place.h"

static size_t holders(const Printout *printouts, size_t count, const char *name)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        found += printout_find(&printouts[i], name) != NULL;
    return found;
}

static void add_column(MachineResults *machine, const char *name)
{
    if (names_find(&machine->columns, name) != NAME_ABSENT)
        return;
    if (machine->columns.count == RESULTS_MAX_COLUMNS)
        fail(NULL, "more than the limit of %d statistics", RESULTS_MAX_COLUMNS);
    names_add(&machine->columns, name);
}

static void add_standard_columns(MachineResults *machine, const PrintoutFormat *format,
                                 const Printout *printouts, size_t count)
{
    for (const Printout *printout = printouts; printout < printouts + count; printout++) {
        for (size_t i = 0; i < printout->count; i++) {
            const Statistic *statistic = &printout->items[i];
            if (statistic->standard && !isnan(statistic->value) &&
                names_find(&machine->columns, statistic->name) == NAME_ABSENT &&
                (format->omits_zeros || holders(printouts, count, statistic->name) == count))
                add_column(machine, statistic->name);
        }
    }
}

static void add_wanted_column(MachineResults *machine, const Printout *printouts, size_t count,
                              const char *name)
{
    if (strchr(name, '/')) /* a ratio; its halves are wanted too */
        return;
    for (size_t i = 0; i < count; i++) {
        const Statistic *found = printout_find(&printouts[i], name);
        if (found) {
            add_column(machine, found->name);
            return;
        }
    }
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < printouts->count; i++)
        suggestion_offer(&suggestion, printouts->items[i].name);
    fail(printouts->file, "has no statistic '%s'; the nearest name is '%s'", name, suggestion.best);
}

static double value_of(const PrintoutFormat *format, const Printout *printout, const char *name)
{
    const Statistic *statistic = printout_find(printout, name);
    if (!statistic && format->omits_zeros)
        return 0;
    if (!statistic)
        fail(printout->file, "lacks the statistic '%s', which another file has", name);
    if (isnan(statistic->value))
        fail(place_in(printout->file, statistic->line),
             "%s is not a number; if it is a ratio, give --stat its two counts, as A/B", name);
    return statistic->value;
}

/* The warm-up is the longest, to two figures: early regions have less room, and simulators stop a
 * few instructions late. */
static void add_timing(MachineResults *machine, const PrintoutFormat *format,
                       const Printout *printouts, size_t count)
{
    names_take(&machine->settings, xasprintf("simulator=%s", format->name));
    double warmup = 0;
    for (size_t i = 0; i < count; i++)
        warmup = fmax(warmup, printouts[i].warmup);
    if (warmup < 1 || warmup > 0x1p53)
        return;
    double unit = pow(10, fmax(0, floor(log10(warmup)) - 1));
    names_take(&machine->settings, xasprintf("warmup=%.0f", round(warmup / unit) * unit));
}

void printout_rows_add(MachineResults *machine, const PrintoutFormat *format,
                       const Printout *printouts, const Point *points, size_t count,
                       const Names *wanted)
{
    add_timing(machine, format, printouts, count);
    add_standard_columns(machine, format, printouts, count);
    for (size_t i = 0; i < wanted->count; i++)
        add_wanted_column(machine, printouts, count, wanted->items[i]);
    for (size_t i = 0; i < count; i++) {
        const Printout *printout = &printouts[i];
        double *row = results_add_row(machine, points[i].interval);
        for (size_t column = 0; column < machine->columns.count; column++)
            row[column] = value_of(format, printout, machine->columns.items[column]);
        results_set_place(machine,
                          place_in(printout->file, printout_find(printout, "instructions")->line));
    }
    results_sort_rows(machine);
}
