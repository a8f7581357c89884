#include <string.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/sampling/stats/results.h"

static uint64_t key_of(const char *name)
{
    return XXH3_64bits(name, strlen(name));
}

/* Of columns that share a name, the first counts. */
static Map index_columns(const Names *columns)
{
    Map places = {0};
    for (size_t i = columns->count; i-- > 0;)
        *map_insert(&places, key_of(columns->items[i])) = i;
    return places;
}

static void copy_rows(MachineResults *into, const MachineResults *from)
{
    Map places = index_columns(&from->columns);
    const uint64_t **sources = xcalloc(into->columns.count, sizeof *sources);
    for (size_t column = 0; column < into->columns.count; column++)
        sources[column] = map_find(&places, key_of(into->columns.items[column]));
    for (size_t row = 0; row < from->row_count; row++) {
        double *values = results_add_row(into, from->intervals[row]);
        for (size_t column = 0; column < into->columns.count; column++)
            values[column] = sources[column] ? results_value(from, row, *sources[column]) : 0;
        if (from->shelf)
            results_shelve(into);
    }
    free(sources);
    map_free(&places);
}

/* Instructions and cycles lead, as in the results of our own models. */
static int rank_of(const char *name)
{
    return strcmp(name, "instructions") == 0 ? 0 : strcmp(name, "cycles") == 0 ? 1 : 2;
}

static int compare_names(const void *a, const void *b)
{
    const char *left = *(char *const *)a, *right = *(char *const *)b;
    return rank_of(left) != rank_of(right) ? rank_of(left) - rank_of(right) : strcmp(left, right);
}

static void widen(MachineResults *machine, Names *columns)
{
    if (columns->count > RESULTS_MAX_COLUMNS)
        fail(NULL, "more than the limit of %d statistics", RESULTS_MAX_COLUMNS);
    qsort(columns->items, columns->count, sizeof *columns->items, compare_names);
    MachineResults wide = {
        .name = machine->name, .settings = machine->settings, .columns = *columns};
    copy_rows(&wide, machine);
    *columns = machine->columns;
    free(machine->intervals);
    free(machine->values);
    shelf_free(machine->shelf);
    *machine = wide;
}

void results_merge_rows(MachineResults *into, const MachineResults *part)
{
    Names columns = {0};
    Map known = index_columns(&into->columns);
    for (size_t i = 0; i < into->columns.count; i++)
        names_add(&columns, into->columns.items[i]);
    for (size_t i = 0; i < part->columns.count; i++) {
        size_t before = known.count;
        map_insert(&known, key_of(part->columns.items[i]));
        if (known.count > before)
            names_add(&columns, part->columns.items[i]);
    }
    if (columns.count > into->columns.count)
        widen(into, &columns);
    copy_rows(into, part);
    names_free(&columns);
    map_free(&known);
}
