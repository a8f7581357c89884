#include "tools/estimate/charts.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"
#include "tools/estimate/sweep.h"

enum { TIMELINE_STEPS = 800, MAX_DOTS = 2000, MAX_CLUSTER_ROWS = 40 };

/* The machine's CPI in each of `count` bins: that of each unit, or that of each stratum. */
static double *binned_cpis(const Report *report, size_t machine, bool by_stratum, size_t count)
{
    const Observations *observations = &report->observations;
    const Names *columns = &observations->results->machines[machine].columns;
    double *cycles = observed_counts(observations, machine, names_find(columns, "cycles"));
    double *lengths = observed_counts(observations, machine, names_find(columns, "instructions"));
    double *cpis = xcalloc(count, sizeof *cpis), *totals = xcalloc(count, sizeof *totals);
    for (size_t i = 0; i < observations->design.count; i++) {
        size_t bin = by_stratum ? observations->points[i].stratum : i;
        cpis[bin] += cycles[i];
        totals[bin] += lengths[i];
    }
    for (size_t bin = 0; bin < count; bin++)
        cpis[bin] /= totals[bin];
    free(cycles);
    free(lengths);
    free(totals);
    return cpis;
}

/* Below the axis's 0. A long run shows the cluster of one interval in each step. */
static void plot_phases(Plot *plot, const Study *study, double bottom)
{
    const Population *population = &study->population;
    const uint32_t *labels = study->sample.labels;
    uint64_t count = population->intervals, step = count / TIMELINE_STEPS + 1;
    for (uint64_t first = 0, end = 0; first < count; first = end) {
        while (end < count && labels[end] == labels[first])
            end = min_u64(end + step, count);
        plot_box(plot, (double)population_start(population, first), bottom,
                 (double)population_start(population, end), bottom / 5, labels[first],
                 xasprintf("cluster %" PRIu32, labels[first]));
    }
}

void chart_timeline(FILE *out, const Report *report)
{
    const Study *study = report->study;
    const Population *population = &study->population;
    if (population->instructions == 0 || study->sample.method == METHOD_MIX)
        return;
    size_t count = report->observations.design.count, step = count / MAX_DOTS + 1;
    bool phases = study->sample.label_count > 0;
    double *cpis = binned_cpis(report, report->baseline, false, count);
    char *title = xasprintf("CPI on %s", report->machines[report->baseline].name);
    Axis y = {0, 0, .title = title};
    for (size_t i = 0; i < count; i += step)
        axis_include(&y, cpis[i]);
    axis_pad(&y);
    y.low = phases ? -y.high / 7 : 0;
    char *about = xasprintf("%s%s",
                            step > 1 ? "Dots are an even selection of the simulated points."
                                     : "Each dot is a simulated point.",
                            phases ? " The band shows which cluster the run is in." : "");
    Axis x = {0, (double)population->instructions, "instructions", .counts = true};
    Plot *plot = plot_begin(out, &(PlotFrame){"Phase timeline", about, x, .y = y});
    if (phases)
        plot_phases(plot, study, y.low);
    for (size_t i = 0; i < count; i += step) {
        const Point *point = &report->observations.points[i];
        double middle = (double)population_start(population, point->interval) +
                        (double)population_length(population, point->interval, point->span) / 2;
        plot_dot(plot, middle, cpis[i], phases ? point->stratum : 0,
                 xasprintf("interval %" PRIu64 ": CPI %.4f, weight %.3g%%", point->interval,
                           cpis[i], 100 * point->weight));
    }
    plot_end(plot);
    free(about);
    free(title);
    free(cpis);
}

void chart_scores(FILE *out, const Report *report)
{
    const Sample *sample = &report->study->sample;
    if (sample->score_count == 0)
        return;
    Axis x = {0, (double)sample->stratum_count, "clusters (k)", .counts = true};
    Axis y = {NAN, NAN, .title = sample->method == METHOD_EARLY ? "EarlySP" : "BIC"};
    for (size_t i = 0; i < sample->score_count; i++) {
        axis_include(&x, sample->scores[i].k);
        axis_include(&y, sample->scores[i].score);
    }
    axis_pad(&x);
    axis_pad(&y);
    const char *about =
        sample->method == METHOD_STRATIFIED
            ? "Each dot is a clustering that was tried. The upright line is the number of "
              "strata, which follows from the sample's size."
            : "Each dot is a clustering that was tried. The upright line is the one chosen.";
    Plot *plot = plot_begin(out, &(PlotFrame){"Score against k", about, x, .y = y});
    plot_line(plot, (double)sample->stratum_count, y.low, (double)sample->stratum_count, y.high);
    const ClusterScore *last = NULL;
    for (const ClusterScore *at = sample->scores; at < sample->scores + sample->score_count; at++) {
        if (!isfinite(at->score))
            continue;
        if (last)
            plot_line(plot, last->k, last->score, at->k, at->score);
        plot_dot(plot, at->k, at->score, 0, xasprintf("k = %" PRIu32 ": %g", at->k, at->score));
        last = at;
    }
    plot_end(plot);
}

static Names machine_names(const Report *report)
{
    Names names = {0};
    for (size_t m = 0; m < report->machine_count; m++)
        names_add(&names, report->machines[m].name);
    return names;
}

/* The heaviest clusters, by falling weight: each key is minus a weight. */
static Keyed *heaviest_clusters(const Report *report, Names *rows)
{
    const Sample *sample = &report->study->sample;
    Keyed *order = xcalloc(sample->stratum_count, sizeof *order);
    for (size_t h = 0; h < sample->stratum_count; h++)
        order[h] = (Keyed){-report_share(report, (double)sample->strata[h].instructions), h};
    keyed_sort(order, sample->stratum_count);
    for (size_t i = 0; i < min_u64(sample->stratum_count, MAX_CLUSTER_ROWS); i++) {
        char *row = xasprintf("cluster %zu (%.1f%%)", order[i].index, -100 * order[i].key);
        names_add(rows, row);
        free(row);
    }
    return order;
}

void chart_clusters(FILE *out, const Report *report)
{
    const Sample *sample = &report->study->sample;
    if (sample->label_count == 0)
        return;
    Names rows = {0}, machines = machine_names(report);
    Keyed *order = heaviest_clusters(report, &rows);
    double **cpis = xcalloc(machines.count, sizeof *cpis);
    Axis x = {0, 0, .title = "CPI"};
    for (size_t m = 0; m < machines.count; m++) {
        cpis[m] = binned_cpis(report, m, true, sample->stratum_count);
        for (size_t i = 0; i < rows.count; i++)
            axis_include(&x, cpis[m][order[i].index]);
    }
    axis_pad(&x);
    const char *about = rows.count < sample->stratum_count
                            ? "The heaviest clusters, with their shares of the run."
                            : "The heaviest first, with its share of the run.";
    Plot *plot = plot_begin(
        out, &(PlotFrame){"CPI of each cluster", about, x, .rows = &rows, .legend = &machines});
    for (size_t m = 0; m < machines.count; m++) {
        for (size_t i = 0; i < rows.count; i++) {
            double cpi = cpis[m][order[i].index];
            plot_dot(plot, cpi, (double)i + 0.5, m, xasprintf("%s: %.4f", machines.items[m], cpi));
        }
        free(cpis[m]);
    }
    plot_end(plot);
    free(cpis);
    free(order);
    names_free(&rows);
    names_free(&machines);
}

PlotFrame stack_frame(const Report *reports, size_t count, Names *parts)
{
    PlotFrame frame = {"CPI stacks", "Where each machine's cycles go.", .x = {0, 0, .title = "CPI"},
                       .legend = parts, .key = KEY_BOX};
    for (const Report *report = reports; report < reports + count; report++)
        for (size_t m = 0; m < report->machine_count; m++) {
            const Figures *stack = &report->machines[m].stack;
            axis_include(&frame.x, report->machines[m].cpi.value);
            for (size_t i = 0; i < stack->count; i++)
                if (stack->items[i].estimate.value > 0 &&
                    names_find(parts, stack->items[i].key) == NAME_ABSENT)
                    names_add(parts, stack->items[i].key);
        }
    axis_pad(&frame.x);
    return frame;
}

void plot_stack(Plot *plot, const Figures *stack, const Names *parts, size_t row)
{
    double start = 0;
    for (size_t series = 0; series < parts->count; series++)
        for (const Figure *part = stack->items; part < stack->items + stack->count; part++) {
            double cpi = part->estimate.value;
            if (!(cpi > 0) || strcmp(part->key, parts->items[series]) != 0)
                continue;
            plot_box(plot, start, (double)row + 0.15, start + cpi, (double)row + 0.85, series,
                     xasprintf("%s: %.4f", part->key, cpi));
            start += cpi;
        }
}

void chart_stacks(FILE *out, const Report *report)
{
    Names parts = {0};
    PlotFrame frame = stack_frame(report, 1, &parts);
    if (parts.count == 0)
        return;
    Names machines = machine_names(report);
    frame.rows = &machines;
    Plot *plot = plot_begin(out, &frame);
    for (size_t m = 0; m < machines.count; m++)
        plot_stack(plot, &report->machines[m].stack, &parts, m);
    plot_end(plot);
    names_free(&machines);
    names_free(&parts);
}

void chart_speedups(FILE *out, const Report *report)
{
    if (report->speedup_count == 0)
        return;
    char *title = xasprintf("speedup over %s", report->machines[report->baseline].name);
    Axis x = {1, 1, .title = title};
    Names rows = {0};
    for (size_t i = 0; i < report->speedup_count; i++) {
        names_add(&rows, report->machines[report->speedups[i].machine].name);
        axis_include_estimate(&x, report->speedups[i].estimate);
    }
    axis_pad(&x);
    Plot *plot = plot_begin(out, &(PlotFrame){"Speedups", ABOUT_SPEEDUPS, x, .rows = &rows});
    plot_line(plot, 1, 0, 1, (double)rows.count);
    for (size_t i = 0; i < report->speedup_count; i++)
        plot_error_bar(plot, report->speedups[i].estimate, (double)i + 0.5, 0);
    plot_end(plot);
    names_free(&rows);
    free(title);
}

void chart_cpi_sweeps(FILE *out, const Report *report)
{
    Estimate *cpis = xcalloc(report->machine_count, sizeof *cpis);
    for (size_t m = 0; m < report->machine_count; m++)
        cpis[m] = report->machines[m].cpi;
    chart_sweeps(out, report, cpis, "CPI");
    free(cpis);
}
