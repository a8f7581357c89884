/* A cheap log of the cache lines that a run touches.
 *
 * Loads, stores and fetches each pass through a small direct-mapped filter, and only the misses
 * are logged. So between two calls of touch_log_reset(), every line that is touched appears at
 * least once for each way in which it was touched, in program order, and most repeats do not. The
 * caller picks its resolution in time by how often it resets. Both engines write the same log,
 * wherever their runs stop.
 *
 * Unless its instruction's records vary, an access is logged by its first byte alone: one in the
 * last line of a page may reach into the next page. An access that faults may be logged too, with
 * its address cut to the space's size. */
#ifndef PHASEKIT_BLOCKS_TOUCH_H
#define PHASEKIT_BLOCKS_TOUCH_H

#include <stdint.h>
#include <string.h>

/* An entry is a line's address plus one of these, which equal the marks of a RecencyList. An atomic
 * update counts as a store. */
typedef enum { TOUCH_LOAD, TOUCH_STORE, TOUCH_FETCH, TOUCH_KINDS } TouchKind;

enum {
    TOUCH_LINE_SHIFT = 6,
    TOUCH_FILTER_LINES = 1024,
    TOUCH_ENTRIES_PER_INSTRUCTION = 3, /* at most; each surplus access may add two */
};

typedef struct {
    uint64_t *next; /* where the next entry goes, in the caller's array; the caller may move it */
    uint32_t data_mask;
    uint32_t filter[TOUCH_KINDS][TOUCH_FILTER_LINES];
} TouchLog;

/* Forgets what was logged, and logs to `entries` from now on. The filters of loads and of stores
 * each get `data_lines`, a power of two from 2 to TOUCH_FILTER_LINES; that of fetches gets them
 * all. */
static inline void touch_log_reset(TouchLog *log, uint64_t *entries, unsigned data_lines)
{
    log->next = entries;
    log->data_mask = data_lines - 1;
    memset(log->filter, 0, sizeof log->filter);
}

/* The complement lets translated code find a slot in one instruction. */
static inline uint32_t touch_slot(uint32_t line, uint32_t mask)
{
    return ~line & mask;
}

static inline void touch_log_add(TouchLog *log, TouchKind kind, uint64_t address)
{
    uint32_t line = (uint32_t)(address >> TOUCH_LINE_SHIFT);
    uint32_t mask = kind == TOUCH_FETCH ? TOUCH_FILTER_LINES - 1 : log->data_mask;
    uint32_t *slot = &log->filter[kind][touch_slot(line, mask)];
    if (*slot != line) {
        *slot = line;
        *log->next++ = (uint64_t)line << TOUCH_LINE_SHIFT | kind;
    }
}

#endif
