/* One core's view of the memory hierarchy: timed fetches, loads and stores.
 *
 * Accesses come in program order, which alone decides hits and misses, so that every timing model
 * and functional warming leave the same state. Their cycles may come in any order.
 *
 * The fields are here only so that L1 hits can be inlined. */
#ifndef PHASEKIT_MEMORY_PORT_H
#define PHASEKIT_MEMORY_PORT_H

#include "common/model/memory/cache.h"
#include "common/source/sift.h"

typedef enum { LEVEL_L1, LEVEL_L2, LEVEL_L3, LEVEL_PEER, LEVEL_MEMORY, LEVEL_COUNT } MemoryLevel;

typedef struct {
    uint64_t ready;      /* the cycle in which the data can be used, or the store is done */
    uint32_t tlb_cycles; /* the part of the wait that went on translation */
    MemoryLevel level;   /* for a line still on its way, the level that it is coming from */
} MemoryResult;

typedef enum {
    MEMORY_L1I,
    MEMORY_L1D,
    MEMORY_L2,
    MEMORY_L3,
    MEMORY_ITLB,
    MEMORY_DTLB,
    MEMORY_L2TLB,
    MEMORY_PREFETCHER, /* the tables of all prefetchers together */
    MEMORY_TABLES
} MemoryTable;

/* Their names, in that order. */
#define EACH_MEMORY_TABLE(DO)                                                                      \
    DO("l1i") DO("l1d") DO("l2") DO("l3") DO("itlb") DO("dtlb") DO("l2tlb") DO("prefetcher")

typedef enum {
    TRAFFIC_PREFETCHES,
    TRAFFIC_MEMORY_READS,
    TRAFFIC_MEMORY_WRITES,
    TRAFFIC_TRANSFERS,
    TRAFFIC_INVALIDATIONS,
    TRAFFIC_KINDS
} Traffic;

/* A cache or TLB as one core sees it. */
typedef struct {
    Cache *cache;  /* NULL if the machine has none */
    uint64_t salt; /* added to line numbers, to keep programs apart in a shared cache */
    uint64_t accesses, misses, unwarmed;
    MemoryLevel level;
} Stage;

enum { SIDE_CODE, SIDE_DATA, SIDES, MAX_CACHE_LEVELS = 3 };

/* The way to memory for instructions, or for data. */
typedef struct {
    Stage *caches[MAX_CACHE_LEVELS];
    Stage *tlb; /* NULL if translation is free */
    uint64_t hit_latency;
} Side;

/* A core's latest request for a line that a peer had. */
typedef struct {
    uint64_t key, ready;
    unsigned room; /* for more accesses to wait with it */
    bool writes;
} PeerRequest;

enum { PEER_REQUESTS = 64 };

typedef struct Memory Memory;
typedef struct MemoryPort {
    Side sides[SIDES];
    unsigned line_shift, page_shift;
    unsigned depth, private_depth; /* cache levels on each side; those that are this core's own */
    uint64_t plugin_counters[PLUGIN_COUNTERS]; /* of all that this core makes them do */
    bool plain;  /* one core, whose L1s and L2 are real LRU caches without prefetchers */
    Sieve sieve; /* for functional warming */
    Stage stages[MEMORY_TABLES];
    uint64_t traffic[TRAFFIC_KINDS];
    /* For rebuilding a shared cache: the cycles between this core's new lines, below 2^20. */
    uint64_t line_age;
    Memory *memory;
    PeerRequest requests[PEER_REQUESTS]; /* by key */
} MemoryPort;

#define MEMORY_UNTIMED UINT64_MAX

typedef struct {
    uint64_t pc, address;
    uint64_t cycle; /* or MEMORY_UNTIMED, which leaves the result without meaning */
    uint8_t size;   /* in bytes, at least 1; an access may span lines */
    uint8_t side;
    bool writes;
} MemoryAccess;

MemoryResult memory_access_slowly(MemoryPort *port, const MemoryAccess *access);

/* Performs the access and returns true if it is a plain hit in the TLB and the L1. */
static inline bool memory_hit_quickly(MemoryPort *port, const MemoryAccess *access)
{
    const Side *side = &port->sides[access->side];
    Stage *l1 = side->caches[0];
    const Shortcut *to_line = cache_shortcut(l1->cache, access->address >> port->line_shift);
    /* The slot is the first byte's and the line the last's, so they match only within a line. */
    uint64_t last_byte = access->address + access->size - 1;
    if (to_line->key[access->writes] != last_byte >> port->line_shift ||
        to_line->ready > access->cycle)
        return false;
    if (side->tlb) {
        uint64_t page = access->address >> port->page_shift;
        const Shortcut *to_page = cache_shortcut(side->tlb->cache, page);
        if (to_page->key[false] != page || to_page->ready > access->cycle)
            return false;
        cache_take_shortcut(side->tlb->cache, to_page);
        side->tlb->accesses++;
    }
    cache_take_shortcut(l1->cache, to_line);
    l1->accesses++;
    return true;
}

static inline MemoryResult memory_access(MemoryPort *port, MemoryAccess access)
{
    if (__builtin_expect(memory_hit_quickly(port, &access), true))
        return (MemoryResult){access.cycle + port->sides[access.side].hit_latency, 0, LEVEL_L1};
    /* Only the copy's address escapes, so a hit keeps the access in registers. */
    MemoryAccess copy = access;
    return memory_access_slowly(port, &copy);
}

static inline MemoryResult memory_fetch(MemoryPort *port, uint64_t pc, uint64_t cycle)
{
    return memory_access(port, (MemoryAccess){pc, pc, cycle, 1, SIDE_CODE, false});
}

/* A source that does not know an access's size gives 0. */
static inline uint8_t memory_access_size(const Insn *insn)
{
    return insn->access_size + (insn->access_size == 0);
}

static inline MemoryResult memory_load(MemoryPort *port, const Insn *insn, uint64_t cycle)
{
    uint8_t size = memory_access_size(insn);
    return memory_access(port,
                         (MemoryAccess){insn->pc, insn->address, cycle, size, SIDE_DATA, false});
}

/* Also for atomic instructions, whose data comes with the right to write. */
static inline MemoryResult memory_store(MemoryPort *port, const Insn *insn, uint64_t cycle)
{
    uint8_t size = memory_access_size(insn);
    return memory_access(port,
                         (MemoryAccess){insn->pc, insn->address, cycle, size, SIDE_DATA, true});
}

#endif
