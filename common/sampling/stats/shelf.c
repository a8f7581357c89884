#include "common/sampling/stats/shelf.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/output.h"

typedef struct {
    size_t block; /* plus one, or 0 */
    double values[SHELF_BLOCK_ROWS];
} Strip;

enum { STRIP_BYTES = SHELF_BLOCK_ROWS * sizeof(double) };

struct Shelf {
    size_t columns;
    uint64_t *offsets; /* of each block, in the file */
    size_t block_count, block_capacity;
    Strip *strips; /* by column */
    double row[];
};

/* All shelves share one, as a sweep can have more machines than a process may have files. */
static FILE *file;
static _Atomic uint64_t file_bytes;

static void open_file(void)
{
    file = scratch_file();
}

Shelf *shelf_new(size_t columns)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, open_file);
    Shelf *shelf = xcalloc(1, sizeof *shelf + columns * sizeof *shelf->row);
    shelf->columns = columns;
    shelf->strips = xcalloc(columns, sizeof *shelf->strips);
    return shelf;
}

void shelf_free(Shelf *shelf)
{
    if (!shelf)
        return;
    free(shelf->offsets);
    free(shelf->strips);
    free(shelf);
}

static off_t place_of(const Shelf *shelf, size_t block, size_t column)
{
    INVARIANT(block < shelf->block_count && column < shelf->columns);
    return (off_t)(shelf->offsets[block] + column * STRIP_BYTES);
}

static void write_strip(const Shelf *shelf, size_t block, size_t column, const double *values)
{
    for (size_t done = 0; done < STRIP_BYTES;) {
        ssize_t written = pwrite(fileno(file), (const char *)values + done, STRIP_BYTES - done,
                                 place_of(shelf, block, column) + (off_t)done);
        if (written <= 0)
            fail_errno(NULL, "cannot keep results in a scratch file (TMPDIR names the folder)");
        done += (size_t)written;
    }
}

void shelf_add_block(Shelf *shelf, const double *rows)
{
    GROW(shelf->offsets, shelf->block_capacity, shelf->block_count + 1);
    size_t block = shelf->block_count++;
    shelf->offsets[block] = atomic_fetch_add(&file_bytes, shelf->columns * STRIP_BYTES);
    for (size_t column = 0; column < shelf->columns; column++) {
        double values[SHELF_BLOCK_ROWS];
        for (size_t row = 0; row < SHELF_BLOCK_ROWS; row++)
            values[row] = rows[row * shelf->columns + column];
        write_strip(shelf, block, column, values);
    }
}

double shelf_value(Shelf *shelf, size_t row, size_t column)
{
    Strip *strip = &shelf->strips[column];
    size_t block = row / SHELF_BLOCK_ROWS;
    if (strip->block != block + 1 && pread(fileno(file), strip->values, STRIP_BYTES,
                                           place_of(shelf, block, column)) != STRIP_BYTES)
        fail_errno(NULL, "cannot read results back from their scratch file");
    strip->block = block + 1;
    return strip->values[row % SHELF_BLOCK_ROWS];
}

double *shelf_row(Shelf *shelf, size_t row)
{
    for (size_t column = 0; column < shelf->columns; column++)
        shelf->row[column] = shelf_value(shelf, row, column);
    return shelf->row;
}

void shelf_set_column(Shelf *shelf, size_t column, const double *values)
{
    for (size_t block = 0; block < shelf->block_count; block++)
        write_strip(shelf, block, column, values + block * SHELF_BLOCK_ROWS);
    shelf->strips[column].block = 0;
}
