#include "tools/estimate/grid.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tools/estimate/escape.h"

void grid_text_heading(Grid *grid, const char *heading)
{
    grid->columns = names_add(&grid->cells, heading) + 1;
}

void grid_number_heading(Grid *grid, const char *heading)
{
    grid->is_number[grid->columns] = true;
    grid_text_heading(grid, heading);
}

void grid_cell(Grid *grid, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_text(format, arguments);
    va_end(arguments);
    names_add(&grid->cells, text);
    free(text);
}

/* 0 for a column with nothing below its heading. */
static size_t column_width(const Grid *grid, size_t column)
{
    size_t width = 0;
    for (size_t i = grid->columns + column; i < grid->cells.count; i += grid->columns)
        width = max_u64(width, text_width(grid->cells.items[i]));
    return width ? max_u64(width, text_width(grid->cells.items[column])) : 0;
}

static bool measure(const Grid *grid, size_t *widths)
{
    for (size_t column = 0; column < grid->columns; column++)
        widths[column] = column_width(grid, column);
    return grid->cells.count > grid->columns;
}

static void empty(Grid *grid)
{
    names_free(&grid->cells);
    *grid = (Grid){0};
}

static void write_text_row(FILE *out, const Grid *grid, const size_t *widths, char **cells)
{
    size_t owed = 0; /* blanks, written only if something follows them */
    for (size_t column = 0; column < grid->columns; column++) {
        if (widths[column] == 0)
            continue;
        size_t padding = widths[column] - text_width(cells[column]);
        owed += grid->is_number[column] ? padding : 0;
        if (*cells[column]) {
            fprintf(out, "%*s", (int)owed, "");
            put_plain(out, cells[column]);
            owed = 0;
        }
        owed += 2 + (grid->is_number[column] ? 0 : padding);
    }
    fputc('\n', out);
}

void grid_write_text(FILE *out, Grid *grid)
{
    size_t widths[GRID_MAX_COLUMNS];
    if (measure(grid, widths)) {
        fputc('\n', out);
        for (size_t first = 0; first < grid->cells.count; first += grid->columns)
            write_text_row(out, grid, widths, grid->cells.items + first);
    }
    empty(grid);
}

static void write_html_row(FILE *out, const Grid *grid, const size_t *widths, size_t first)
{
    const char *tag = first ? "td" : "th";
    fputs("<tr>", out);
    for (size_t column = 0; column < grid->columns; column++) {
        if (widths[column] == 0)
            continue;
        fprintf(out, "<%s%s>", tag, grid->is_number[column] ? " class=\"number\"" : "");
        put_html(out, grid->cells.items[first + column]);
        fprintf(out, "</%s>", tag);
    }
    fputs("</tr>\n", out);
}

void grid_write_html(FILE *out, Grid *grid)
{
    size_t widths[GRID_MAX_COLUMNS];
    if (measure(grid, widths)) {
        fputs("<div class=\"wide\"><table>\n", out);
        for (size_t first = 0; first < grid->cells.count; first += grid->columns)
            write_html_row(out, grid, widths, first);
        fputs("</table></div>\n", out);
    }
    empty(grid);
}
