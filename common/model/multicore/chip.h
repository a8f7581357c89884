/* Several simulated cores of one machine on one memory hierarchy.
 *
 * Each core has its own clock. A driver (mix.c, threads.c) always advances the core that is
 * furthest behind, by a few instructions, so that accesses reach shared resources in nearly the
 * order of their times. The holder releases a Chip with chip_free. An unknown model fails. */
#ifndef PHASEKIT_MULTICORE_CHIP_H
#define PHASEKIT_MULTICORE_CHIP_H

#include "common/model/memory/memory.h"
#include "common/model/timing/simulator.h"

/* A simulator's counters, as simulator_read writes them. */
typedef struct {
    uint64_t values[SIMULATOR_MAX_COUNTERS];
} CoreCounters;

typedef struct {
    unsigned core_count;
    Memory *memory;
    Simulator *cores[MEMORY_MAX_CORES];
    uint64_t due[MEMORY_MAX_CORES]; /* the cycle of each core's next turn */
} Chip;

void chip_init(Chip *chip, const Machine *machine, const char *model, unsigned core_count,
               AddressSpaces spaces);
void chip_free(Chip *chip);

/* The core whose turn is due first; of several, the lowest. */
unsigned chip_next_core(const Chip *chip);
/* Simulates the batch, and makes the core's next turn due when it has committed. */
void chip_run(Chip *chip, unsigned core, InsnBatch batch);

#endif
