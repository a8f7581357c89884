#include "common/source/locality/shared_history.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/source/locality/bitset.h"
#include "common/source/locality/touches.h"

/* Several cores may each hold a line. */
enum { TOUCHES_PER_LINE = 2 };
enum { TOUCHES_PER_CHUNK = 1 << 15, MARK_BITS = 2, TAGS = 256, READER_STRIDE = 257 };

struct SharedHistory {
    uint64_t *touches; /* oldest first */
    size_t count, kept, capacity;
    bool complete;
    BitSet stored, seen;
};

SharedHistory *shared_history_new(uint64_t capacity)
{
    SharedHistory *history = xcalloc(1, sizeof *history);
    history->kept = TOUCHES_PER_LINE * (capacity / RECENCY_LINE_BYTES) + 1;
    history->complete = true;
    return history;
}

void shared_history_free(SharedHistory *history)
{
    bitset_free(&history->stored);
    bitset_free(&history->seen);
    free(history->touches);
    free(history);
}

static uint64_t line_of(uint64_t touch)
{
    return shared_touch_address(touch) >> LINE_SHIFT;
}

/* A store takes the line from all who had it, so nothing before it matters. */
static bool still_matters(SharedHistory *history, uint64_t touch)
{
    uint64_t line = line_of(touch);
    if (touch & RECENCY_DIRTY)
        return bitset_add(&history->stored, line);
    if (!(touch & RECENCY_CODE) && *bitset_word(&history->stored, line) >> line % 64 & 1)
        return false;
    uint64_t reader = 2 * shared_touch_core(touch) + (touch & RECENCY_CODE ? 1 : 0);
    /* The second term spreads a line's readers over the set's shortcuts. */
    return bitset_add(&history->seen, (reader << SHARED_CORE_SHIFT) +
                                          (reader * READER_STRIDE << BITSET_BLOCK_SHIFT) + line);
}

static void compact(SharedHistory *history)
{
    size_t first = history->count, at = history->count;
    while (at > 0 && history->count - first < history->kept)
        if (still_matters(history, history->touches[--at]))
            history->touches[--first] = history->touches[at];
    history->complete &= at == 0;
    history->count -= first;
    if (first)
        memmove(history->touches, history->touches + first, history->count * sizeof(uint64_t));
    bitset_clear(&history->stored);
    bitset_clear(&history->seen);
}

void shared_history_add(SharedHistory *history, unsigned core, const uint64_t *touches,
                        size_t count)
{
    if (history->count >= 4 * history->kept)
        compact(history);
    GROW(history->touches, history->capacity, history->count + count + 1);
    for (size_t i = 0; i < count; i++)
        history->touches[history->count++] = touches[i] | (uint64_t)core << SHARED_CORE_SHIFT;
}

/* A chunk says whether the order is complete with it, and holds for each touch its core and marks,
 * then its line as a step from the last that had the same. */
void shared_history_write(SharedHistory *history, ChunkWriter out)
{
    compact(history);
    Buffer chunk = {0};
    size_t left = history->count;
    do {
        size_t end = left > TOUCHES_PER_CHUNK ? left - TOUCHES_PER_CHUNK : 0;
        uint64_t last[TAGS] = {0};
        chunk.size = 0;
        put_u8(&chunk, end == 0 && history->complete);
        while (left > end) {
            uint64_t touch = history->touches[--left];
            uint8_t tag =
                (uint8_t)(shared_touch_core(touch) << MARK_BITS | (touch & RECENCY_MARKS));
            put_u8(&chunk, tag);
            put_signed(&chunk, (int64_t)(line_of(touch) - last[tag]));
            last[tag] = line_of(touch);
        }
        out.write(out.context, chunk.data, chunk.size);
    } while (left > 0);
    buffer_free(&chunk);
}

SharedOrder shared_order_read(ChunkReader chunks, unsigned cores, uint64_t lines)
{
    SharedOrder order = {0};
    size_t capacity = 0;
    BitSet *seen = xcalloc(1, sizeof *seen);
    for (Cursor in; lines > 0 && chunks.read(chunks.context, &in);) {
        uint64_t last[TAGS] = {0};
        bool completes = get_u8(&in);
        while (lines > 0 && cursor_left(&in)) {
            uint8_t tag = get_u8(&in);
            uint64_t core = tag >> MARK_BITS, line = last[tag] += (uint64_t)get_signed(&in);
            cursor_require(&in, core < cores && line >> (SHARED_CORE_SHIFT - LINE_SHIFT) == 0,
                           "a touch is out of range");
            GROW(order.touches, capacity, order.count + 1);
            order.touches[order.count++] =
                core << SHARED_CORE_SHIFT | line << LINE_SHIFT | (tag & RECENCY_MARKS);
            lines -= bitset_add(seen, line);
        }
        order.complete = completes && !cursor_left(&in);
    }
    bitset_free(seen);
    free(seen);
    return order;
}
