/* Touches are only appended, which costs next to nothing. Now and then the list is read from its
 * newest end, keeping each line's first appearance until the capacity is reached. */
#include "common/locality/history.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/locality/bitset.h"

enum {
    MARK_BITS = 2,
    PAGE_SHIFT = 12,
    MAX_PAGES = 1 << 14, /* several times the largest TLB */
    /* The list grows to this many times what was last kept, plus the slack, before it is thinned
     * again. That bounds both its size and the share of the work that is repeated. */
    GROWTH = 4,
    SLACK = 1 << 16,
};

struct History {
    Recency order; /* its lines hold repeats, but for just after thinning */
    size_t line_room, page_room;
    size_t max_lines, thin_at;
    BitSet seen;
};

History *history_new(uint64_t capacity)
{
    History *history = xcalloc(1, sizeof *history);
    /* Lines fall unevenly on a cache's sets, so it takes half as many again to fill them all. */
    history->max_lines = (capacity + capacity / 2 + RECENCY_LINE_BYTES - 1) / RECENCY_LINE_BYTES;
    history->thin_at = SLACK;
    history->order.lines.complete = true;
    return history;
}

void history_free(History *history)
{
    free(history->order.lines.entries);
    free(history->order.pages.entries);
    bitset_free(&history->seen);
    free(history);
}

/* Keeps the last entry of each line or page, as code and as data, and at most `limit` of them.
 * A unit has four neighbouring bits in `seen`, numbered by the marks: bit RECENCY_DIRTY says that
 * some entry was a store. */
static inline void thin(RecencyList *list, BitSet *seen, unsigned shift, size_t limit)
{
    uint64_t *entries = list->entries;
    size_t unread = list->count, first_kept = list->count;
    size_t full_at = list->count - limit; /* wraps if the limit cannot be reached */
    bitset_clear(seen);
    while (unread > 0) {
        uint64_t entry = entries[--unread], key = entry >> shift << MARK_BITS;
        uint64_t *word = bitset_word(seen, key), unit = UINT64_C(1) << key % 64;
        uint64_t present = unit << (entry & RECENCY_CODE);
        bool is_new = !(*word & present);
        if (first_kept == full_at && is_new) {
            list->complete = false;
            break;
        }
        *word |= present | unit << (entry & RECENCY_MARKS);
        /* That slot has been read, so it may be written even if the entry is not kept. */
        entries[first_kept - 1] = entry;
        first_kept -= is_new;
    }
    list->count -= first_kept;
    for (size_t i = 0; i < list->count; i++) {
        uint64_t entry = entries[first_kept + i];
        uint64_t key = entry >> shift << MARK_BITS | RECENCY_DIRTY;
        bool dirty = *bitset_word(seen, key) >> key % 64 & !(entry & RECENCY_CODE);
        entries[i] = entry >> shift << shift | (entry & RECENCY_CODE) | (dirty ? RECENCY_DIRTY : 0);
    }
}

static void thin_lines(History *history)
{
    thin(&history->order.lines, &history->seen, LINE_SHIFT, history->max_lines);
    history->thin_at = GROWTH * history->order.lines.count + SLACK;
}

void history_add(History *history, const uint64_t *touches, size_t count)
{
    RecencyList *lines = &history->order.lines;
    if (count == 0)
        return;
    GROW(lines->entries, history->line_room, lines->count + count);
    memcpy(lines->entries + lines->count, touches, count * sizeof *touches);
    lines->count += count;
    if (lines->count >= history->thin_at)
        thin_lines(history);
}

const Recency *history_order(History *history)
{
    RecencyList *lines = &history->order.lines, *pages = &history->order.pages;
    thin_lines(history);
    GROW(pages->entries, history->page_room, lines->count + 1);
    for (size_t i = 0; i < lines->count; i++)
        pages->entries[i] = lines->entries[i];
    pages->count = lines->count;
    pages->complete = lines->complete;
    thin(pages, &history->seen, PAGE_SHIFT, MAX_PAGES);
    return &history->order;
}
