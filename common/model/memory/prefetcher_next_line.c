/* Fetches the lines that follow. First hits trigger it too, so a stream misses only once. */
#include "common/model/memory/prefetcher.h"

static size_t suggest(Table *table, PrefetchTrigger trigger, uint64_t *addresses)
{
    (void)table;
    for (size_t i = 0; i < trigger.degree; i++)
        addresses[i] = trigger.address + (i + 1) * trigger.line_size;
    return trigger.degree;
}

const Prefetcher prefetcher_next_line = {.name = "next-line", .suggest = suggest};
