#include "formats/foreign/report.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

static const Simulator *const simulators[] = {&simulator_gem5, &simulator_champsim,
                                              &simulator_sniper};

const Simulator *report_recognise(Input *input)
{
    const uint8_t *bytes;
    size_t size = input_peek(input, INPUT_PEEK_LIMIT, &bytes), length = 0;
    char *head = xcalloc(size + 1, 1);
    for (size_t i = 0; i < size; i++) /* without its zero bytes, UTF-16 reads as ASCII */
        if (bytes[i])
            head[length++] = (char)bytes[i];
    const Simulator *found = NULL;
    for (size_t i = 0; i < COUNT_OF(simulators); i++)
        for (const char *const *sign = simulators[i]->signs; *sign && !found; sign++)
            if (strstr(head, *sign))
                found = simulators[i];
    free(head);
    return found;
}

static void require_count(const Report *report, const TextReader *text, const char *name)
{
    const Statistic *count = report_find(report, name);
    if (!count)
        text_fail(text, "the file ends without the region's %s; did the simulation finish?", name);
    if (!(count->value > 0 && count->value <= 0x1p62))
        fail(xasprintf("%s:%" PRIu64, report->file, count->line),
             "the count of %s is 0, negative or not a number", name);
}

Report report_read(const Simulator *simulator, Input *input, const ReportChoice *choice)
{
    Report report = {.file = input_name(input)};
    TextReader *text = text_open(input);
    simulator->read(text, choice, &report);
    require_count(&report, text, "instructions");
    require_count(&report, text, "cycles");
    text_close(text);
    return report;
}

void report_clear(Report *report)
{
    while (report->count)
        free(report->items[--report->count].name);
}

void report_free(Report *report)
{
    report_clear(report);
    free(report->items);
    *report = (Report){0};
}

const Statistic *report_find(const Report *report, const char *name)
{
    for (size_t i = 0; i < report->count; i++)
        if (strcasecmp(report->items[i].name, name) == 0)
            return &report->items[i];
    return NULL;
}

/* Takes the name over. */
static void append(Report *report, Statistic statistic)
{
    for (char *at = statistic.name; *at; at++)
        *at = (char)(*at == ' ' ? '_' : tolower((unsigned char)*at));
    GROW(report->items, report->capacity, report->count + 1);
    report->items[report->count++] = statistic;
}

void report_add(Report *report, const char *name, double value, uint64_t line)
{
    append(report, (Statistic){xstrdup(name), value, line, false});
}

void report_add_standard(Report *report, const char *table, const char *field, double value,
                         uint64_t line)
{
    char *name = table ? xasprintf("%s.%s", table, field) : xstrdup(field);
    append(report, (Statistic){name, value, line, true});
}

double report_value(const char *word)
{
    size_t length = strlen(word);
    char *number = xstrndup(word, length - (length && word[length - 1] == '%'));
    double value;
    if (!parse_real(number, &value))
        value = NAN;
    free(number);
    return value;
}

uint64_t report_core_number(const ReportChoice *choice, const Report *report)
{
    uint64_t core = 0;
    if (choice->core && !parse_count(choice->core, &core))
        fail(report->file, "this simulator numbers its cores; give --core a number, not '%s'",
             choice->core);
    return core;
}
