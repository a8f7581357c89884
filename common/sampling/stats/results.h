/* What each simulated region cost on each machine: a table of named counts per machine.
 *
 * Column names follow one convention, so that any simulator's results can be weighted:
 * `instructions` and `cycles` always; `detailed_instructions`, which includes detailed warm-up;
 * `T.accesses`, `T.misses` and `T.unwarmed` for a simulated table T; `stack.PART` for the cycles of
 * a CPI stack. A zeroed Results is empty, and owns all that it points to. */
#ifndef PHASEKIT_STATS_RESULTS_H
#define PHASEKIT_STATS_RESULTS_H

#include "common/base/names.h"
#include "common/sampling/stats/shelf.h"

enum { RESULTS_MAX_MACHINES = 4096, RESULTS_MAX_COLUMNS = 32768 };

/* A region that was run again with a longer warm-up has its cycles from both runs; others have 0.
 */
#define RESULTS_CHECKED_CYCLES "warmup_check.before"
#define RESULTS_REWARMED_CYCLES "warmup_check.after"

/* Of the columns that are parts of the CPI stack. */
#define STACK_PREFIX "stack."

typedef struct {
    char *name;
    Names settings; /* KEY=VALUE: the model, the warm-up mode, then the machine's keys */
    Names columns;
    uint64_t *intervals; /* of each row */
    double *values;      /* row by row, after those on the shelf */
    char **places;       /* NULL, or for each row its "file:line" or NULL */
    size_t row_count, row_capacity, value_capacity;
    Shelf *shelf; /* NULL, or the first `shelved` rows */
    size_t shelved;
} MachineResults;

typedef struct {
    MachineResults *machines;
    size_t machine_count, machine_capacity;
} Results;

/* The machine moves when another is added. Name its columns before adding rows. */
MachineResults *results_add_machine(Results *results, const char *name);
MachineResults *results_find_machine(const Results *results, const char *name);
/* The value of a setting, or NULL. */
const char *results_setting(const MachineResults *machine, const char *key);
/* The new row's values, zeroed. They move when another row is added. */
double *results_add_row(MachineResults *machine, uint64_t interval);
/* Moves the rows of a long table out of memory. Whoever adds rows without limit calls it now and
 * then. From then on only one thread at a time may read them. */
void results_shelve(MachineResults *machine);
/* Says where the last row came from. Takes the text over. */
void results_set_place(MachineResults *machine, char *place);
/* NULL if it is not known. */
const char *results_place(const MachineResults *machine, size_t row);
/* Appends the rows of `part`; neither may have places. A column that only one has is 0 in the
 * other's rows, as gem5 leaves zeros out. New columns bring all into the order of their names. */
void results_merge_rows(MachineResults *into, const MachineResults *part);
/* By rising interval. Repeated intervals stay, in their order. */
void results_sort_rows(MachineResults *machine);
void results_free(Results *results);

/* A shelved row comes as a copy, which lasts until the next call. */
static inline double *results_row(const MachineResults *machine, size_t row)
{
    return row < machine->shelved
               ? shelf_row(machine->shelf, row)
               : machine->values + (row - machine->shelved) * machine->columns.count;
}

/* Much the faster way down a column. */
static inline double results_value(const MachineResults *machine, size_t row, size_t column)
{
    return row < machine->shelved ? shelf_value(machine->shelf, row, column)
                                  : results_row(machine, row)[column];
}

#endif
