/* What the files of this folder share, and nothing outside it needs. */
#ifndef PHASEKIT_MEMORY_HIERARCHY_H
#define PHASEKIT_MEMORY_HIERARCHY_H

#include "common/model/memory/memory.h"

struct Memory {
    MemoryConfig config;
    unsigned cores;
    bool coherent;   /* several cores share an address space */
    Cache *shared;   /* or NULL */
    Line in_transit; /* the copy that a peer is sending, which may since have left its cache */
    Bus bus;         /* to main memory */
    MemoryPort ports[];
};

/* table_access, counted for the stage's core. */
static inline size_t stage_access(Stage *stage, Table *table, uint64_t key)
{
    uint64_t unwarmed_before = table->unwarmed;
    size_t entry = table_access(table, key);
    stage->accesses++;
    stage->misses += entry == TABLE_ABSENT;
    stage->unwarmed += table->unwarmed - unwarmed_before;
    return entry;
}

/* Returns the cycles that translating the access's address takes. Its side must have a TLB. */
uint32_t tlb_translate(MemoryPort *port, const MemoryAccess *access);

/* What other cores' private caches answered. */
typedef struct {
    bool held;     /* one of them had the line */
    bool supplied; /* one had it Modified, Owned or Exclusive, and so sends it */
    Line copy;     /* that one's */
} Snoop;

/* Modified becomes Owned, and Exclusive becomes Shared. */
Snoop coherence_read(MemoryPort *port, uint64_t key);
/* Invalidates every other core's copies, and unshares this core's. */
Snoop coherence_write(MemoryPort *port, uint64_t key);

/* Notes that a line, or the right to write it, comes from a peer in cycle `ready`. */
void coherence_note_request(MemoryPort *port, uint64_t key, bool writes, uint64_t ready);
/* Adds an access to the core's request for its line, if one that can serve it is still under way
 * in `cycle`, and returns when that ends; else 0. The access then takes effect in the core's turn
 * with the line, although the caches' states may already show a later turn. */
uint64_t coherence_join_request(MemoryPort *port, uint64_t key, bool writes, uint64_t cycle);

#endif
