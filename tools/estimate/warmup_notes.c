#include "tools/estimate/warmup_notes.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

/* What warm-up is held against when the CPI has no bound and no target was set. */
static const double UNBOUNDED_TOLERANCE = 0.01;
/* An interval holds the leeway of warm-up, and so little of it is not worth a longer run. */
static const double BOUNDED_TOLERANCE = 0.005;

static const MachineResults *results_of(const Report *report, size_t machine)
{
    return &report->observations.results->machines[machine];
}

/* 0 if it is not stated. */
static uint64_t count_setting(const MachineResults *results, const char *key)
{
    const char *text = results_setting(results, key);
    uint64_t count;
    return text && parse_count(text, &count) ? count : 0;
}

/* The caller frees it. */
static char *advice_for(const Report *report, size_t machine)
{
    const MachineResults *results = results_of(report, machine);
    const char *mode = results_setting(results, "warm");
    const char *table = report->machines[machine].warmup.coldest_table;
    if (report->machines[machine].warmup.checked_points)
        return xstrdup("raise detail-run --warmup, or check more points with detail-run "
                       "--check-warmup");
    if (mode && strcmp(mode, "stretches") == 0)
        return xstrdup("raise detail-run --warmup, or leave out --parallel");
    if (mode && strcmp(mode, "recency") != 0)
        return xstrdup("leave out detail-run --warm, to get the default warm-up");
    if (table && (table[0] == 'l' || strstr(table, "tlb")))
        return xstrdup("raise ckpt-make --recency to the size of the largest cache, or raise "
                       "ckpt-make --warmup");
    uint64_t longer = 8 * count_setting(results, "warmup");
    return longer ? xasprintf("raise ckpt-make --warmup to %s", short_count((double)longer).text)
                  : xstrdup("raise ckpt-make --warmup");
}

static double cycles_leeway(const MachineReport *machine)
{
    return fmax(machine->warmup.cycles.down, machine->warmup.cycles.up);
}

static bool is_too_cold(const Report *report, const MachineReport *machine)
{
    if (estimate_has_interval(machine->sampled_cpi))
        return cycles_leeway(machine) >
               fmax(estimate_bound(machine->sampled_cpi), BOUNDED_TOLERANCE);
    return cycles_leeway(machine) >
           (report->target.error > 0 ? report->target.error : UNBOUNDED_TOLERANCE);
}

static void explain_cold(Report *report, size_t index)
{
    const MachineReport *machine = &report->machines[index];
    const char *table = machine->warmup.coldest_table;
    char *advice = advice_for(report, index);
    report_warning(
        report, "machine %s: too little warm-up%s%s could have moved the CPI by up to %.1f%%%s; %s",
        machine->name, table ? " of the table " : "", table ? table : "",
        100 * cycles_leeway(machine),
        estimate_has_interval(machine->cpi) ? ", which is most of its bound" : "", advice);
    free(advice);
}

static void explain_check(Report *report, size_t index)
{
    const MachineReport *machine = &report->machines[index];
    Estimate shift = machine->warmup.shift;
    size_t points = machine->warmup.checked_points;
    uint64_t length = count_setting(results_of(report, index), "checked_warmup");
    char *range = shift.low < shift.high
                      ? xasprintf(" (%+.2f%% to %+.2f%%)", 100 * shift.low, 100 * shift.high)
                      : xstrdup("");
    report_note(report,
                "machine %s: the warm-up check ran %zu point%s again with a longer warm-up%s%s, "
                "for a shift in cycles of %+.2f%%%s%s",
                machine->name, points, points == 1 ? "" : "s", length ? " of " : "",
                length ? short_count((double)length).text : "", 100 * shift.value, range,
                estimate_has_interval(machine->cpi)
                    ? "; the intervals of CPI and speedup include it, and no others"
                    : "");
    free(range);
    if (!estimate_has_interval(shift))
        report_warning(report,
                       "machine %s: one point cannot bound the effect of warm-up; give detail-run "
                       "--check-warmup 5 or more",
                       machine->name);
}

/* A table that has every interval of the run comes from a full run. */
static bool needed_warming(const Report *report, const MachineResults *results)
{
    uint64_t intervals = report->study->population.intervals;
    return results_setting(results, "simulator") || !intervals || results->row_count < intervals;
}

/* Machines whose results say nothing of their warm-up: those that detail-run gave to another
 * simulator, or the rest. */
static void explain_unchecked(Report *report, bool simulated_here)
{
    Names names = {0};
    for (size_t m = 0; m < report->machine_count; m++) {
        const MachineReport *machine = &report->machines[m];
        const MachineResults *results = results_of(report, m);
        if (isnan(machine->warmup.bias) && !machine->warmup.checked_points &&
            needed_warming(report, results) &&
            (results_setting(results, "simulator") && results_setting(results, "warm")) ==
                simulated_here &&
            (simulated_here || estimate_has_interval(machine->cpi)))
            names_add(&names, machine->name);
    }
    char *list = names_join(&names, ", ");
    if (names.count && simulated_here)
        report_warning(report,
                       "%s: warm-up was not checked, so no interval includes its error; give "
                       "detail-run --check-warmup 5 to measure it",
                       list);
    else if (names.count)
        report_note(report,
                    "%s: warm-up cannot be bounded from these results, so the intervals cover "
                    "sampling alone; detail-run --simulator with --check-warmup measures it",
                    list);
    free(list);
    names_free(&names);
}

static void explain_target(Report *report)
{
    size_t coldest = 0;
    for (size_t m = 1; m < report->machine_count; m++)
        if (cycles_leeway(&report->machines[m]) > cycles_leeway(&report->machines[coldest]))
            coldest = m;
    const MachineReport *machine = &report->machines[coldest];
    char *advice = machine->warmup.coldest_table || machine->warmup.checked_points
                       ? advice_for(report, coldest)
                       : xstrdup("use detail-run --full");
    report_warning(report,
                   "the target of %g%% is not met, though the points are enough: warm-up adds up "
                   "to %.2f%% to the bound of machine %s; %s",
                   100 * report->target.error, 100 * cycles_leeway(machine), machine->name, advice);
    free(advice);
}

void add_warmup_notes(Report *report)
{
    for (size_t m = 0; m < report->machine_count; m++) {
        if (is_too_cold(report, &report->machines[m]))
            explain_cold(report, m);
        if (report->machines[m].warmup.checked_points)
            explain_check(report, m);
    }
    explain_unchecked(report, true);
    explain_unchecked(report, false);
    if (report->lacks_warmup)
        explain_target(report);
}
