#include "formats/kinds/recency_codec.h"

#include "common/base/alloc.h"

enum { MARK_BITS = 2 };

static void put_list(Buffer *out, const RecencyList *list, uint64_t unit)
{
    put_u8(out, list->complete);
    put_varint(out, list->count);
    uint64_t previous = 0;
    for (size_t i = 0; i < list->count; i++) {
        uint64_t packed = list->entries[i] / unit << MARK_BITS | (list->entries[i] & RECENCY_MARKS);
        put_signed(out, (int64_t)(packed - previous));
        previous = packed;
    }
}

static void get_list(Cursor *in, RecencyList *list, uint64_t unit)
{
    list->complete = get_u8(in);
    list->count = get_count(in, 1);
    list->entries = xreallocarray(NULL, list->count, sizeof *list->entries);
    uint64_t packed = 0;
    for (size_t i = 0; i < list->count; i++) {
        packed += (uint64_t)get_signed(in);
        list->entries[i] = (packed >> MARK_BITS) * unit | (packed & RECENCY_MARKS);
    }
}

void put_recency(Buffer *out, const Recency *recency)
{
    put_list(out, &recency->lines, RECENCY_LINE_BYTES);
    put_list(out, &recency->pages, RECENCY_PAGE_BYTES);
}

void get_recency(Cursor *in, Recency *recency)
{
    get_list(in, &recency->lines, RECENCY_LINE_BYTES);
    get_list(in, &recency->pages, RECENCY_PAGE_BYTES);
}
