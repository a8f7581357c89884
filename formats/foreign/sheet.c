#include "formats/foreign/sheet.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/base/alloc.h"
#include "common/base/text.h"
#include "formats/foreign/place.h"

/* In the order tried. A space stands for any run of blanks. */
static const char delimiters[] = "\t;,| ";

/* Pointers into a line that has been cut up in place. */
typedef struct {
    char *items[SHEET_MAX_COLUMNS];
    size_t count; /* up to the last that is not empty */
    bool open_quote, too_many;
} Cells;

/* Closes up a quoted cell in place, and returns where it ends; NULL if the quote stays open. */
static char *unquote(char *cell)
{
    char *out = cell;
    for (char *at = cell + 1; *at; at++) {
        if (*at == '"' && *++at != '"') {
            memset(out, ' ', (size_t)(at - out));
            return at;
        }
        *out++ = *at;
    }
    return NULL;
}

static void split(char *line, char delimiter, Cells *cells)
{
    const char ends[] = {delimiter, delimiter == ' ' ? '\t' : 0, 0};
    cells->count = 0;
    cells->open_quote = cells->too_many = false;
    for (size_t index = 0; line; index++) {
        line += strspn(line, delimiter == '\t' ? " " : " \t");
        char *cell = line, *end = *cell == '"' ? unquote(cell) : cell;
        if (!end) {
            cells->open_quote = true;
            return;
        }
        end += strcspn(end, ends);
        line = *end ? end + 1 : NULL;
        *end = 0;
        cell = text_trim(cell);
        if (index >= SHEET_MAX_COLUMNS) {
            cells->too_many |= *cell != 0;
            continue;
        }
        cells->items[index] = cell;
        cells->count = *cell ? index + 1 : cells->count;
    }
}

static bool has_cell(const Cells *cells, const char *name)
{
    for (size_t i = 0; i < cells->count; i++)
        if (strcasecmp(cells->items[i], name) == 0)
            return true;
    return false;
}

static void take_header(Sheet *sheet, const TextReader *text, const Cells *cells)
{
    if (cells->too_many)
        text_fail(text, "the table has more than the limit of %d columns", SHEET_MAX_COLUMNS);
    names_free(&sheet->columns);
    for (size_t i = 0; i < cells->count; i++) {
        char *name = cells->items[i];
        for (char *at = name; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        if (*name && names_find(&sheet->columns, name) != NAME_ABSENT)
            text_fail(text, "two columns are named '%.60s'; rename one", name);
        names_add(&sheet->columns, name);
    }
}

/* The line that came nearest to being the header. */
typedef struct {
    size_t found;
    const char *missing;
    uint64_t line;
} NearMiss;

static bool is_header(const Cells *cells, const char *const *required, uint64_t line,
                      NearMiss *nearest)
{
    NearMiss miss = {.line = line};
    for (; *required; required++) {
        if (has_cell(cells, *required))
            miss.found++;
        else if (!miss.missing)
            miss.missing = *required;
    }
    if (miss.missing && miss.found > nearest->found)
        *nearest = miss;
    return !miss.missing;
}

static _Noreturn void fail_headless(const Sheet *sheet, const char *const *required,
                                    const NearMiss *nearest)
{
    Names wanted = {0};
    while (*required)
        names_add(&wanted, *required++);
    char *list = names_join(&wanted, ", ");
    if (nearest->found)
        fail(place_in(sheet->name, nearest->line),
             "the header has no column '%s'; a table needs %s", nearest->missing, list);
    fail(sheet->name, "no line is a header with the columns %s; is this the right file?", list);
}

/* If the line is a header, takes its columns and returns its delimiter; otherwise 0. */
static char try_header(Sheet *sheet, const TextReader *text, const char *line,
                       const char *const *required, Cells *cells, NearMiss *nearest)
{
    for (const char *delimiter = delimiters; *delimiter; delimiter++) {
        char *copy = xstrdup(line + (*line == '#'));
        split(copy, *delimiter, cells);
        bool found = is_header(cells, required, text_line_number(text), nearest);
        if (found)
            take_header(sheet, text, cells);
        free(copy);
        if (found)
            return *delimiter;
    }
    return 0;
}

static bool repeats_header(const Sheet *sheet, const Cells *cells)
{
    for (size_t i = 0; i < cells->count; i++)
        if (strcasecmp(cells->items[i], sheet->columns.items[i]) != 0)
            return false;
    return cells->count == sheet->columns.count;
}

static bool is_rule(const char *line)
{
    return !line[strspn(line, "-=+|:` \t")];
}

static void add_row(Sheet *sheet, const Cells *cells, uint64_t line)
{
    GROW(sheet->rows, sheet->row_capacity, sheet->row_count + 1);
    sheet->rows[sheet->row_count++] = (SheetRow){sheet->cell_count, cells->count, line};
    GROW(sheet->cells, sheet->cell_capacity, sheet->cell_count + cells->count);
    for (size_t i = 0; i < cells->count; i++) {
        const char *cell = cells->items[i];
        sheet->cells[sheet->cell_count++] = sheet->text.size;
        put_bytes(&sheet->text, cell, strlen(cell) + 1);
        DecimalMarks marks = strpbrk(cell, ".,") ? numeral_marks(cell) : MARK_NONE;
        if (marks != MARK_EITHER)
            sheet->mark |= marks;
    }
}

static void read_row(Sheet *sheet, const TextReader *text, char *line, char delimiter, Cells *cells)
{
    split(line, delimiter, cells);
    if (cells->open_quote)
        text_fail(text, "a quote is not closed; a cell must stay on one line");
    if (cells->too_many || cells->count > sheet->columns.count)
        text_fail(text, "the row has more cells than the header's %zu%s", sheet->columns.count,
                  delimiter == ',' ? "; does a number hold a comma?" : "");
    if (cells->count && !repeats_header(sheet, cells))
        add_row(sheet, cells, text_line_number(text));
}

Sheet sheet_read(Input *input, const char *const *required)
{
    Sheet sheet = {.name = input_name(input)};
    TextReader *text = text_open(input);
    Cells *cells = xmalloc(sizeof *cells);
    NearMiss nearest = {0};
    char delimiter = 0;
    size_t length, bytes = 0;
    for (char *line; (line = text_next_line(text, &length));) {
        if ((bytes += length) > (size_t)SHEET_MAX_MIB << 20 ||
            text_line_number(text) > SHEET_MAX_LINES)
            text_fail(text,
                      "the table is over the limit of %d lines or %d MiB; keep only the rows and "
                      "columns that are needed, or use longer intervals",
                      SHEET_MAX_LINES, SHEET_MAX_MIB);
        /* What looked like a header of plain words may have been a title that names the columns. */
        bool searching = !delimiter || (delimiter == ' ' && sheet.row_count == 0);
        char found = 0;
        if (searching)
            found = try_header(&sheet, text, line, required, cells, &nearest);
        if (found)
            delimiter = found;
        else if (delimiter && *line != '#' && !is_rule(line))
            read_row(&sheet, text, line, delimiter, cells);
    }
    if (text_line_number(text) == 0)
        fail(sheet.name, "the file is empty; did the stage that writes it fail?");
    if (!delimiter)
        fail_headless(&sheet, required, &nearest);
    if (sheet.row_count == 0)
        text_fail(text, "the table ends without a row below its header");
    sheet.usual_mark = delimiter == ';' ? MARK_COMMA : MARK_POINT;
    free(cells);
    text_close(text);
    return sheet;
}

void sheet_free(Sheet *sheet)
{
    names_free(&sheet->columns);
    buffer_free(&sheet->text);
    free(sheet->cells);
    free(sheet->rows);
    *sheet = (Sheet){0};
}

bool sheet_number(const Sheet *sheet, size_t row, size_t column, double *value)
{
    DecimalMarks mark = sheet->mark == MARK_NONE ? sheet->usual_mark : sheet->mark;
    return numeral_parse(sheet_cell(sheet, row, column), mark, value);
}

bool sheet_is_doubtful(const Sheet *sheet, size_t row, size_t column)
{
    const char *cell = sheet_cell(sheet, row, column);
    return (sheet->mark == MARK_NONE || sheet->mark == MARK_EITHER) && strpbrk(cell, ".,") &&
           numeral_marks(cell) == MARK_EITHER;
}

bool sheet_sums_up(const Sheet *sheet, size_t row)
{
    static const char *const labels[] = {"total", "totals",  "total:", "grand total",
                                         "sum",   "average", "mean"};
    for (size_t column = 0; column < sheet->rows[row].count; column++)
        for (size_t i = 0; i < COUNT_OF(labels); i++)
            if (strcasecmp(sheet_cell(sheet, row, column), labels[i]) == 0)
                return true;
    return false;
}

char *sheet_place(const Sheet *sheet, size_t row)
{
    return place_in(sheet->name, sheet->rows[row].line);
}
