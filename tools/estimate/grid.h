/* A table for people to read, which the text and the HTML report share. A zeroed Grid is empty, and
 * owns its cells. */
#ifndef PHASEKIT_ESTIMATE_GRID_H
#define PHASEKIT_ESTIMATE_GRID_H

#include <stdio.h>

#include "common/base/diag.h"
#include "common/base/names.h"

enum { GRID_MAX_COLUMNS = 16 };

typedef struct {
    Names cells; /* row by row, the headings first */
    size_t columns;
    bool is_number[GRID_MAX_COLUMNS];
} Grid;

/* All headings come before any cell. */
void grid_text_heading(Grid *grid, const char *heading);
void grid_number_heading(Grid *grid, const char *heading);
void grid_cell(Grid *grid, const char *format, ...) PRINTF_LIKE(2, 3);
/* Both leave out columns with no cell filled, write nothing without rows, and empty the grid. */
void grid_write_text(FILE *out, Grid *grid);
void grid_write_html(FILE *out, Grid *grid);

#endif
