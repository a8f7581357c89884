#include "tools/estimate/threads.h"

#include <stdio.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"

/* Less than this is in the interval, and needs no word. */
static const double NOTABLE = 0.02;
/* For what nothing here measures: a checkpoint's locks, queues and shared cache are those of
 * threads that ran at one speed, and a detailed warm-up corrects that only in part. */
static const double UNSETTLED = 0.01;

static double number_setting(const MachineResults *machine, const char *key, double least)
{
    const char *text = results_setting(machine, key);
    double value;
    if (!text || !parse_real(text, &value) || value < least)
        fail(NULL, "machine %s lacks %s for a run on several cores; run detail-run again",
             machine->name, key);
    return value;
}

/* A region starts from threads that ran at one speed, and ends when they have done its work between
 * them. If one core is always the slower, and no other can take over its work, the run lasts until
 * it has caught up. Returns that time as a share of the estimate; `certain` is set if it is more
 * than chance. */
static double greatest_lag(const Report *report, size_t machine, bool *certain)
{
    const Observations *observations = &report->observations;
    const Names *columns = &observations->results->machines[machine].columns;
    double *cycles = observed_counts(observations, machine, names_find(columns, "cycles"));
    double greatest = 0;
    for (unsigned core = 0;; core++) {
        char name[32];
        snprintf(name, sizeof name, "lag.%u", core);
        if (names_find(columns, name) == NAME_ABSENT)
            break;
        double *lags = observed_counts(observations, machine, names_find(columns, name));
        Estimate lag = survey_ratio(&observations->design, lags, cycles, report->confidence);
        /* It catches up at its own low speed, so what is beyond chance counts twice. */
        greatest = fmax(greatest, lag.value + fmax(lag.low, 0));
        *certain |= (estimate_has_interval(lag) ? lag.low : lag.value / 2) > NOTABLE;
        free(lags);
    }
    free(cycles);
    greatest = fmin(greatest, 0.99);
    return greatest / (1 - greatest);
}

static void add_times(Report *report, size_t index, Leeway lag, double megahertz)
{
    MachineReport *machine = &report->machines[index];
    const MachineResults *results = &report->observations.results->machines[index];
    double doubt = number_setting(results, "work_doubt", 0);
    if (doubt > NOTABLE && index == 0)
        report_warning(report,
                       "the program's work varies by %.1f%% with the speeds of its threads, which "
                       "no sample can resolve; detail-run --full --cores can",
                       100 * doubt);
    machine->cpi = leeway_widen(
        machine->cpi, (Leeway){UNSETTLED + doubt, UNSETTLED + doubt + lag.up}, (Leeway){0});
    Estimate cycles = estimate_scaled(machine->cpi, (double)report->study->population.instructions /
                                                        number_setting(results, "cores", 1));
    report_add_figure(machine, "execution_cycles", "execution time, cycles", cycles);
    report_add_figure(machine, "execution_seconds", "execution time, seconds",
                      estimate_scaled(cycles, 1e-6 / megahertz));
}

void threads_report(Report *report)
{
    const MachineResults *results = report->observations.results->machines;
    if (!results_setting(results, "work_doubt"))
        return;
    size_t count = report->machine_count, base = report->baseline;
    Leeway *lags = xcalloc(count, sizeof *lags);
    double *megahertz = xcalloc(count, sizeof *megahertz);
    Keyed *times = xcalloc(count, sizeof *times);
    for (size_t m = 0; m < count; m++) {
        bool certain = false;
        lags[m].up = greatest_lag(report, m, &certain);
        if (certain)
            report_warning(
                report,
                "machine %s: some threads are steadily slower than others, so the run takes "
                "up to %.1f%% longer than estimated if the others must wait for them; give "
                "bbv-profile an -i longer than the time between barriers",
                results[m].name, 100 * lags[m].up);
        megahertz[m] = number_setting(&results[m], "core.frequency_mhz", 1);
        add_times(report, m, lags[m], megahertz[m]);
        times[m] = (Keyed){report->machines[m].cpi.value / megahertz[m], m};
    }
    for (size_t i = 0; i < report->speedup_count; i++) {
        Speedup *speedup = &report->speedups[i];
        double clocks = megahertz[speedup->machine] / megahertz[base];
        speedup->sampled = estimate_scaled(speedup->sampled, clocks);
        speedup->estimate =
            leeway_widen(estimate_scaled(speedup->estimate, clocks),
                         (Leeway){UNSETTLED, UNSETTLED + lags[base].up}, lags[speedup->machine]);
    }
    keyed_sort(times, count);
    for (size_t i = 0; i < count; i++)
        report->ranking[i] = times[i].index;
    report_note(
        report,
        "on %s cores, only work counts as instructions, not spinning: the CPI is the cycles "
        "of all cores over that, and speedups compare execution times",
        results_setting(results, "cores"));
    free(lags);
    free(megahertz);
    free(times);
}
