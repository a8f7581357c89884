/* The order in which a run last touched its lines and pages before some instruction. It names no
 * machine, so caches and TLBs of any geometry can be rebuilt from it. The holder owns the arrays.
 */
#ifndef PHASEKIT_SOURCE_RECENCY_H
#define PHASEKIT_SOURCE_RECENCY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RECENCY_LINE_BYTES = 64, RECENCY_PAGE_BYTES = 4096 };

/* An entry is the address of a line or page, with these marks in its low bits. */
enum {
    RECENCY_DIRTY = 1,
    RECENCY_CODE = 2, /* fetched, not loaded or stored */
    RECENCY_MARKS = 3,
};

typedef struct {
    uint64_t *entries; /* least recently touched first */
    size_t count;
    bool complete; /* nothing was dropped for capacity: what is absent was never touched */
} RecencyList;

typedef struct {
    RecencyList lines, pages;
    /* Set if older lines were left unread. `code` then lists the lines of code, the older ones too,
     * since they seldom fill a cache and so cannot be done without. */
    bool partial;
    RecencyList code;
} Recency;

/* The same for the lines of several cores, in one list. A line may be in it once for each core. */
typedef struct {
    uint64_t *touches; /* newest first: an entry, with its core from SHARED_CORE_SHIFT up */
    size_t count;
    bool complete;
} SharedOrder;

enum { SHARED_CORE_SHIFT = 56 };

static inline unsigned shared_touch_core(uint64_t touch)
{
    return (unsigned)(touch >> SHARED_CORE_SHIFT);
}

static inline uint64_t shared_touch_address(uint64_t touch)
{
    return touch & ((UINT64_C(1) << SHARED_CORE_SHIFT) - RECENCY_LINE_BYTES);
}

Recency recency_copy(const Recency *recency);
void recency_free(Recency *recency);

#endif
