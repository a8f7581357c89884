#include "tools/estimate/summary.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

typedef enum { STYLE_PLAIN, STYLE_PERCENT } Style;

typedef struct {
    char text[32];
} Shown;

static Shown shown(double value, Style style)
{
    Shown out = {""};
    double size = fabs(value);
    if (isnan(value))
        return out;
    if (style == STYLE_PERCENT)
        snprintf(out.text, sizeof out.text, size >= 1e-4 || size == 0 ? "%.2f%%" : "%.2g%%",
                 100 * value);
    else if (size >= 1e15 || (size < 1e-3 && size > 0))
        snprintf(out.text, sizeof out.text, "%.3g", value);
    else
        snprintf(out.text, sizeof out.text, "%.*f", size < 100 ? 4 : size < 1e4 ? 2 : 0, value);
    return out;
}

static void estimate_headings(Grid *grid, const char *heading, const Report *report)
{
    char interval[48];
    snprintf(interval, sizeof interval, "%g%% interval", 100 * report->confidence);
    grid_number_heading(grid, heading);
    grid_number_heading(grid, interval);
}

/* A figure of the whole run is exact, and needs no interval. */
static bool shows_interval(const Report *report, Estimate estimate)
{
    Method method = report->study->sample.method;
    return estimate_has_interval(estimate) &&
           (estimate.low < estimate.high || (method != METHOD_ALL && method != METHOD_MIX));
}

static void estimate_cells(Grid *grid, const Report *report, Estimate estimate, Style style)
{
    grid_cell(grid, "%s", shown(estimate.value, style).text);
    if (shows_interval(report, estimate))
        grid_cell(grid, "%s to %s", shown(estimate.low, style).text,
                  shown(estimate.high, style).text);
    else
        grid_cell(grid, "%s", "");
}

static void bounded_cells(Grid *grid, const Report *report, Estimate estimate)
{
    estimate_cells(grid, report, estimate, STYLE_PLAIN);
    double bound = shows_interval(report, estimate) ? estimate_bound(estimate) : NAN;
    grid_cell(grid, "%s", shown(bound, STYLE_PERCENT).text);
}

static void bounded_headings(Grid *grid, const char *heading, const Report *report)
{
    estimate_headings(grid, heading, report);
    grid_number_heading(grid, "bound");
}

static void needed_cell(Grid *grid, uint64_t points)
{
    /* A precision of 0 prints nothing for 0. */
    grid_cell(grid, "%.0" PRIu64, points);
}

char *summary_of_sample(const Report *report)
{
    const Population *population = &report->study->population;
    const Sample *sample = &report->study->sample;
    size_t points = report->observations.design.count;
    char run[96] = "", strata[48] = "";
    if (sample->method == METHOD_MIX)
        return xasprintf("%zu core%s", points, points == 1 ? "" : "s");
    if (population->instructions)
        snprintf(run, sizeof run, "%s instructions in %" PRIu64 " interval%s of %s; ",
                 short_count((double)population->instructions).text, population->intervals,
                 population->intervals == 1 ? "" : "s",
                 short_count((double)population->interval_length).text);
    if (sample->method == METHOD_STRATIFIED && sample->stratum_count > 1)
        snprintf(strata, sizeof strata, " in %zu strata", sample->stratum_count);
    return xasprintf("%smethod %s, %zu point%s%s", run, method_names[sample->method], points,
                     points == 1 ? "" : "s", strata);
}

char *summary_of_timing(const Report *report, size_t machine)
{
    const char *timing = report->machines[machine].timing;
    for (size_t m = 0; m < machine; m++)
        if (strcmp(report->machines[m].timing, timing) == 0)
            return NULL;
    Names alike = {0};
    for (size_t m = machine; m < report->machine_count; m++)
        if (strcmp(report->machines[m].timing, timing) == 0)
            names_add(&alike, report->machines[m].name);
    char *names = names_join(&alike, ", "), *text = xasprintf("Timing of %s: %s", names, timing);
    names_free(&alike);
    free(names);
    return text;
}

char *summary_of_target(const Report *report)
{
    const Target *target = &report->target;
    if (target->met)
        return xasprintf("The target of %g%% is met.", 100 * target->error);
    if (target->points_needed == 0 || report->lacks_warmup)
        return NULL;
    return xasprintf("The target of %g%% is not met: it needs about %" PRIu64 " points in all.",
                     100 * target->error, target->points_needed);
}

Grid grid_of_cpis(const Report *report)
{
    Grid grid = {0};
    grid_text_heading(&grid, "machine");
    bounded_headings(&grid, "CPI", report);
    const char *const headings[] = {"IPC", "measured", "in detail", "points needed"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        grid_number_heading(&grid, headings[i]);
    for (size_t m = 0; m < report->machine_count; m++) {
        const MachineReport *machine = &report->machines[m];
        grid_cell(&grid, "%s", machine->name);
        bounded_cells(&grid, report, machine->cpi);
        grid_cell(&grid, "%s", shown(1 / machine->cpi.value, STYLE_PLAIN).text);
        grid_cell(&grid, "%s",
                  shown(report_share(report, machine->measured_instructions), STYLE_PERCENT).text);
        grid_cell(&grid, "%s",
                  shown(report_share(report, machine->detailed_instructions), STYLE_PERCENT).text);
        needed_cell(&grid, machine->points_needed);
    }
    return grid;
}

static void verdict_cell(Grid *grid, const Report *report, Estimate speedup)
{
    grid_cell(grid, "%s",
              shows_interval(report, speedup) && !speedup_resolved(speedup) ? "unresolved" : "");
}

static void speedup_headings(Grid *grid, const Report *report)
{
    char *heading = xasprintf("speedup over %s", report->machines[report->baseline].name);
    bounded_headings(grid, heading, report);
    free(heading);
}

Grid grid_of_speedups(const Report *report)
{
    Grid grid = {0};
    grid_text_heading(&grid, "machine");
    speedup_headings(&grid, report);
    grid_number_heading(&grid, "points needed");
    grid_text_heading(&grid, "");
    for (size_t i = 0; i < report->speedup_count; i++) {
        const Speedup *speedup = &report->speedups[i];
        grid_cell(&grid, "%s", report->machines[speedup->machine].name);
        bounded_cells(&grid, report, speedup->estimate);
        needed_cell(&grid, speedup->points_needed);
        verdict_cell(&grid, report, speedup->estimate);
    }
    return grid;
}

Grid grid_of_ranking(const Report *report)
{
    Grid grid = {0};
    grid_number_heading(&grid, "rank");
    grid_text_heading(&grid, "machine");
    grid_number_heading(&grid, "CPI");
    grid_text_heading(&grid, "the sample cannot resolve it from");
    for (size_t i = 0; i < report->machine_count && report->machine_count > 2; i++) {
        const MachineReport *machine = &report->machines[report->ranking[i]];
        char *unresolved = names_join(&machine->unresolved, ", ");
        grid_cell(&grid, "%zu", i + 1);
        grid_cell(&grid, "%s", machine->name);
        grid_cell(&grid, "%s", shown(machine->cpi.value, STYLE_PLAIN).text);
        grid_cell(&grid, "%s", unresolved);
        free(unresolved);
    }
    return grid;
}

static Grid figures_grid(const Report *report, const char *kind, const char *value)
{
    Grid grid = {0};
    grid_text_heading(&grid, "machine");
    grid_text_heading(&grid, kind);
    estimate_headings(&grid, value, report);
    return grid;
}

static void figure_cells(Grid *grid, const Report *report, const char *machine,
                         const Figure *figure)
{
    grid_cell(grid, "%s", machine);
    grid_cell(grid, "%s", figure->label);
    estimate_cells(grid, report, figure->estimate, STYLE_PLAIN);
}

Grid grid_of_figures(const Report *report)
{
    Grid grid = figures_grid(report, "figure", "value");
    for (size_t m = 0; m < report->machine_count; m++) {
        const MachineReport *machine = &report->machines[m];
        for (size_t i = 0; i < machine->figures.count; i++)
            figure_cells(&grid, report, machine->name, &machine->figures.items[i]);
        for (size_t i = 0; i < machine->statistics.count; i++)
            figure_cells(&grid, report, machine->name, &machine->statistics.items[i]);
    }
    return grid;
}

Grid grid_of_tables(const Report *report)
{
    Grid grid = figures_grid(report, "table", "MPKI");
    estimate_headings(&grid, "miss rate", report);
    grid_number_heading(&grid, "unwarmed");
    for (size_t m = 0; m < report->machine_count; m++) {
        const MachineReport *machine = &report->machines[m];
        for (size_t t = 0; t < machine->table_count; t++) {
            const TableReport *table = &machine->tables[t];
            figure_cells(&grid, report, machine->name,
                         &(Figure){.label = table->name, .estimate = table->mpki});
            estimate_cells(&grid, report, table->miss_rate, STYLE_PERCENT);
            grid_cell(&grid, "%s",
                      table->unwarmed_share > 0 ? shown(table->unwarmed_share, STYLE_PERCENT).text
                                                : "");
        }
    }
    return grid;
}

Grid grid_of_stacks(const Report *report)
{
    Grid grid = figures_grid(report, "CPI stack", "CPI");
    grid_number_heading(&grid, "share");
    for (size_t m = 0; m < report->machine_count; m++) {
        const MachineReport *machine = &report->machines[m];
        for (size_t i = 0; i < machine->stack.count; i++) {
            const Figure *part = &machine->stack.items[i];
            if (part->estimate.value == 0)
                continue;
            figure_cells(&grid, report, machine->name, part);
            grid_cell(&grid, "%s",
                      shown(part->estimate.value / machine->cpi.value, STYLE_PERCENT).text);
        }
    }
    return grid;
}

static void suite_row(Grid *grid, const Report *report, const char *workload, const char *machine,
                      Estimate cpi, Estimate speedup)
{
    grid_cell(grid, "%s", workload);
    grid_cell(grid, "%s", machine);
    bounded_cells(grid, report, cpi);
    bounded_cells(grid, report, speedup);
    verdict_cell(grid, report, speedup);
}

Grid grid_of_suite(const Suite *suite)
{
    const Report *first = suite->reports, *sampled = first;
    const Estimate none = estimate_unbounded(NAN);
    Grid grid = {0};
    grid_text_heading(&grid, "workload");
    grid_text_heading(&grid, "machine");
    bounded_headings(&grid, "CPI", first);
    speedup_headings(&grid, first);
    grid_text_heading(&grid, "");
    for (const Report *report = first; report < first + suite->count; report++) {
        if (shows_interval(report, report->machines->cpi))
            sampled = report;
        for (size_t m = 0; m < first->machine_count; m++) {
            const char *name = first->machines[m].name;
            suite_row(&grid, report, report->name, name,
                      report->machines[suite_machine(report, name)].cpi,
                      m == first->baseline ? none : suite_speedup(report, name));
        }
    }
    for (size_t i = 0; i < first->speedup_count; i++)
        suite_row(&grid, sampled, "geometric mean",
                  first->machines[first->speedups[i].machine].name, none, suite->mean_speedups[i]);
    return grid;
}
