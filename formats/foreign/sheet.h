/* A table with a header row, as people save it: cells parted by tabs, semicolons, commas, bars or
 * blanks, perhaps quoted; a title above; blank rows, # comments and repeats of the header below.
 *
 * The Sheet owns its text, but borrows the Input's name. A table without the wanted header, or with
 * a row that does not fit it, fails the tool with the file and the line. */
#ifndef PHASEKIT_FOREIGN_SHEET_H
#define PHASEKIT_FOREIGN_SHEET_H

#include "common/base/diag.h"
#include "common/base/input.h"
#include "common/base/names.h"
#include "formats/foreign/numeral.h"

enum { SHEET_MAX_COLUMNS = 4096, SHEET_MAX_LINES = 2000000, SHEET_MAX_MIB = 256 };

typedef struct {
    size_t first, count; /* of its cells; empty ones at its end are not kept */
    uint64_t line;
} SheetRow;

typedef struct {
    const char *name;
    Names columns; /* in lower case */
    Buffer text;   /* every cell, trimmed and ended by a NUL */
    size_t *cells; /* where each begins, row by row */
    SheetRow *rows;
    size_t cell_count, cell_capacity, row_count, row_capacity;
    DecimalMarks mark, usual_mark; /* as the cells show it; as the delimiter suggests */
} Sheet;

/* The header is the first line that has all the `required` columns, a list that ends with NULL. */
Sheet sheet_read(Input *input, const char *const *required);
void sheet_free(Sheet *sheet);

static inline const char *sheet_cell(const Sheet *sheet, size_t row, size_t column)
{
    const SheetRow *at = &sheet->rows[row];
    return column < at->count ? (const char *)sheet->text.data + sheet->cells[at->first + column]
                              : "";
}

/* False if the cell holds no number. */
bool sheet_number(const Sheet *sheet, size_t row, size_t column, double *value);
/* Whether it holds such as 1,234, and no other cell settles which mark is the decimal one. */
bool sheet_is_doubtful(const Sheet *sheet, size_t row, size_t column);
/* Whether a cell calls the row a total or an average, as below a spreadsheet. */
bool sheet_sums_up(const Sheet *sheet, size_t row);
/* "file:line", which the caller frees. */
char *sheet_place(const Sheet *sheet, size_t row);

#endif
