/* Touches are only appended, which costs next to nothing. Now and then the list is read from its
 * newest end, keeping each line's first appearance until the capacity is reached. */
#include "common/source/locality/history.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/source/locality/bitset.h"

enum {
    MARK_BITS = 2,
    PAGE_SHIFT = 12,
    MAX_PAGES = 1 << 14, /* several times the largest TLB */
    /* The list grows to this many times what was last kept, plus the slack, before it is thinned
     * again. That bounds both its size and the share of the work that is repeated. */
    GROWTH = 4,
    SLACK = 1 << 16,
};

/* A list whose first `settled` entries name each line or page once, as code and as data. */
typedef struct {
    RecencyList *list;
    size_t settled, room, limit;
} Order;

struct History {
    Recency recency;
    Order lines, pages;
    size_t thin_at;
    BitSet seen;
};

History *history_new(uint64_t capacity)
{
    History *history = xcalloc(1, sizeof *history);
    /* Lines fall unevenly on a cache's sets, so it takes half as many again to fill them all. */
    size_t max_lines = (capacity + capacity / 2 + RECENCY_LINE_BYTES - 1) / RECENCY_LINE_BYTES;
    history->lines = (Order){&history->recency.lines, .limit = max_lines};
    history->pages = (Order){&history->recency.pages, .limit = MAX_PAGES};
    history->thin_at = SLACK;
    history->recency.lines.complete = history->recency.pages.complete = true;
    return history;
}

void history_free(History *history)
{
    recency_free(&history->recency);
    bitset_free(&history->seen);
    free(history);
}

static void append(Order *order, const uint64_t *entries, size_t count)
{
    RecencyList *list = order->list;
    GROW(list->entries, order->room, list->count + count + 1);
    if (count)
        memcpy(list->entries + list->count, entries, count * sizeof *entries);
    list->count += count;
}

/* Reads a list backwards, and packs the entries that it keeps against the list's end. A unit has
 * four neighbouring bits in `seen`, numbered by the marks: bit RECENCY_DIRTY says that some entry
 * was a store. */
typedef struct {
    uint64_t *entries;
    BitSet *seen;
    unsigned shift;
    size_t unread, first_kept;
    size_t full_at; /* wraps if the limit cannot be reached */
} Thinning;

/* Reads down to `end`, or until the limit is reached. Settled entries do not repeat one another, so
 * most of them need not be added to `seen`. */
__attribute__((always_inline)) static inline void keep_new(Thinning *t, size_t end, bool settled)
{
    for (; t->unread > end; t->unread--) {
        uint64_t entry = t->entries[t->unread - 1], key = entry >> t->shift << MARK_BITS;
        uint64_t *word = bitset_word(t->seen, key), unit = UINT64_C(1) << key % 64;
        uint64_t present = unit << (entry & RECENCY_CODE);
        bool is_new = !(*word & present);
        if (t->first_kept == t->full_at && is_new)
            return;
        if (!settled || !is_new)
            *word |= present | unit << (entry & RECENCY_MARKS);
        /* That slot has been read, so it may be written even if the entry is not kept. */
        t->entries[t->first_kept - 1] = entry;
        t->first_kept -= is_new;
    }
}

/* Keeps the last entry of each line or page, within the limit. Returns how many of those, at the
 * list's end, were not settled before. */
__attribute__((always_inline)) static inline size_t thin(Order *order, BitSet *seen, unsigned shift)
{
    RecencyList *list = order->list;
    uint64_t *entries = list->entries;
    Thinning thinning = {entries,
                         seen,
                         shift,
                         .unread = list->count,
                         .first_kept = list->count,
                         .full_at = list->count - order->limit};
    bitset_clear(seen);
    keep_new(&thinning, order->settled, false);
    size_t first_fresh = thinning.first_kept, fresh = list->count - first_fresh;
    if (thinning.unread == order->settled)
        keep_new(&thinning, 0, true);
    for (size_t i = first_fresh; i < list->count; i++) {
        uint64_t entry = entries[i], key = entry >> shift << MARK_BITS | RECENCY_DIRTY;
        bool dirty = *bitset_word(seen, key) >> key % 64 & !(entry & RECENCY_CODE);
        entries[i] = entry >> shift << shift | (entry & RECENCY_CODE) | (dirty ? RECENCY_DIRTY : 0);
    }
    list->complete &= thinning.unread == 0;
    order->settled = list->count -= thinning.first_kept;
    if (list->count)
        memmove(entries, entries + thinning.first_kept, list->count * sizeof *entries);
    return fresh;
}

static void settle(History *history)
{
    const RecencyList *lines = &history->recency.lines;
    size_t fresh = thin(&history->lines, &history->seen, LINE_SHIFT);
    if (fresh == 0)
        return;
    append(&history->pages, lines->entries + lines->count - fresh, fresh);
    thin(&history->pages, &history->seen, PAGE_SHIFT);
    history->recency.pages.complete &= lines->complete;
    history->thin_at = GROWTH * lines->count + SLACK;
}

void history_resume(History *history, Recency order)
{
    recency_free(&history->recency);
    history->recency = order;
    history->lines.settled = history->lines.room = order.lines.count;
    history->pages.settled = history->pages.room = order.pages.count;
    history->thin_at = GROWTH * order.lines.count + SLACK;
}

void history_add(History *history, const uint64_t *touches, size_t count)
{
    append(&history->lines, touches, count);
    if (history->recency.lines.count >= history->thin_at)
        settle(history);
}

const Recency *history_order(History *history)
{
    settle(history);
    return &history->recency;
}
