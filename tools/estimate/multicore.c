#include "tools/estimate/multicore.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"
#include "common/sampling/stats/quantile.h"

#include <stdio.h>
#include <string.h>

static _Noreturn void lacks(const MachineResults *machine, const char *what)
{
    fail(NULL, "machine %s lacks %s for a run on several cores; run detail-run --cores again",
         machine->name, what);
}

static const char *setting(const MachineResults *machine, const char *key)
{
    const char *value = results_setting(machine, key);
    if (!value)
        lacks(machine, key);
    return value;
}

static bool is_sampled(const MachineResults *machine)
{
    return strcmp(setting(machine, "warm"), "full") != 0;
}

static double cycles_on(const MachineResults *machine, size_t core, const char *name)
{
    size_t column = names_find(&machine->columns, name);
    if (column == NAME_ABSENT || !(results_row(machine, core)[column] > 0))
        lacks(machine, name);
    return results_row(machine, core)[column];
}

static const char *program_on(const MachineResults *machine, size_t core)
{
    char key[32];
    snprintf(key, sizeof key, "program.%zu", core);
    return setting(machine, key);
}

static double slowdown_on(const MachineResults *machine, size_t core)
{
    return cycles_on(machine, core, "cycles") / cycles_on(machine, core, "cycles_alone");
}

/* The slowdowns of some cores, each raised to `power`, and added up. Copies of a program share one
 * sample, and so err together. */
static Estimate sum_of_slowdowns(const MachineResults *machine, size_t first, size_t end, int power,
                                 double confidence)
{
    size_t errors = names_find(&machine->columns, "slowdown_error");
    double sum = 0, variance = 0;
    for (size_t a = first; a < end; a++) {
        sum += pow(slowdown_on(machine, a), power);
        for (size_t b = first; errors != NAME_ABSENT && b < end; b++)
            if (strcmp(program_on(machine, a), program_on(machine, b)) == 0)
                variance += pow(slowdown_on(machine, a) * slowdown_on(machine, b), power) *
                            results_row(machine, a)[errors] * results_row(machine, b)[errors];
    }
    if (errors == NAME_ABSENT)
        return is_sampled(machine) ? estimate_unbounded(sum) : estimate_exact(sum);
    double error = sqrt(variance), reach = normal_multiplier(confidence) * error;
    return (Estimate){sum, fmax(sum - reach, 0), sum + reach, error, error};
}

/* Returns the logarithm of the programs' geometric mean time. */
static double add_mix_figures(MachineReport *report, const MachineResults *machine,
                              double confidence)
{
    size_t cores = machine->row_count;
    report_add_figure(report, "stp", "STP (system throughput)",
                      sum_of_slowdowns(machine, 0, cores, -1, confidence));
    report_add_figure(
        report, "antt", "ANTT (mean slowdown)",
        estimate_scaled(sum_of_slowdowns(machine, 0, cores, 1, confidence), 1 / (double)cores));
    double log_time = 0;
    for (size_t core = 0; core < cores; core++) {
        char *key = xasprintf("slowdown_%zu", core);
        char *label = xasprintf("slowdown on core %zu: %s", core, program_on(machine, core));
        report_add_figure(report, key, label,
                          sum_of_slowdowns(machine, core, core + 1, 1, confidence));
        free(key);
        free(label);
        log_time += log(cycles_on(machine, core, "cycles")) / (double)cores;
    }
    return log_time;
}

/* Returns the logarithm of the time. Every core's cycles run to the program's end. */
static double add_thread_figures(MachineReport *report, const MachineResults *machine)
{
    double cycles = cycles_on(machine, 0, "cycles"), megahertz;
    if (!parse_real(setting(machine, "core.frequency_mhz"), &megahertz) || megahertz <= 0)
        lacks(machine, "a frequency");
    double seconds = cycles / (megahertz * 1e6);
    report_add_figure(report, "execution_cycles", "execution time, cycles", estimate_exact(cycles));
    report_add_figure(report, "execution_seconds", "execution time, seconds",
                      estimate_exact(seconds));
    return log(seconds);
}

/* `log_times` are by machine, and end up sorted. */
static void compare_by_time(Report *report, Keyed *log_times)
{
    for (Speedup *speedup = report->speedups; speedup < report->speedups + report->speedup_count;
         speedup++)
        speedup->estimate =
            estimate_exact(exp(log_times[report->baseline].key - log_times[speedup->machine].key));
    keyed_sort(log_times, report->machine_count);
    for (size_t i = 0; i < report->machine_count; i++) {
        report->ranking[i] = log_times[i].index;
        names_free(&report->machines[i].unresolved);
    }
}

static void unbound(Estimate *estimate)
{
    *estimate = estimate_unbounded(estimate->value);
}

static void unbound_figures(Figures *figures)
{
    for (size_t i = 0; i < figures->count; i++)
        unbound(&figures->items[i].estimate);
}

/* Every core has its row, but each row was itself estimated from a sample. */
static void drop_intervals(Report *report)
{
    for (size_t m = 0; m < report->machine_count; m++) {
        MachineReport *machine = &report->machines[m];
        unbound(&machine->cpi);
        unbound_figures(&machine->stack);
        unbound_figures(&machine->statistics);
        for (size_t t = 0; t < machine->table_count; t++) {
            unbound(&machine->tables[t].mpki);
            unbound(&machine->tables[t].miss_rate);
        }
    }
    for (size_t i = 0; i < report->speedup_count; i++)
        unbound(&report->speedups[i].estimate);
    report->target = (Target){0};
    report_note(report, "in a mix of checkpoints only STP, ANTT and the slowdowns have intervals, "
                        "and only if every program's points come from simpoint-pick --method "
                        "stratified, or another random design");
}

void multicore_report(const Study *study, const Results *results, Report *report)
{
    if (study->sample.method != METHOD_MIX)
        return;
    const char *sharing = setting(results->machines, "sharing");
    bool is_mix = strcmp(sharing, "mix") == 0, sampled = false;
    Keyed *log_times = xcalloc(results->machine_count, sizeof *log_times);
    for (size_t m = 0; m < results->machine_count; m++) {
        const MachineResults *machine = &results->machines[m];
        if (machine->row_count != study->sample.point_count || report->observations.fault_count)
            lacks(machine, "one row to a core");
        if (strcmp(setting(machine, "sharing"), sharing) != 0)
            fail(NULL, "a mix and a threaded run cannot be compared; estimate each alone");
        sampled |= is_sampled(machine);
        double log_time = is_mix
                              ? add_mix_figures(&report->machines[m], machine, report->confidence)
                              : add_thread_figures(&report->machines[m], machine);
        log_times[m] = (Keyed){log_time, m};
    }
    compare_by_time(report, log_times);
    free(log_times);
    if (sampled)
        drop_intervals(report);
    if (!is_mix)
        report_note(report, "judge a threaded run by its execution time, as speedups and ranks "
                            "here do: its CPI counts spinning as work, and idle cores' cycles");
    else if (report->speedup_count)
        report_note(report, "a speedup is the geometric mean of the programs' own in the mix");
}
