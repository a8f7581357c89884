#include "tools/estimate/machine_figures.h"

#include <string.h>
#include <strings.h>

#include "common/base/alloc.h"
#include "common/sampling/stats/quantile.h"

static const char MISSES_SUFFIX[] = ".misses";
/* Two CPIs this close are the same answer, whatever their bounds. */
static const double AGREEMENT = 0.001;

typedef struct {
    Report *report;
    size_t index;
    const MachineResults *results;
    size_t instructions, cycles; /* columns */
    const char *origin;
} Subject;

static size_t column_named(const Subject *subject, const char *name)
{
    const Names *columns = &subject->results->columns;
    size_t column = names_find(columns, name);
    for (size_t i = 0; i < columns->count && column == NAME_ABSENT; i++)
        if (strcasecmp(columns->items[i], name) == 0)
            column = i;
    return column;
}

static size_t table_column(const Subject *subject, const char *table, const char *counter)
{
    char *name = xasprintf("%s.%s", table, counter);
    size_t column = column_named(subject, name);
    free(name);
    return column;
}

static double *counts_of(const Subject *subject, size_t column)
{
    return observed_counts(&subject->report->observations, subject->index, column);
}

static double total_of(const Subject *subject, size_t column)
{
    return observed_total(&subject->report->observations, subject->index, column);
}

/* Takes `y` over. */
static Estimate ratio_to(const Subject *subject, double *y, size_t column)
{
    double *x = counts_of(subject, column);
    Estimate ratio =
        survey_ratio(&subject->report->observations.design, y, x, subject->report->confidence);
    free(x);
    free(y);
    return ratio;
}

static Estimate widened(const Subject *subject, Estimate ratio, size_t above, size_t below)
{
    const Leeway *leeways = subject->report->machines[subject->index].warmup.columns;
    return leeway_widen(ratio, leeways[above], leeways[below]);
}

static Estimate ratio_of(const Subject *subject, size_t above, size_t below)
{
    return widened(subject, ratio_to(subject, counts_of(subject, above), below), above, below);
}

/* The bootstrap is of points drawn by chance. Those nearest the centres can all be untypical, which
 * the pilot's own estimate shows, so the interval is stretched to hold that too. */
static Estimate bounded_by_pilot(Report *report, double cpi, const PilotBound *pilot)
{
    double z = normal_multiplier(report->confidence), error = pilot->deviation * cpi;
    double pilot_reach = z * pilot->cpi_error * pilot->cpi;
    if (fabs(cpi - pilot->cpi) > z * error + AGREEMENT * cpi)
        report_warning(report,
                       "machine %s: the points give a CPI of %.4f, but the pilot's many more gave "
                       "%.4f, so the interval is widened; believe the pilot, or use simpoint-pick "
                       "--method stratified",
                       pilot->machine, cpi, pilot->cpi);
    return (Estimate){cpi, fmax(fmin(cpi - z * error, pilot->cpi - pilot_reach), 0),
                      fmax(cpi + z * error, pilot->cpi + pilot_reach), error, error};
}

/* A pilot's bound holds for the machine that the pilot ran on, and for its CPI alone. */
static Estimate cpi_of(const Subject *subject)
{
    Report *report = subject->report;
    const Sample *sample = &report->study->sample;
    Estimate cpi = ratio_to(subject, counts_of(subject, subject->cycles), subject->instructions);
    if (!(cpi.value > 0))
        fail(subject->origin, "machine %s has no usable count of cycles", subject->results->name);
    for (size_t i = 0; i < sample->bound_count && !report->observations.fault_count; i++)
        if (strcmp(sample->bounds[i].machine, subject->results->name) == 0)
            return bounded_by_pilot(report, cpi.value, &sample->bounds[i]);
    return cpi;
}

static void add_table(const Subject *subject, char *name, size_t misses, MachineReport *machine)
{
    size_t accesses = table_column(subject, name, "accesses");
    size_t unwarmed = table_column(subject, name, "unwarmed");
    /* Every machine has the same counters, those of tables that it lacks included. */
    if (accesses != NAME_ABSENT && total_of(subject, accesses) == 0) {
        free(name);
        return;
    }
    /* Where `instructions` leave out spinning, misses still count as in a full run. */
    size_t executed = column_named(subject, "executed_instructions");
    executed = executed == NAME_ABSENT ? subject->instructions : executed;
    TableReport *table = &machine->tables[machine->table_count++];
    *table = (TableReport){name, estimate_scaled(ratio_of(subject, misses, executed), 1e3),
                           estimate_unbounded(NAN), NAN};
    if (accesses == NAME_ABSENT)
        return;
    table->miss_rate = ratio_of(subject, misses, accesses);
    if (table->miss_rate.value <= 1 && table->miss_rate.high > 1)
        table->miss_rate.high = 1;
    if (unwarmed != NAME_ABSENT)
        table->unwarmed_share = ratio_of(subject, unwarmed, accesses).value;
}

static void add_conventional_columns(const Subject *subject, MachineReport *machine)
{
    const Names *columns = &subject->results->columns;
    machine->tables = xcalloc(columns->count, sizeof *machine->tables);
    for (size_t column = 0; column < columns->count; column++) {
        const char *name = columns->items[column], *suffix = strrchr(name, '.');
        if (strncmp(name, STACK_PREFIX, strlen(STACK_PREFIX)) == 0) {
            const char *part = name + strlen(STACK_PREFIX);
            figures_add(&machine->stack, part, part,
                        ratio_of(subject, column, subject->instructions));
        } else if (suffix && strcmp(suffix, MISSES_SUFFIX) == 0) {
            add_table(subject, xstrndup(name, (size_t)(suffix - name)), column, machine);
        }
    }
}

static size_t required_column(const Subject *subject, const char *name)
{
    size_t column = column_named(subject, name);
    if (column != NAME_ABSENT)
        return column;
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < subject->results->columns.count; i++)
        suggestion_offer(&suggestion, subject->results->columns.items[i]);
    fail(subject->origin, "machine %s has no statistic '%s'; the nearest name is '%s'",
         subject->results->name, name, suggestion.best);
}

static Estimate statistic_of(const Subject *subject, const char *name)
{
    const char *slash = strchr(name, '/');
    if (!slash || column_named(subject, name) != NAME_ABSENT) {
        const char *last = strrchr(name, '.');
        if (subject->index == 0 && strcasecmp(last ? last + 1 : name, "ipc") == 0)
            report_warning(subject->report,
                           "%s is an average of IPCs, which overstates the run's; use the IPC "
                           "given beside the CPI",
                           name);
        size_t column = required_column(subject, name);
        double *levels = observed_levels(&subject->report->observations, subject->index, column);
        return widened(subject, ratio_to(subject, levels, subject->instructions), column,
                       subject->instructions);
    }
    char *above = xstrndup(name, (size_t)(slash - name));
    size_t column = required_column(subject, above);
    free(above);
    return ratio_of(subject, column, required_column(subject, slash + 1));
}

void add_machine_figures(Report *report, size_t machine, const Names *statistics,
                         const char *origin)
{
    const MachineResults *results = &report->observations.results->machines[machine];
    Subject subject = {report,
                       machine,
                       results,
                       names_find(&results->columns, "instructions"),
                       names_find(&results->columns, "cycles"),
                       origin};
    size_t detailed = column_named(&subject, "detailed_instructions");
    size_t measured = column_named(&subject, "measured_instructions");
    MachineReport *out = &report->machines[machine];
    *out = (MachineReport){
        .name = results->name,
        .sampled_cpi = cpi_of(&subject),
        .measured_instructions =
            total_of(&subject, measured == NAME_ABSENT ? subject.instructions : measured),
        .detailed_instructions =
            total_of(&subject, detailed == NAME_ABSENT ? subject.instructions : detailed),
        .warmup = warmup_assess(&report->observations, machine, report->confidence)};
    out->cpi = widened(&subject, out->sampled_cpi, subject.cycles, subject.instructions);
    add_conventional_columns(&subject, out);
    for (size_t i = 0; i < statistics->count; i++) {
        const char *name = statistics->items[i];
        figures_add(&out->statistics, name, name, statistic_of(&subject, name));
    }
}
