/* Two ways to look a fixed number of places back. The holder owns each, and frees its `items`.
 * Both start as zeros. Only allocation can fail. */
#ifndef PHASEKIT_TIMING_HISTORY_H
#define PHASEKIT_TIMING_HISTORY_H

#include "common/base/alloc.h"
#include "common/model/timing/model.h"

#include <string.h>

/* A power of two above `places`. */
static inline uint64_t ring_size(uint64_t places)
{
    return UINT64_C(2) << (63 - __builtin_clzll(places));
}

/* The cycles in which the holders of a queue's entries leave, if they leave in order. */
typedef struct {
    uint64_t *items;
    uint64_t capacity, mask, count;
} Vacancies;

static inline Vacancies vacancies_create(uint64_t capacity)
{
    uint64_t size = ring_size(capacity);
    return (Vacancies){xcalloc(size, sizeof(uint64_t)), capacity, size - 1, 0};
}

/* When there is room for one more. */
HOT uint64_t vacancies_next(const Vacancies *vacancies)
{
    return vacancies->items[(vacancies->count - vacancies->capacity) & vacancies->mask];
}

HOT void vacancies_add(Vacancies *vacancies, uint64_t leaves)
{
    vacancies->items[vacancies->count++ & vacancies->mask] = leaves;
}

/* A record for each recent instruction. It is a line and not a ring, so that looking back needs no
 * mask: when it is used up, the records still in reach move to its start. */
typedef struct {
    char *items, *end;
    size_t reach_bytes;
} History;

/* Returns the place for the first record. */
static inline void *history_init(History *history, size_t reach, size_t record_bytes)
{
    size_t records = 2 * reach + 256;
    history->items = xcalloc(records, record_bytes);
    history->end = history->items + records * record_bytes;
    history->reach_bytes = reach * record_bytes;
    return history->items + history->reach_bytes;
}

/* From a record to the one `places` before it, in bytes. */
static inline ptrdiff_t history_offset(uint64_t places, size_t record_bytes)
{
    return -(ptrdiff_t)(places * record_bytes);
}

/* The place for the next record, given the address after the last. */
HOT void *history_next(const History *history, void *after)
{
    if (!RARELY(after == history->end))
        return after;
    memcpy(history->items, history->end - history->reach_bytes, history->reach_bytes);
    return history->items + history->reach_bytes;
}

#endif
