#include "common/guest/linux/memory/mapping_list.h"

/* An overflowing stack faults in this gap before it reaches other memory. */
#define STACK_GAP_BYTES (UINT64_C(1) << 27)

size_t mappings_first_after(const Mappings *mappings, uint64_t address)
{
    size_t low = 0, high = mappings->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (mappings->items[middle].end > address)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

const Mapping *mappings_find(const Process *process, uint64_t address)
{
    const Mappings *mappings = &process->mappings;
    size_t i = mappings_first_after(mappings, address);
    return i < mappings->count && mappings->items[i].start <= address ? &mappings->items[i] : NULL;
}

bool mappings_range_free(const Process *process, uint64_t start, uint64_t length)
{
    const Mappings *mappings = &process->mappings;
    if (start < SPACE_PAGE_BYTES || start > SPACE_BYTES || length > SPACE_BYTES - start)
        return false;
    size_t i = mappings_first_after(mappings, start);
    return i == mappings->count || mappings->items[i].start >= start + length;
}

uint64_t mappings_place(const Process *process, uint64_t hint, uint64_t length)
{
    const Mappings *mappings = &process->mappings;
    if (hint >= LOWEST_MAPPING && mappings_range_free(process, hint, length))
        return hint;
    uint64_t top = mappings->stack_start - STACK_GAP_BYTES;
    for (size_t i = mappings->count; i-- > 0;) {
        const Mapping *below = &mappings->items[i];
        if (max_u64(below->end, LOWEST_MAPPING) + length <= top)
            break;
        top = min_u64(top, below->start);
    }
    return LOWEST_MAPPING + length <= top ? top - length : 0;
}

static void insert_at(Mappings *mappings, size_t index, Mapping mapping)
{
    GROW(mappings->items, mappings->capacity, mappings->count + 1);
    Mapping *place = &mappings->items[index];
    memmove(place + 1, place, (mappings->count++ - index) * sizeof *place);
    *place = mapping;
    if (mapping.file) {
        file_hold(mapping.file);
        ++*map_insert(&mappings->per_file, mapping.file->inode);
    }
}

static void erase(Mappings *mappings, size_t first, size_t end)
{
    if (first == end)
        return;
    for (size_t i = first; i < end; i++) {
        if (mappings->items[i].file) {
            --*map_insert(&mappings->per_file, mappings->items[i].file->inode);
            file_release(mappings->items[i].file);
        }
    }
    memmove(mappings->items + first, mappings->items + end,
            (mappings->count - end) * sizeof(Mapping));
    mappings->count -= end - first;
}

size_t mappings_split_at(Mappings *mappings, uint64_t address)
{
    size_t i = mappings_first_after(mappings, address);
    if (i == mappings->count || mappings->items[i].start >= address)
        return i;
    Mapping upper = mappings->items[i];
    upper.offset += address - upper.start;
    upper.start = mappings->items[i].end = address;
    insert_at(mappings, i + 1, upper);
    return i + 1;
}

static void join_with_previous(Mappings *mappings, size_t index)
{
    if (index == 0 || index >= mappings->count)
        return;
    Mapping *lower = &mappings->items[index - 1], *upper = lower + 1;
    if (lower->end != upper->start || lower->file != upper->file ||
        lower->shared != upper->shared || lower->protection != upper->protection ||
        (lower->file && lower->offset + (lower->end - lower->start) != upper->offset))
        return;
    lower->end = upper->end;
    lower->may_be_dirty |= upper->may_be_dirty;
    erase(mappings, index, index + 1);
}

void mappings_unlist(Mappings *mappings, uint64_t start, uint64_t end)
{
    size_t first = mappings_split_at(mappings, start);
    erase(mappings, first, mappings_split_at(mappings, end));
}

void mappings_enlist(Mappings *mappings, Mapping mapping)
{
    size_t index = mappings_first_after(mappings, mapping.start);
    INVARIANT(mapping.start < mapping.end &&
              (index == mappings->count || mapping.end <= mappings->items[index].start));
    insert_at(mappings, index, mapping);
    join_with_previous(mappings, index + 1);
    join_with_previous(mappings, index);
}

void mappings_free(Process *process)
{
    erase(&process->mappings, 0, process->mappings.count);
    free(process->mappings.items);
    map_free(&process->mappings.per_file);
}

uint64_t mappings_usable_bytes(const Process *process)
{
    const Mappings *mappings = &process->mappings;
    uint64_t bytes = 0;
    for (size_t i = 0; i < mappings->count && mappings->items[i].start < mappings->stack_start; i++)
        if (mappings->items[i].protection)
            bytes += mappings->items[i].end - mappings->items[i].start;
    return bytes;
}

uint64_t mappings_peak_bytes(const Process *process)
{
    return max_u64(process->mappings.peak_bytes, mappings_usable_bytes(process));
}

Mapping mapping_clip(const Mapping *mapping, uint64_t start, uint64_t end)
{
    Mapping part = *mapping;
    part.start = max_u64(start, mapping->start);
    part.end = min_u64(end, mapping->end);
    part.offset += part.start - mapping->start;
    return part;
}
