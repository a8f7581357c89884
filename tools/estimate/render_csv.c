/* One row for each figure, so that the columns never depend on the results. A row of words has
 * them in `of`, so that the columns of numbers hold nothing else. */
#include "common/base/alloc.h"
#include "tools/estimate/escape.h"
#include "tools/estimate/render.h"

typedef struct {
    FILE *out;
    const char *workload, *machine, *baseline;
} Row;

static void put_row(const Row *row, const char *figure, const char *of, Estimate estimate)
{
    const char *texts[] = {row->workload, row->machine, figure, of ? of : row->baseline};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        fputs(i ? "," : "", row->out);
        put_csv(row->out, texts[i] ? texts[i] : "");
    }
    double numbers[] = {estimate.value, estimate.low, estimate.high, estimate.standard_error};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        fputc(',', row->out);
        if (isfinite(numbers[i]))
            fprintf(row->out, "%.15g", numbers[i]);
    }
    fputc('\n', row->out);
}

static void put_known(const Row *row, const char *figure, const char *of, double value)
{
    if (isfinite(value))
        put_row(row, figure, of, estimate_unbounded(value));
}

static void put_figures(const Row *row, const char *figure, const Figures *figures)
{
    for (const Figure *item = figures->items; item && item < figures->items + figures->count;
         item++)
        put_row(row, figure ? figure : item->key, figure ? item->key : NULL, item->estimate);
}

static void put_machine(FILE *out, const Report *report, size_t index)
{
    const MachineReport *machine = &report->machines[index];
    Row row = {out, report->name, machine->name, NULL};
    put_row(&row, "cpi", NULL, machine->cpi);
    put_row(&row, "ipc", NULL, estimate_inverse(machine->cpi));
    put_figures(&row, NULL, &machine->figures);
    put_known(&row, "rank", NULL, (double)report_rank(report, index));
    put_known(&row, "measured_instructions", NULL, machine->measured_instructions);
    put_known(&row, "detailed_instructions", NULL, machine->detailed_instructions);
    put_known(&row, "warmup_bias", NULL, machine->warmup.bias);
    if (machine->warmup.checked_points)
        put_row(&row, "warmup_shift", NULL, machine->warmup.shift);
    for (size_t t = 0; t < machine->table_count; t++) {
        const TableReport *table = &machine->tables[t];
        put_row(&row, "mpki", table->name, table->mpki);
        put_row(&row, "miss_rate", table->name, table->miss_rate);
        put_known(&row, "unwarmed_share", table->name, table->unwarmed_share);
    }
    put_figures(&row, "cpi_stack", &machine->stack);
    put_figures(&row, "statistic", &machine->statistics);
}

/* `means`, unless NULL, stand in for the report's own speedups. */
static void put_speedups(FILE *out, const Report *report, const Estimate *means)
{
    for (size_t i = 0; i < report->speedup_count; i++) {
        const Speedup *speedup = &report->speedups[i];
        Row row = {out, means ? NULL : report->name, report->machines[speedup->machine].name,
                   report->machines[report->baseline].name};
        put_row(&row, means ? "geomean_speedup" : "speedup", NULL,
                means ? means[i] : speedup->estimate);
    }
}

static void put_text(const Row *row, const char *kind, const char *text)
{
    put_row(row, kind, text, estimate_unbounded(NAN));
}

static void put_notes(FILE *out, const Report *report, bool warnings)
{
    for (size_t i = 0; i < report->note_count; i++)
        if (report->notes[i].is_warning == warnings)
            put_text(&(Row){out, report->name, NULL, NULL}, warnings ? "warning" : "note",
                     report->notes[i].text);
}

static void put_remarks(FILE *out, const Report *report)
{
    for (size_t m = 0; m < report->machine_count; m++)
        put_text(&(Row){out, report->name, report->machines[m].name, NULL}, "timing",
                 report->machines[m].timing);
    put_notes(out, report, false);
}

static void put_report(FILE *out, const Report *report)
{
    Row row = {out, report->name, NULL, NULL};
    if (report->study->population.instructions)
        put_known(&row, "total_instructions", NULL, (double)report->study->population.instructions);
    put_known(&row, "points", NULL, (double)report->observations.design.count);
    put_known(&row, "weight_covered", NULL, report_weight_covered(report));
    if (report->target.points_needed)
        put_known(&row, "points_needed", NULL, (double)report->target.points_needed);
    for (size_t m = 0; m < report->machine_count; m++)
        put_machine(out, report, m);
    put_speedups(out, report, NULL);
}

void render_csv(FILE *out, const Suite *suite)
{
    fputs("workload,machine,figure,of,value,low,high,standard_error\n", out);
    for (size_t w = 0; w < suite->count; w++)
        put_notes(out, &suite->reports[w], true);
    for (size_t w = 0; w < suite->count; w++)
        put_report(out, &suite->reports[w]);
    if (suite->mean_speedups)
        put_speedups(out, suite->reports, suite->mean_speedups);
    for (size_t w = 0; w < suite->count; w++)
        put_remarks(out, &suite->reports[w]);
}
