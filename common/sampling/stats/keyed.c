#include "common/sampling/stats/keyed.h"

#include <stdlib.h>

static int compare_keyed(const void *left, const void *right)
{
    const Keyed *a = left, *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

void keyed_sort(Keyed *items, size_t count)
{
    qsort(items, count, sizeof *items, compare_keyed);
}
