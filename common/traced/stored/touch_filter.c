#include "common/traced/stored/touch_filter.h"

#include <string.h>

#include "common/base/alloc.h"

/* Always writes, and keeps the touch only if it is new: a branch here would be unpredictable. */
static inline uint64_t *offer(TouchFilter *filter, uint64_t *out, uint64_t address, unsigned mark)
{
    uint64_t *recent = &filter->recent[mark][(address >> LINE_SHIFT) % FEATURES_FILTER_LINES];
    uint64_t touch = touch_of(address, mark);
    *out = touch;
    out += *recent != touch;
    *recent = touch;
    return out;
}

void touch_filter_apply(TouchFilter *filter, Walk walk)
{
    size_t count = 0;
    for (size_t i = 0; i < walk.count; i++) {
        const TraceBlock *block = walk.steps[i].block;
        const uint64_t *addresses = walk.steps[i].addresses;
        size_t most = count + block->line_count + 2 * block->access_count;
        if (most > filter->capacity)
            GROW(filter->touches, filter->capacity, most);
        uint64_t *out = filter->touches + count;
        for (size_t k = 0; k < block->line_count; k++)
            out = offer(filter, out, block->lines[k], RECENCY_CODE);
        for (size_t k = 0; k < block->access_count; k++) {
            TraceAccess access = block->accesses[k];
            uint64_t first = addresses[access.slot], last = first + access.size - 1;
            unsigned mark = access.writes ? RECENCY_DIRTY : 0;
            out = offer(filter, out, first, mark);
            if ((first ^ last) >> LINE_SHIFT)
                out = offer(filter, out, last, mark);
        }
        count = out - filter->touches;
    }
    filter->count = count;
}

void touch_filter_forget(TouchFilter *filter)
{
    memset(filter->recent, 0, sizeof filter->recent);
}

void touch_filter_free(TouchFilter *filter)
{
    free(filter->touches);
}
