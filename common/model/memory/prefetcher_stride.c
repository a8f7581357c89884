/* Follows each instruction's stride, once it has seen the same one twice running. */
#include "common/model/memory/prefetcher.h"

typedef struct {
    uint64_t address;
    int64_t stride;
} Stream;

/* A stride under a line shows here as uneven steps into neighbouring lines: call each a line. */
static int64_t stride_between(uint64_t from, uint64_t to, uint64_t line_size)
{
    int64_t lines = (int64_t)(to / line_size - from / line_size);
    return lines == 1 || lines == -1 ? lines * (int64_t)line_size : (int64_t)(to - from);
}

static size_t suggest(Table *table, PrefetchTrigger trigger, uint64_t *addresses)
{
    /* Most pcs are even: the rotation puts the bits that vary where they choose the set. */
    uint64_t key = trigger.pc >> 1 | (trigger.pc & 1) << 62;
    size_t entry = table_access(table, key);
    if (entry == TABLE_ABSENT) {
        *(Stream *)table_insert(table, key) = (Stream){.address = trigger.address};
        return 0;
    }
    Stream *stream = table_payload(table, entry);
    int64_t stride = stride_between(stream->address, trigger.address, trigger.line_size);
    bool steady = stride != 0 && stride == stream->stride;
    *stream = (Stream){trigger.address, stride};
    if (!steady)
        return 0;
    for (size_t i = 0; i < trigger.degree; i++)
        addresses[i] = trigger.address + (i + 1) * (uint64_t)stride;
    return trigger.degree;
}

const Prefetcher prefetcher_stride = {
    .name = "stride", .sets = 64, .ways = 4, .payload_bytes = sizeof(Stream), .suggest = suggest};
