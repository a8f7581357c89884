/* A memory hierarchy: caches, TLBs and main memory, with one port for each core (see port.h).
 *
 * Caches are write-back and write-allocate. A miss fills every level that it passes, and no level
 * forces a line out of another. With several cores, the last level below the L1s is shared and the
 * others are private.
 *
 * The creator owns a Memory and its ports, which one thread uses at a time. Only allocation fails.
 */
#ifndef PHASEKIT_MEMORY_MEMORY_H
#define PHASEKIT_MEMORY_MEMORY_H

#include "common/model/memory/port.h"
#include "common/source/recency.h"

enum { MEMORY_MAX_CORES = 64 };

typedef enum {
    MEMORY_SEPARATE_SPACES, /* a program on each core: equal addresses are different lines */
    MEMORY_ONE_SPACE,       /* threads: private caches are kept coherent */
} AddressSpaces;

/* Starts empty and unwarmed. Copies the configuration, which must be valid. */
Memory *memory_create(const MemoryConfig *config, unsigned cores, AddressSpaces spaces);
void memory_destroy(Memory *memory);
MemoryPort *memory_port(Memory *memory, unsigned core);

/* These three act on everything that the port reaches, shared levels included. */

/* Back to the state after creation, counters included. */
void memory_reset(MemoryPort *port);
/* As table_set_warm: false after skipped instructions, true at the very start of a run. */
void memory_set_warm(MemoryPort *port, bool warm);
/* Fills caches and TLBs as the recorded accesses would have left them. Ports may be rebuilt one
 * after another, but all before the first access. False if the order is partial, and its older
 * lines would have mattered: then reset the port, and rebuild it from the whole. */
bool memory_rebuild(MemoryPort *port, const Recency *recency);

/* Functional warming: every fetch and data access, in order, taking no time. The records must have
 * passed through the port's `sieve`. */
void memory_warm(MemoryPort *port, const Sifted *sifted);

/* What a core has caused so far. Every hierarchy has the same counters: TABLE.accesses,
 * TABLE.misses and TABLE.unwarmed for each table, then those of traffic. */
enum { MEMORY_COUNTERS = 3 * MEMORY_TABLES + TRAFFIC_KINDS };

const char *memory_counter_name(size_t index);
void memory_read_counters(const MemoryPort *port, uint64_t *counters);

#endif
