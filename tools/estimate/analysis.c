#include "tools/estimate/analysis.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/sampling/stats/keyed.h"
#include "common/sampling/stats/target.h"
#include "tools/estimate/caveats.h"
#include "tools/estimate/machine_figures.h"
#include "tools/estimate/multicore.h"
#include "tools/estimate/threads.h"
#include "tools/estimate/timing.h"
#include "tools/estimate/warmup_notes.h"

enum { FAULTS_NAMED = 50 };
/* Of a target. Leaving half of it takes four times the points. */
static const double LEAST_LEFT_FOR_SAMPLING = 0.5;

static void check_regions(Report *report, const char *origin, bool partial)
{
    const Observations *observations = &report->observations;
    size_t faults = observations->fault_count;
    bool fatal = !partial || observations->design.count == 0;
    for (size_t i = 0; i < min_u64(faults, FAULTS_NAMED); i++) {
        const char *place = fault_place(&observations->faults[i], origin);
        char *text = fault_describe(&observations->faults[i]);
        if (fatal && faults == 1)
            fail(place, "%s; simulate it once and whole, or give --partial to leave it out", text);
        if (fatal)
            inform("%s: %s", place, text);
        else
            report_warning(report, "%s: %s, and is left out", place, text);
        free(text);
    }
    if (observations->design.count == 0)
        fail(origin, "no point with any weight has a sound result on every machine; check that the "
                     "points and the results belong together");
    if (faults && fatal)
        fail(origin,
             "%zu regions are missing, repeated or of the wrong length; simulate each once and "
             "whole, or give --partial to use the %.1f%% of the weight that is left",
             faults, 100 * observations->covered);
    if (faults > FAULTS_NAMED)
        report_warning(report, "%zu more regions are left out", faults - FAULTS_NAMED);
}

static size_t find_baseline(const Workload *workload, const char *name)
{
    const Results *results = &workload->results;
    if (!name)
        return 0;
    const MachineResults *found = results_find_machine(results, name);
    if (found)
        return (size_t)(found - results->machines);
    Suggestion suggestion = {.typed = name};
    for (size_t m = 0; m < results->machine_count; m++)
        suggestion_offer(&suggestion, results->machines[m].name);
    fail(workload->origin,
         "no machine is named '%s', so it cannot be the baseline; the nearest name is '%s'", name,
         suggestion.best);
}

/* Both machines ran the same units, so the ratio of their cycles is estimated as one figure, and
 * what they have in common cancels (Luo and John, 2004). */
static Speedup speedup_of(const Report *report, double *const *cycles, size_t base, size_t machine)
{
    Estimate sampled = survey_ratio(&report->observations.design, cycles[base], cycles[machine],
                                    report->confidence);
    return (Speedup){.machine = machine,
                     .sampled = sampled,
                     .estimate = leeway_widen(sampled, report->machines[base].warmup.cycles,
                                              report->machines[machine].warmup.cycles)};
}

static void rank_machines(Report *report, double *const *cycles)
{
    size_t count = report->machine_count;
    Keyed *order = xcalloc(count, sizeof *order);
    for (size_t m = 0; m < count; m++)
        order[m] = (Keyed){report->machines[m].cpi.value, m};
    keyed_sort(order, count);
    report->ranking = xcalloc(count, sizeof *report->ranking);
    for (size_t i = 0; i < count; i++) {
        MachineReport *faster = &report->machines[report->ranking[i] = order[i].index];
        for (size_t j = i + 1; j < count; j++) {
            MachineReport *slower = &report->machines[order[j].index];
            Estimate speedup = speedup_of(report, cycles, order[j].index, order[i].index).estimate;
            if (estimate_has_interval(speedup) && !speedup_resolved(speedup)) {
                names_add(&faster->unresolved, slower->name);
                names_add(&slower->unresolved, faster->name);
            }
        }
    }
    free(order);
}

static void compare_machines(Report *report)
{
    const Observations *observations = &report->observations;
    size_t count = report->machine_count;
    double **cycles = xcalloc(count, sizeof *cycles);
    for (size_t m = 0; m < count; m++)
        cycles[m] = observed_counts(
            observations, m, names_find(&observations->results->machines[m].columns, "cycles"));
    report->speedups = xcalloc(count, sizeof *report->speedups);
    for (size_t m = 0; m < count; m++)
        if (m != report->baseline)
            report->speedups[report->speedup_count++] =
                speedup_of(report, cycles, report->baseline, m);
    rank_machines(report, cycles);
    for (size_t m = 0; m < count; m++)
        free(cycles[m]);
    free(cycles);
}

/* More points narrow only the sampling part of a bound, which must fit in what warm-up leaves of
 * the target. Where that is too little, they aim at the whole target, and the report says the rest.
 */
static uint64_t judge_figure(Report *report, Estimate whole, Estimate sampled, bool required)
{
    Target *target = &report->target;
    double left = 1 - (estimate_bound(whole) - estimate_bound(sampled)) / target->error;
    Estimate judged = sampled;
    if (left >= LEAST_LEFT_FOR_SAMPLING) {
        judged = whole;
        judged.guarded_error /= left;
    }
    if (required) {
        target_require(target, judged);
        report->lacks_warmup |= !(estimate_bound(whole) <= target->error);
    }
    return target_size_for(target, judged);
}

static void judge_target(Report *report, const Question *question)
{
    const Design *design = &report->observations.design;
    Target *target = &report->target;
    *target = target_new(design, question->target_error, question->confidence);
    bool of_speedups = question->target_of != TARGET_OF_CPI;
    bool of_cpis = question->target_of != TARGET_OF_SPEEDUP;
    if (!of_cpis && report->speedup_count == 0)
        fail(NULL, "a target for speedups needs two machines or more");
    for (size_t m = 0; m < report->machine_count; m++) {
        MachineReport *machine = &report->machines[m];
        machine->points_needed = judge_figure(report, machine->cpi, machine->sampled_cpi, of_cpis);
    }
    for (size_t i = 0; i < report->speedup_count; i++) {
        Speedup *speedup = &report->speedups[i];
        speedup->points_needed =
            judge_figure(report, speedup->estimate, speedup->sampled, of_speedups);
    }
    report->lacks_warmup &= target->met;
    target->met &= !report->lacks_warmup;
}

Report analyse(const Workload *workload, const Question *question)
{
    const Study *study = &workload->study;
    const Results *results = &workload->results;
    Report report = {.name = workload->name,
                     .study = study,
                     .observations =
                         observations_match(&study->population, &study->sample, results),
                     .confidence = question->confidence,
                     .machines = xcalloc(results->machine_count, sizeof(MachineReport)),
                     .machine_count = results->machine_count,
                     .baseline = find_baseline(workload, question->baseline)};
    check_regions(&report, workload->origin, question->partial);
    for (size_t m = 0; m < report.machine_count; m++) {
        add_machine_figures(&report, m, &question->statistics, workload->origin);
        report.machines[m].timing = timing_describe(&results->machines[m]);
    }
    compare_machines(&report);
    threads_report(&report);
    timing_compare(&report);
    if (question->target_error > 0)
        judge_target(&report, question);
    add_caveats(&report);
    add_warmup_notes(&report);
    multicore_report(study, results, &report);
    for (size_t i = 0; i < workload->caveats.count; i++) {
        report_warning(&report, "%s", workload->caveats.items[i]);
        report.notes[report.note_count - 1].is_caveat = true;
    }
    return report;
}
