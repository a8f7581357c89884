/* Results that are too long to stay in memory. */
#include "common/sampling/stats/results.h"
#include "tests/support/check.h"

enum { ROWS = 5 * SHELF_BLOCK_ROWS + 7, STRIDE = 101 };

TEST(shelved_rows_are_sorted_whole)
{
    Results results = {0};
    MachineResults *machine = results_add_machine(&results, "m");
    names_add(&machine->columns, "a");
    names_add(&machine->columns, "b");
    for (uint64_t i = 0; i < ROWS; i++) {
        uint64_t interval = i * STRIDE % ROWS;
        double *row = results_add_row(machine, interval);
        row[0] = (double)interval;
        row[1] = -0.5 * (double)interval;
        results_shelve(machine);
    }
    CHECK(machine->shelved == ROWS - 7);
    results_sort_rows(machine);
    for (size_t row = 0; row < ROWS; row++)
        CHECK(machine->intervals[row] == row && results_value(machine, row, 0) == (double)row &&
              results_row(machine, row)[1] == -0.5 * (double)row);
    results_free(&results);
}
