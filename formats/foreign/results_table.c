#include "formats/foreign/results_table.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "formats/foreign/sheet.h"

static const char *const required[] = {"interval", "instructions", "cycles", NULL};

/* The rows of one machine. */
typedef struct {
    size_t *rows, count, capacity;
} RowList;

static double required_number(const Sheet *sheet, size_t row, size_t column)
{
    const char *name = sheet->columns.items[column], *cell = sheet_cell(sheet, row, column);
    double value;
    if (!*cell)
        fail(sheet_place(sheet, row), "the row has no %s; fill it in, or remove the row", name);
    if (!sheet_number(sheet, row, column, &value))
        fail(sheet_place(sheet, row), "%s is '%.60s', which is not a number%s", name, cell,
             strchr(cell, '%') ? "; save it without the per cent sign" : "");
    return value;
}

static void check_count(const Sheet *sheet, size_t row, size_t column, bool whole)
{
    if (sheet_is_doubtful(sheet, row, column))
        fail(sheet_place(sheet, row),
             "'%s' may hold a decimal mark or a thousands separator; save the table without "
             "separators",
             sheet_cell(sheet, row, column));
    double value = required_number(sheet, row, column);
    const char *fault = NULL;
    if (value < 0)
        fault = "negative";
    else if (value > 0x1p62)
        fault = "above the limit of 2^62";
    else if (whole && value != floor(value))
        fault = "not a whole number";
    if (fault)
        fail(sheet_place(sheet, row), "%s is %.60s, which is %s", sheet->columns.items[column],
             sheet_cell(sheet, row, column), fault);
}

/* A column belongs to a machine if every row of that machine has a number there. */
static bool holds_numbers(const Sheet *sheet, const RowList *list, size_t column)
{
    size_t numbers = 0, gap = 0;
    for (size_t i = list->count; i-- > 0;) {
        double value;
        if (sheet_number(sheet, list->rows[i], column, &value))
            numbers++;
        else
            gap = list->rows[i];
    }
    if (numbers && numbers < list->count) {
        char *place = sheet_place(sheet, gap);
        inform("%s: %.60s is '%.60s', which is not a number; leaving that column out", place,
               sheet->columns.items[column], sheet_cell(sheet, gap, column));
        free(place);
    }
    return numbers == list->count;
}

static bool counts_events(const char *heading)
{
    const char *suffix = strrchr(heading, '.');
    return suffix && (strcmp(suffix, ".misses") == 0 || strcmp(suffix, ".accesses") == 0);
}

static bool has_any_text(const Sheet *sheet, const RowList *list, size_t column)
{
    for (size_t i = 0; i < list->count; i++)
        if (*sheet_cell(sheet, list->rows[i], column))
            return true;
    return false;
}

static bool is_kept(const Sheet *sheet, const RowList *list, size_t column)
{
    const char *heading = sheet->columns.items[column];
    /* Without its weights a sample would pass for a whole run, so a bad one must be an error. */
    if (strcmp(heading, "weight") == 0)
        return has_any_text(sheet, list, column);
    return *heading && strcmp(heading, "machine") != 0 && strcmp(heading, "interval") != 0 &&
           holds_numbers(sheet, list, column);
}

static MachineResults *add_machine(const Sheet *sheet, const RowList *list, const char *name,
                                   Results *results)
{
    static const char *const timing[] = {"simulator", "model", "warm"};
    MachineResults *machine = results_add_machine(results, name);
    for (size_t i = 0; i < COUNT_OF(timing); i++) {
        const char *cell = sheet_cell(sheet, list->rows[0], names_find(&sheet->columns, timing[i]));
        if (*cell)
            names_take(&machine->settings, xasprintf("%s=%s", timing[i], cell));
    }
    for (size_t column = 0; column < sheet->columns.count; column++)
        if (is_kept(sheet, list, column))
            names_add(&machine->columns, sheet->columns.items[column]);
    return machine;
}

static void add_rows(const Sheet *sheet, const RowList *list, MachineResults *machine)
{
    size_t interval = names_find(&sheet->columns, "interval"), width = machine->columns.count;
    size_t *sources = xcalloc(width, sizeof *sources);
    for (size_t i = 0; i < width; i++)
        if ((sources[i] = names_find(&sheet->columns, machine->columns.items[i])) == NAME_ABSENT)
            fail(sheet->name, "no column '%s', which earlier results of machine %s have",
                 machine->columns.items[i], machine->name);
    for (size_t i = 0; i < list->count; i++) {
        size_t row = list->rows[i];
        double *values = results_add_row(machine, (uint64_t)required_number(sheet, row, interval));
        for (size_t j = 0; j < width; j++) {
            if (counts_events(machine->columns.items[j]))
                check_count(sheet, row, sources[j], false);
            values[j] = required_number(sheet, row, sources[j]);
        }
        results_set_place(machine, sheet_place(sheet, row));
    }
    results_sort_rows(machine);
    free(sources);
}

/* The file's name without its folder and its endings. */
static char *machine_of_file(const char *path)
{
    static const char *const endings[] = {".gz", ".xz", ".csv", ".tsv", ".txt"};
    const char *base = path_base(path);
    size_t length = strlen(base);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        size_t cut = strlen(endings[i]);
        if (length > cut && strncasecmp(base + length - cut, endings[i], cut) == 0)
            length -= cut;
    }
    return xstrndup(base, length);
}

/* A name in a legacy code page would reach the report as nonsense. */
static bool is_utf8(const char *text)
{
    for (const uint8_t *at = (const uint8_t *)text; *at;) {
        uint8_t lead = *at++;
        if (lead >= 0x80 && (lead < 0xc2 || lead > 0xf4))
            return false;
        for (int more = (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0); more; more--)
            if ((*at++ & 0xc0) != 0x80)
                return false;
    }
    return true;
}

/* A machine may be called Total, but then it has an interval and is not new in the last row. */
static bool is_total(const Sheet *sheet, size_t row, const Names *machines)
{
    size_t column = names_find(&sheet->columns, "machine");
    double interval;
    if (!sheet_sums_up(sheet, row))
        return false;
    return !sheet_number(sheet, row, names_find(&sheet->columns, "interval"), &interval) ||
           (column != NAME_ABSENT && row + 1 == sheet->row_count && row > machines->count &&
            names_find(machines, sheet_cell(sheet, row, column)) == NAME_ABSENT);
}

/* A name in another case is the same machine's, unless that one has this interval already. */
static size_t find_machine(const Sheet *sheet, size_t row, const char *name, const Names *machines,
                           const RowList *lists)
{
    size_t index = names_find(machines, name), column = names_find(&sheet->columns, "interval");
    for (size_t m = 0; index == NAME_ABSENT && m < machines->count; m++) {
        bool same = strcasecmp(machines->items[m], name) == 0;
        for (size_t i = 0; same && i < lists[m].count; i++)
            same = strcmp(sheet_cell(sheet, lists[m].rows[i], column),
                          sheet_cell(sheet, row, column)) != 0;
        index = same ? m : index;
    }
    return index;
}

static void group_rows(const Sheet *sheet, Names *machines, RowList *lists)
{
    size_t column = names_find(&sheet->columns, "machine");
    char *fallback = machine_of_file(sheet->name);
    for (size_t row = 0; row < sheet->row_count; row++) {
        if (is_total(sheet, row, machines)) {
            inform("%s:%" PRIu64 ": leaving out the row of totals", sheet->name,
                   sheet->rows[row].line);
            continue;
        }
        check_count(sheet, row, names_find(&sheet->columns, "interval"), true);
        check_count(sheet, row, names_find(&sheet->columns, "instructions"), true);
        check_count(sheet, row, names_find(&sheet->columns, "cycles"), false);
        const char *name = column == NAME_ABSENT ? fallback : sheet_cell(sheet, row, column);
        if (!*name)
            fail(sheet_place(sheet, row), "the row names no machine");
        if (name != fallback && !is_utf8(name))
            fail(sheet_place(sheet, row),
                 "the machine's name is not UTF-8; save the table as UTF-8");
        size_t index = find_machine(sheet, row, name, machines, lists);
        if (index == NAME_ABSENT)
            index = names_add(machines, name);
        if (index >= RESULTS_MAX_MACHINES)
            fail(sheet_place(sheet, row), "more than the limit of %d machines",
                 RESULTS_MAX_MACHINES);
        RowList *list = &lists[index];
        GROW(list->rows, list->capacity, list->count + 1);
        list->rows[list->count++] = row;
    }
    free(fallback);
}

void results_table_read(Input *input, Results *results)
{
    Sheet sheet = sheet_read(input, required);
    Names names = {0};
    RowList *lists = xcalloc(RESULTS_MAX_MACHINES, sizeof *lists);
    group_rows(&sheet, &names, lists);
    for (size_t i = 0; i < names.count; i++) {
        MachineResults *machine = results_find_machine(results, names.items[i]);
        if (!machine)
            machine = add_machine(&sheet, &lists[i], names.items[i], results);
        add_rows(&sheet, &lists[i], machine);
        free(lists[i].rows);
    }
    free(lists);
    names_free(&names);
    sheet_free(&sheet);
}
