#include "common/model/memory/prefetcher.h"

#include "common/base/alloc.h"

extern const Prefetcher prefetcher_next_line, prefetcher_stride;

static const Prefetcher *const prefetchers[] = {NULL, &prefetcher_next_line, &prefetcher_stride};

const Prefetcher *prefetcher_at(size_t row)
{
    static const Prefetcher plugged;
    return row < COUNT_OF(prefetchers) ? prefetchers[row] : &plugged;
}

const Plugin *prefetcher_plugin(size_t row)
{
    return plugin_of_kind(PLUGIN_PREFETCHER, row - COUNT_OF(prefetchers));
}

const char *prefetcher_name(size_t row)
{
    if (row >= COUNT_OF(prefetchers))
        return plugin_name_of_kind(PLUGIN_PREFETCHER, row - COUNT_OF(prefetchers));
    return prefetchers[row] ? prefetchers[row]->name : "none";
}
