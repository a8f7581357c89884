#include "common/sampling/stats/results.h"

#include <string.h>

#include "common/base/alloc.h"

MachineResults *results_add_machine(Results *results, const char *name)
{
    if (results->machine_count == RESULTS_MAX_MACHINES)
        fail(NULL, "more than the limit of %d machines", RESULTS_MAX_MACHINES);
    GROW(results->machines, results->machine_capacity, results->machine_count + 1);
    MachineResults *machine = &results->machines[results->machine_count++];
    *machine = (MachineResults){.name = xstrdup(name)};
    return machine;
}

MachineResults *results_find_machine(const Results *results, const char *name)
{
    for (size_t i = 0; i < results->machine_count; i++)
        if (strcmp(results->machines[i].name, name) == 0)
            return &results->machines[i];
    return NULL;
}

const char *results_setting(const MachineResults *machine, const char *key)
{
    size_t length = strlen(key);
    for (size_t i = 0; i < machine->settings.count; i++) {
        const char *setting = machine->settings.items[i];
        if (strncmp(setting, key, length) == 0 && setting[length] == '=')
            return setting + length + 1;
    }
    return NULL;
}

double *results_add_row(MachineResults *machine, uint64_t interval)
{
    size_t row_bytes = machine->columns.count * sizeof(double);
    if (machine->row_count == machine->row_capacity) {
        GROW(machine->intervals, machine->row_capacity, machine->row_count + 1);
        if (machine->places)
            machine->places = xreallocarray(machine->places, machine->row_capacity, sizeof(char *));
    }
    GROW(machine->values, machine->value_capacity,
         (machine->row_count - machine->shelved + 1) * machine->columns.count + 1);
    if (machine->places)
        machine->places[machine->row_count] = NULL;
    machine->intervals[machine->row_count] = interval;
    return memset(results_row(machine, machine->row_count++), 0, row_bytes);
}

void results_shelve(MachineResults *machine)
{
    /* A sample stays in memory, and so needs no scratch file. */
    enum { LEAST_SHELVED = 4 * SHELF_BLOCK_ROWS };
    size_t held = machine->row_count - machine->shelved, width = machine->columns.count, moved = 0;
    if (held < SHELF_BLOCK_ROWS || machine->row_count < LEAST_SHELVED)
        return;
    if (!machine->shelf)
        machine->shelf = shelf_new(width);
    for (; moved + SHELF_BLOCK_ROWS <= held; moved += SHELF_BLOCK_ROWS)
        shelf_add_block(machine->shelf, machine->values + moved * width);
    memmove(machine->values, machine->values + moved * width,
            (held - moved) * width * sizeof(double));
    machine->shelved += moved;
}

void results_set_place(MachineResults *machine, char *place)
{
    if (!machine->places)
        machine->places = xcalloc(machine->row_capacity, sizeof(char *));
    machine->places[machine->row_count - 1] = place;
}

const char *results_place(const MachineResults *machine, size_t row)
{
    return machine->places ? machine->places[row] : NULL;
}

typedef struct {
    uint64_t interval;
    size_t row;
    char *place;
} RowKey;

static int compare_rows(const void *left, const void *right)
{
    const RowKey *a = left, *b = right;
    if (a->interval != b->interval)
        return a->interval < b->interval ? -1 : 1;
    return a->row < b->row ? -1 : 1;
}

static void reorder_column(MachineResults *machine, size_t column, const RowKey *keys)
{
    size_t count = machine->row_count;
    double *before = xcalloc(count, sizeof *before), *after = xcalloc(count, sizeof *after);
    for (size_t row = 0; row < count; row++)
        before[row] = results_value(machine, row, column);
    for (size_t row = 0; row < count; row++)
        after[row] = before[keys[row].row];
    if (machine->shelf)
        shelf_set_column(machine->shelf, column, after);
    for (size_t row = machine->shelved; row < count; row++)
        results_row(machine, row)[column] = after[row];
    free(before);
    free(after);
}

void results_sort_rows(MachineResults *machine)
{
    size_t count = machine->row_count, in_order = 1;
    while (in_order < count && machine->intervals[in_order - 1] <= machine->intervals[in_order])
        in_order++;
    if (in_order >= count)
        return;
    RowKey *keys = xcalloc(count, sizeof *keys);
    for (size_t i = 0; i < count; i++)
        keys[i] = (RowKey){machine->intervals[i], i, machine->places ? machine->places[i] : NULL};
    qsort(keys, count, sizeof *keys, compare_rows);
    for (size_t i = 0; i < count; i++) {
        machine->intervals[i] = keys[i].interval;
        if (machine->places)
            machine->places[i] = keys[i].place;
    }
    for (size_t column = 0; column < machine->columns.count; column++)
        reorder_column(machine, column, keys);
    free(keys);
}

void results_free(Results *results)
{
    for (size_t i = 0; i < results->machine_count; i++) {
        MachineResults *machine = &results->machines[i];
        free(machine->name);
        names_free(&machine->settings);
        names_free(&machine->columns);
        for (size_t row = 0; machine->places && row < machine->row_count; row++)
            free(machine->places[row]);
        free(machine->places);
        free(machine->intervals);
        free(machine->values);
        shelf_free(machine->shelf);
    }
    free(results->machines);
    *results = (Results){0};
}
