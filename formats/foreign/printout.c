#include "formats/foreign/printout.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/foreign/place.h"
#include "formats/foreign/words.h"

static const PrintoutFormat *const formats[] = {&printout_gem5, &printout_champsim,
                                                &printout_sniper, &printout_champsim_json};

const PrintoutFormat *printout_recognise(Input *input)
{
    char *head = words_peek(input);
    const PrintoutFormat *found = NULL;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        for (const char *const *sign = formats[i]->signs; *sign && !found; sign++)
            if (strstr(head, *sign))
                found = formats[i];
    free(head);
    return found;
}

static void require_count(const Printout *printout, const TextReader *text, const char *name)
{
    const Statistic *count = printout_find(printout, name);
    if (!count)
        text_fail(text, "the file ends without the region's %s; did the simulation finish?", name);
    if (!(count->value > 0 && count->value <= 0x1p62))
        fail(place_in(printout->file, count->line),
             "the count of %s is 0, negative or not a number", name);
}

Printout printout_read(const PrintoutFormat *format, Input *input, const PrintoutChoice *choice)
{
    Printout printout = {.file = input_name(input), .warmup = NAN, .restored_at = NAN};
    TextReader *text = text_open(input);
    format->read(text, choice, &printout);
    require_count(&printout, text, "instructions");
    require_count(&printout, text, "cycles");
    text_close(text);
    return printout;
}

void printout_clear(Printout *printout)
{
    while (printout->count)
        free(printout->items[--printout->count].name);
}

void printout_free(Printout *printout)
{
    printout_clear(printout);
    free(printout->items);
    *printout = (Printout){0};
}

const Statistic *printout_find(const Printout *printout, const char *name)
{
    for (size_t i = 0; i < printout->count; i++)
        if (strcasecmp(printout->items[i].name, name) == 0)
            return &printout->items[i];
    return NULL;
}

/* Takes the name over. */
static void append(Printout *printout, Statistic statistic)
{
    for (char *at = statistic.name; *at; at++)
        *at = (char)(*at == ' ' ? '_' : tolower((unsigned char)*at));
    GROW(printout->items, printout->capacity, printout->count + 1);
    printout->items[printout->count++] = statistic;
}

void printout_add(Printout *printout, const char *name, double value, uint64_t line)
{
    append(printout, (Statistic){xstrdup(name), value, line, false});
}

void printout_add_standard(Printout *printout, const char *table, const char *field, double value,
                           uint64_t line)
{
    char *name = table ? xasprintf("%s.%s", table, field) : xstrdup(field);
    append(printout, (Statistic){name, value, line, true});
}

double printout_value(const char *word)
{
    size_t length = strlen(word);
    char *number = xstrndup(word, length - (length && word[length - 1] == '%'));
    double value;
    if (!parse_real(number, &value))
        value = NAN;
    free(number);
    return value;
}

char *printout_stem(const char *name, const char *ending)
{
    size_t length = strlen(name), cut = strlen(ending);
    return length > cut && strcmp(name + length - cut, ending) == 0 ? xstrndup(name, length - cut)
                                                                    : NULL;
}

void printout_check_core(const Printout *printout, const PrintoutChoice *choice, uint64_t cores)
{
    if (choice->core ? printout_core_number(choice, printout) >= cores : cores > 1)
        fail(printout->file, "the cores that ran are 0 to %" PRIu64 "; choose one with --core",
             cores - 1);
}

uint64_t printout_core_number(const PrintoutChoice *choice, const Printout *printout)
{
    uint64_t core = 0;
    if (choice->core && !parse_count(choice->core, &core))
        fail(printout->file, "this simulator numbers its cores; give --core a number, not '%s'",
             choice->core);
    return core;
}
