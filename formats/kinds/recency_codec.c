#include "formats/kinds/recency_codec.h"

#include "common/base/alloc.h"
#include "common/base/varint.h"

enum { MARK_BITS = 2 };

static inline void put_list(Buffer *out, RecencyList list, uint64_t unit)
{
    put_u8(out, list.complete);
    put_varint(out, list.count);
    uint8_t *at = buffer_reserve(out, list.count * VARINT_MAX_BYTES);
    uint64_t previous = 0;
    for (size_t i = 0; i < list.count; i++) {
        uint64_t packed = list.entries[i] / unit << MARK_BITS | (list.entries[i] & RECENCY_MARKS);
        at = varint_write(at, zigzag((int64_t)(packed - previous)));
        previous = packed;
    }
    out->size = (size_t)(at - out->data);
}

static inline RecencyList get_list(Cursor *in, uint64_t unit)
{
    RecencyList list = {.complete = get_u8(in)};
    list.count = get_count(in, 1);
    list.entries = xreallocarray(NULL, list.count, sizeof *list.entries);
    Cursor deltas = *in;
    uint64_t packed = 0;
    for (size_t i = 0; i < list.count; i++) {
        packed += (uint64_t)unzigzag(varint_read(&deltas));
        list.entries[i] = (packed >> MARK_BITS) * unit | (packed & RECENCY_MARKS);
    }
    *in = deltas;
    return list;
}

size_t recency_part_count(const Recency *recency)
{
    return recency->lines.count ? (recency->lines.count - 1) / RECENCY_PART_LINES + 1 : 1;
}

static RecencyList code_of(RecencyList lines)
{
    RecencyList code = {.complete = lines.complete};
    size_t capacity = 0;
    for (size_t i = 0; i < lines.count; i++)
        if (lines.entries[i] & RECENCY_CODE) {
            GROW(code.entries, capacity, code.count + 1);
            code.entries[code.count++] = lines.entries[i];
        }
    return code;
}

__attribute__((flatten)) void put_recency_part(Buffer *out, const Recency *recency, size_t part)
{
    RecencyList lines = recency->lines;
    lines.count -= part * RECENCY_PART_LINES;
    bool older_follow = lines.count > RECENCY_PART_LINES;
    if (older_follow)
        lines = (RecencyList){lines.entries + lines.count - RECENCY_PART_LINES, RECENCY_PART_LINES,
                              false};
    put_list(out, lines, RECENCY_LINE_BYTES);
    if (part == 0)
        put_list(out, recency->pages, RECENCY_PAGE_BYTES);
    if (part == 0 && older_follow) {
        RecencyList code = code_of(recency->lines);
        put_list(out, code, RECENCY_LINE_BYTES);
        free(code.entries);
    }
}

__attribute__((flatten)) Recency get_recency(Cursor *in)
{
    Recency recency = {.lines = get_list(in, RECENCY_LINE_BYTES)};
    recency.pages = get_list(in, RECENCY_PAGE_BYTES);
    recency.partial = cursor_left(in) > 0;
    if (recency.partial)
        recency.code = get_list(in, RECENCY_LINE_BYTES);
    return recency;
}

__attribute__((flatten)) RecencyList get_older_lines(Cursor *in)
{
    return get_list(in, RECENCY_LINE_BYTES);
}
