#include "tools/estimate/report.h"

#include "common/base/alloc.h"
#include "common/base/terms.h"
#include "tools/estimate/escape.h"

enum { LONGEST_NOTE = 8192 };

void figures_add(Figures *figures, const char *key, const char *label, Estimate estimate)
{
    GROW(figures->items, figures->capacity, figures->count + 1);
    figures->items[figures->count++] = (Figure){xstrdup(key), xstrdup(label), estimate};
}

void report_add_figure(MachineReport *machine, const char *key, const char *label,
                       Estimate estimate)
{
    figures_add(&machine->figures, key, label, estimate);
}

PRINTF_LIKE(3, 0)
static void add_note(Report *report, bool is_warning, const char *format, va_list arguments)
{
    char *text = format_text(format, arguments), shown[LONGEST_NOTE];
    terms_translate(shown, sizeof shown, text);
    free(text);
    GROW(report->notes, report->note_capacity, report->note_count + 1);
    report->notes[report->note_count++] = (Note){xstrdup(shown), is_warning, false};
}

void report_note(Report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(report, false, format, arguments);
    va_end(arguments);
}

void report_warning(Report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_note(report, true, format, arguments);
    va_end(arguments);
}

size_t report_rank(const Report *report, size_t machine)
{
    size_t place = 0;
    while (report->ranking[place] != machine)
        place++;
    return place + 1;
}

double report_share(const Report *report, double instructions)
{
    uint64_t total = report->study->population.instructions;
    return total ? instructions / (double)total : NAN;
}

double report_weight_covered(const Report *report)
{
    return round(report->observations.covered * 1e9) / 1e9;
}

bool speedup_resolved(Estimate speedup)
{
    return speedup.low > 1 || speedup.high < 1;
}

static void figures_free(Figures *figures)
{
    for (size_t i = 0; i < figures->count; i++) {
        free(figures->items[i].key);
        free(figures->items[i].label);
    }
    free(figures->items);
}

void report_free(Report *report)
{
    for (size_t m = 0; m < report->machine_count; m++) {
        MachineReport *machine = &report->machines[m];
        for (size_t t = 0; t < machine->table_count; t++)
            free(machine->tables[t].name);
        free(machine->tables);
        free(machine->timing);
        warmup_free(&machine->warmup);
        figures_free(&machine->stack);
        figures_free(&machine->statistics);
        figures_free(&machine->figures);
        names_free(&machine->unresolved);
    }
    for (size_t i = 0; i < report->note_count; i++)
        free(report->notes[i].text);
    free(report->notes);
    free(report->machines);
    free(report->ranking);
    free(report->speedups);
    observations_free(&report->observations);
    *report = (Report){0};
}
