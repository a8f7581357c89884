#include "common/model/memory/prefetcher.h"

#include "common/base/alloc.h"

extern const Prefetcher prefetcher_next_line, prefetcher_stride;

static const Prefetcher *const prefetchers[] = {NULL, &prefetcher_next_line, &prefetcher_stride};

const Prefetcher *prefetcher_at(size_t row)
{
    return prefetchers[row];
}

const char *prefetcher_name(size_t row)
{
    if (row >= COUNT_OF(prefetchers))
        return NULL;
    return prefetchers[row] ? prefetchers[row]->name : "none";
}
