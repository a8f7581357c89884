#include "tools/estimate/multicore.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"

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

static double cycles_on(const MachineResults *machine, size_t core, const char *name)
{
    size_t column = names_find(&machine->columns, name);
    if (column == NAME_ABSENT || !(results_row(machine, core)[column] > 0))
        lacks(machine, name);
    return results_row(machine, core)[column];
}

static void add_core_figure(MachineReport *report, const MachineResults *machine, size_t core,
                            double slowdown)
{
    char *name = xasprintf("program.%zu", core), *key = xasprintf("slowdown_%zu", core);
    char *label = xasprintf("slowdown on core %zu: %s", core, setting(machine, name));
    report_add_figure(report, key, label, estimate_exact(slowdown));
    free(name);
    free(key);
    free(label);
}

/* Returns the logarithm of the programs' geometric mean time. */
static double add_mix_figures(MachineReport *report, const MachineResults *machine)
{
    size_t cores = machine->row_count;
    double *slowdowns = xcalloc(cores, sizeof *slowdowns), stp = 0, antt = 0, log_time = 0;
    for (size_t core = 0; core < cores; core++) {
        double cycles = cycles_on(machine, core, "cycles");
        slowdowns[core] = cycles / cycles_on(machine, core, "cycles_alone");
        stp += 1 / slowdowns[core];
        antt += slowdowns[core] / (double)cores;
        log_time += log(cycles) / (double)cores;
    }
    report_add_figure(report, "stp", "STP (system throughput)", estimate_exact(stp));
    report_add_figure(report, "antt", "ANTT (mean slowdown)", estimate_exact(antt));
    for (size_t core = 0; core < cores; core++)
        add_core_figure(report, machine, core, slowdowns[core]);
    free(slowdowns);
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
        unbound_figures(&machine->figures);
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
    report_note(report, "a mix of checkpoints has no confidence interval; --full simulates the "
                        "whole programs");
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
        sampled |= strcmp(setting(machine, "warm"), "full") != 0;
        double log_time =
            (is_mix ? add_mix_figures : add_thread_figures)(&report->machines[m], machine);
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
