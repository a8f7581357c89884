#include "tools/estimate/suite_charts.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tools/estimate/charts.h"
#include "tools/estimate/sweep.h"

enum { MACHINES_PER_FIGURE = 4 };

/* Figures of equal size: where the one that begins at `first` ends. */
static size_t figure_end(size_t first, size_t count)
{
    size_t left = count - first, figures = (left + MACHINES_PER_FIGURE - 1) / MACHINES_PER_FIGURE;
    return first + (left + figures - 1) / figures;
}

static const char *faster_name(const Suite *suite, size_t speedup)
{
    return suite->reports->machines[suite->reports->speedups[speedup].machine].name;
}

/* The row after the workloads' is the mean's. */
static Estimate speedup_in_row(const Suite *suite, size_t row, size_t speedup)
{
    return row < suite->count ? suite_speedup(&suite->reports[row], faster_name(suite, speedup))
                              : suite->mean_speedups[speedup];
}

static void plot_speedups(FILE *out, const Suite *suite, PlotFrame frame, size_t first, size_t end)
{
    Names machines = {0};
    for (size_t i = first; i < end; i++) {
        names_add(&machines, faster_name(suite, i));
        for (size_t row = 0; row <= suite->count; row++)
            axis_include_estimate(&frame.x, speedup_in_row(suite, row, i));
    }
    axis_pad(&frame.x);
    frame.legend = &machines;
    frame.lanes = machines.count;
    Plot *plot = plot_begin(out, &frame);
    plot_line(plot, 1, 0, 1, (double)suite->count + 1);
    plot_line(plot, frame.x.low, (double)suite->count, frame.x.high, (double)suite->count);
    for (size_t row = 0; row <= suite->count; row++)
        for (size_t lane = 0; lane < frame.lanes; lane++)
            plot_error_bar(plot, speedup_in_row(suite, row, first + lane),
                           (double)row + (double)(lane + 1) / (double)(frame.lanes + 1), lane);
    plot_end(plot);
    names_free(&machines);
}

void chart_suite_speedups(FILE *out, const Suite *suite)
{
    const Report *report = suite->reports;
    Names rows = {0};
    for (size_t w = 0; w < suite->count; w++)
        names_add(&rows, suite->reports[w].name);
    names_add(&rows, "geometric mean");
    char *title = xasprintf("speedup over %s", report->machines[report->baseline].name);
    PlotFrame frame = {"Speedups by workload", ABOUT_SPEEDUPS, .x = {1, 1, .title = title},
                       .rows = &rows};
    for (size_t first = 0, end; first < report->speedup_count; first = end) {
        end = figure_end(first, report->speedup_count);
        plot_speedups(out, suite, frame, first, end);
    }
    free(title);
    names_free(&rows);
}

void chart_suite_sweeps(FILE *out, const Suite *suite)
{
    const Report *report = suite->reports;
    Estimate *speedups = xcalloc(report->machine_count, sizeof *speedups);
    speedups[report->baseline] = estimate_exact(1);
    for (size_t i = 0; i < report->speedup_count; i++)
        speedups[report->speedups[i].machine] = suite->mean_speedups[i];
    char *title = xasprintf("mean speedup over %s", report->machines[report->baseline].name);
    chart_sweeps(out, report, speedups, title);
    free(title);
    free(speedups);
}

static const MachineReport *machine_in(const Suite *suite, size_t workload, size_t machine)
{
    const Report *report = &suite->reports[workload];
    return &report->machines[suite_machine(report, suite->reports->machines[machine].name)];
}

static void plot_stacks(FILE *out, const Suite *suite, PlotFrame frame, size_t first, size_t end)
{
    Names rows = {0};
    for (size_t w = 0; w < suite->count; w++) {
        names_add(&rows, "");
        for (size_t m = first; m < end; m++)
            names_add(&rows, machine_in(suite, w, m)->name);
    }
    frame.rows = &rows;
    Plot *plot = plot_begin(out, &frame);
    for (size_t w = 0, row = 0; w < suite->count; w++) {
        plot_row_heading(plot, row++, suite->reports[w].name);
        for (size_t m = first; m < end; m++)
            plot_stack(plot, &machine_in(suite, w, m)->stack, frame.legend, row++);
    }
    plot_end(plot);
    names_free(&rows);
}

void chart_suite_stacks(FILE *out, const Suite *suite)
{
    size_t count = suite->reports->machine_count;
    Names parts = {0};
    PlotFrame frame = stack_frame(suite->reports, suite->count, &parts);
    for (size_t first = 0, end; parts.count && first < count; first = end) {
        end = figure_end(first, count);
        plot_stacks(out, suite, frame, first, end);
    }
    names_free(&parts);
}
