/* Short ways to drive a memory port in tests. */
#ifndef PHASEKIT_TESTS_MEMORY_FIXTURE_H
#define PHASEKIT_TESTS_MEMORY_FIXTURE_H

#include <string.h>

#include "common/base/number.h"
#include "common/base/rng.h"
#include "common/model/memory/memory.h"
#include "tests/support/check.h"

enum { LINE = 64, PAGE = 4096 };

static inline MemoryResult load(MemoryPort *port, uint64_t address, uint64_t cycle)
{
    return memory_load(port, &(Insn){.address = address, .access_size = 8}, cycle);
}

static inline MemoryResult store(MemoryPort *port, uint64_t address, uint64_t cycle)
{
    return memory_store(port, &(Insn){.address = address, .access_size = 8}, cycle);
}

static inline void warm(MemoryPort *port, InsnBatch batch)
{
    Sifted sifted;
    for (size_t at = 0; at < batch.count; at += SIFT_MAX_RECORDS) {
        sift(&port->sieve, batch.records + at, min_u64(batch.count - at, SIFT_MAX_RECORDS),
             &sifted);
        memory_warm(port, &sifted);
    }
}

static inline uint64_t counter(const MemoryPort *port, const char *name)
{
    uint64_t counters[MEMORY_COUNTERS];
    memory_read_counters(port, counters);
    for (size_t i = 0; i < MEMORY_COUNTERS; i++)
        if (strcmp(memory_counter_name(i), name) == 0)
            return counters[i];
    check_fail(__FILE__, __LINE__, "no counter %s", name);
}

static inline size_t row_named(const char *(*name_of)(size_t), const char *name)
{
    size_t row = 0;
    while (strcmp(name_of(row), name) != 0)
        row++;
    return row;
}

static inline MemoryPort *open_port(const MemoryConfig *config)
{
    memory_config_validate(config, "test");
    return memory_port(memory_create(config, 1, MEMORY_SEPARATE_SPACES), 0);
}

/* A few sets of a few ways at every level, so that short random runs evict all the time. */
static inline MemoryConfig tiny_config(Rng *rng, unsigned levels)
{
    MemoryConfig config = memory_defaults;
    CacheConfig *caches[] = {&config.l1i, &config.l1d, &config.l2, &config.l3};
    for (unsigned i = 0; i < 4; i++) {
        caches[i]->ways = 1 + rng_below(rng, 4);
        caches[i]->size = i > levels ? 0 : (1 + rng_below(rng, 2u << i)) * caches[i]->ways * LINE;
    }
    return config;
}

#endif
