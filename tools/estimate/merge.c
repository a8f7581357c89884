#include "tools/estimate/merge.h"

#include <string.h>

#include "common/base/alloc.h"

/* An item of either list that the other lacks at that place, or NULL. */
static const char *first_difference(const Names *a, const Names *b)
{
    for (size_t i = 0; i < a->count; i++)
        if (i == b->count || strcmp(a->items[i], b->items[i]) != 0)
            return a->items[i];
    return b->count > a->count ? b->items[a->count] : NULL;
}

/* A setting that only one has is no difference: later versions record more of them. */
static const char *conflicting_setting(const MachineResults *a, const MachineResults *b)
{
    if (a->settings.count == 0 || b->settings.count == 0)
        return first_difference(&a->settings, &b->settings);
    for (size_t i = 0; i < a->settings.count; i++) {
        const char *setting = a->settings.items[i];
        size_t key_length = strcspn(setting, "=") + 1;
        for (size_t j = 0; j < b->settings.count; j++)
            if (strncmp(setting, b->settings.items[j], key_length) == 0 &&
                strcmp(setting, b->settings.items[j]) != 0)
                return setting;
    }
    return NULL;
}

static void append_rows(MachineResults *into, const MachineResults *from, const char *origin)
{
    const char *difference = conflicting_setting(from, into);
    if (!difference)
        difference = first_difference(&from->columns, &into->columns);
    if (difference)
        fail(origin,
             "machine %s differs from the one of that name in another file, at '%s'; give "
             "different machines different names",
             from->name, difference);
    for (size_t row = 0; row < from->row_count; row++) {
        memcpy(results_add_row(into, from->intervals[row]), results_row(from, row),
               from->columns.count * sizeof(double));
        if (results_place(from, row))
            results_set_place(into, xstrdup(results_place(from, row)));
        results_shelve(into);
    }
}

void merge_results(Results *into, Results *from, const char *origin)
{
    for (size_t m = 0; m < from->machine_count; m++) {
        MachineResults *machine = &from->machines[m];
        MachineResults *known = results_find_machine(into, machine->name);
        if (known) {
            append_rows(known, machine, origin);
        } else {
            MachineResults *added = results_add_machine(into, machine->name), empty = *added;
            *added = *machine;
            *machine = empty;
        }
    }
}
