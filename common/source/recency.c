#include "common/source/recency.h"

#include "common/base/alloc.h"

static RecencyList copy_of(RecencyList list)
{
    list.entries = xmemdup(list.entries, list.count, sizeof *list.entries);
    return list;
}

Recency recency_copy(const Recency *recency)
{
    return (Recency){copy_of(recency->lines), copy_of(recency->pages), recency->partial,
                     copy_of(recency->code)};
}

void recency_free(Recency *recency)
{
    free(recency->lines.entries);
    free(recency->pages.entries);
    free(recency->code.entries);
    *recency = (Recency){0};
}
