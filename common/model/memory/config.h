/* What a machine file says about caches, TLBs and main memory. Plain data: copy it freely. */
#ifndef PHASEKIT_MEMORY_CONFIG_H
#define PHASEKIT_MEMORY_CONFIG_H

#include "common/model/plugin/plugins.h"

/* Every latency is the whole load-to-use time, in cycles, of an access served there. */
typedef struct {
    uint64_t size; /* bytes; 0 leaves an L2 or L3 out */
    uint64_t ways, latency, mshrs;
    uint64_t millibytes_per_cycle;    /* to the level above; 0 for no limit */
    uint64_t replacement, prefetcher; /* rows of the tables in policy.c and prefetcher.c */
    uint64_t prefetch_degree;
    uint64_t perfect; /* every access hits */
} CacheConfig;

typedef struct {
    uint64_t entries; /* 0 leaves it out: translation is free, or has no second level */
    uint64_t ways;
    uint64_t perfect;
} TlbConfig;

typedef struct {
    CacheConfig l1i, l1d, l2, l3;
    TlbConfig itlb, dtlb, l2tlb;
    uint64_t line_size, page_size;
    uint64_t latency, millibytes_per_cycle; /* of main memory */
    uint64_t l2tlb_latency, walk_latency;   /* added to an access that misses the first TLB */
    uint64_t coherence_latency;             /* of a line, or the right to write it, from a peer */
    PluginKeys plugin_keys;
} MemoryConfig;

extern const MemoryConfig memory_defaults;
extern const KeySection memory_sections[];

/* Fails, naming the machine, unless the keys agree with one another. */
void memory_config_validate(const MemoryConfig *config, const char *machine_name);

#endif
