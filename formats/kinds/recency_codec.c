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

__attribute__((flatten)) void put_recency(Buffer *out, const Recency *recency)
{
    put_list(out, recency->lines, RECENCY_LINE_BYTES);
    put_list(out, recency->pages, RECENCY_PAGE_BYTES);
}

__attribute__((flatten)) void get_recency(Cursor *in, Recency *recency)
{
    recency->lines = get_list(in, RECENCY_LINE_BYTES);
    recency->pages = get_list(in, RECENCY_PAGE_BYTES);
}
