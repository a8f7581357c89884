/* Rows of numbers in a scratch file, so that a long table takes little memory.
 *
 * They lie in blocks, column by column, and each column remembers its last block: reading in order
 * is cheap, down one column or across all. One thread at a time may use a shelf. A scratch file
 * that cannot be written or read fails the tool. */
#ifndef PHASEKIT_STATS_SHELF_H
#define PHASEKIT_STATS_SHELF_H

#include <stddef.h>

enum { SHELF_BLOCK_ROWS = 1024 };

typedef struct Shelf Shelf;

Shelf *shelf_new(size_t columns);
/* It may be NULL. */
void shelf_free(Shelf *shelf);

/* Appends SHELF_BLOCK_ROWS rows, given row by row. */
void shelf_add_block(Shelf *shelf, const double *rows);
double shelf_value(Shelf *shelf, size_t row, size_t column);
/* A copy, valid until the next call. */
double *shelf_row(Shelf *shelf, size_t row);
/* Takes a value for each of the shelf's rows. */
void shelf_set_column(Shelf *shelf, size_t column, const double *values);

#endif
