/* Prefetchers. A new one is a file that defines a Prefetcher, and a row in prefetcher.c.
 *
 * A prefetcher sees its cache's demand misses, and the first hit on each line that it fetched. It
 * keeps its state in a tagged table that the cache makes, so warm-up tracking needs no code. */
#ifndef PHASEKIT_MEMORY_PREFETCHER_H
#define PHASEKIT_MEMORY_PREFETCHER_H

#include "common/model/plugin/plugins.h"
#include "common/model/table/table.h"

enum { MAX_PREFETCH_DEGREE = 32 };

typedef struct {
    uint64_t pc, address;
    uint64_t line_size;
    size_t degree;
} PrefetchTrigger;

typedef struct Prefetcher {
    const char *name;
    size_t sets, ways, payload_bytes; /* of its table; no sets for no table */
    /* Writes at most `degree` addresses to fetch, and returns how many. */
    size_t (*suggest)(Table *table, PrefetchTrigger trigger, uint64_t *addresses);
} Prefetcher;

/* NULL for row 0, "none". Plug-ins have the rows after ours, which give one without functions. */
const Prefetcher *prefetcher_at(size_t row);
const Plugin *prefetcher_plugin(size_t row);
/* NULL after the last row. */
const char *prefetcher_name(size_t row);

#endif
