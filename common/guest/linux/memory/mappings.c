#include "common/guest/linux/mappings.h"

/* An overflowing stack faults in this gap before it reaches other memory. */
#define STACK_GAP_BYTES (UINT64_C(1) << 27)

/* The index of the first mapping that ends after `address`. */
static size_t first_after(const Mappings *mappings, uint64_t address)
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
    size_t i = first_after(mappings, address);
    return i < mappings->count && mappings->items[i].start <= address ? &mappings->items[i] : NULL;
}

bool mappings_range_free(const Process *process, uint64_t start, uint64_t length)
{
    const Mappings *mappings = &process->mappings;
    if (start < SPACE_PAGE_BYTES || start > SPACE_BYTES || length > SPACE_BYTES - start)
        return false;
    size_t i = first_after(mappings, start);
    return i == mappings->count || mappings->items[i].start >= start + length;
}

uint64_t mappings_place(const Process *process, uint64_t hint, uint64_t length)
{
    const Mappings *mappings = &process->mappings;
    if (hint >= LOWEST_MAPPING && mappings_range_free(process, hint, length))
        return hint;
    uint64_t top = STACK_END - STACK_BYTES - STACK_GAP_BYTES;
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
        mappings->shared_files += mapping.shared;
    }
}

static void erase(Mappings *mappings, size_t first, size_t end)
{
    if (first == end)
        return;
    for (size_t i = first; i < end; i++) {
        if (mappings->items[i].file) {
            mappings->shared_files -= mappings->items[i].shared;
            file_release(mappings->items[i].file);
        }
    }
    memmove(mappings->items + first, mappings->items + end,
            (mappings->count - end) * sizeof(Mapping));
    mappings->count -= end - first;
}

/* Cuts a mapping that straddles `address`, and returns the index of the first from there up. */
static size_t split_at(Mappings *mappings, uint64_t address)
{
    size_t i = first_after(mappings, address);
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
        lower->shared != upper->shared ||
        (lower->file && lower->offset + (lower->end - lower->start) != upper->offset))
        return;
    lower->end = upper->end;
    lower->may_be_dirty |= upper->may_be_dirty;
    erase(mappings, index, index + 1);
}

static void unlist(Mappings *mappings, uint64_t start, uint64_t end)
{
    size_t first = split_at(mappings, start);
    erase(mappings, first, split_at(mappings, end));
}

static void enlist(Mappings *mappings, Mapping mapping)
{
    size_t index = first_after(mappings, mapping.start);
    insert_at(mappings, index, mapping);
    join_with_previous(mappings, index + 1);
    join_with_previous(mappings, index);
}

void mappings_add(Process *process, Mapping mapping, unsigned protection)
{
    mappings_sync(process, mapping.start, mapping.end);
    unlist(&process->mappings, mapping.start, mapping.end);
    effects_map(process->effects, mapping.start, mapping.end - mapping.start, protection);
    mapping_load(process, &mapping, mapping.start, mapping.end);
    mapping.may_be_dirty = mapping.file && mapping.shared && (protection & SPACE_WRITE);
    enlist(&process->mappings, mapping);
}

void mappings_remove(Process *process, uint64_t start, uint64_t end)
{
    mappings_sync(process, start, end);
    unlist(&process->mappings, start, end);
    effects_unmap(process->effects, start, end - start);
}

int mappings_protect(Process *process, uint64_t start, uint64_t end, unsigned protection)
{
    Mappings *mappings = &process->mappings;
    for (size_t i = first_after(mappings, start);
         i < mappings->count && mappings->items[i].start < end; i++) {
        Mapping *mapping = &mappings->items[i];
        if (mapping->file && mapping->shared && (protection & SPACE_WRITE)) {
            if (!file_writable(mapping->file))
                return -EACCES;
            mapping->may_be_dirty = true;
        }
    }
    effects_protect(process->effects, start, end - start, protection);
    return 0;
}

void mappings_discard(Process *process, uint64_t start, uint64_t end)
{
    const Mappings *mappings = &process->mappings;
    for (size_t i = first_after(mappings, start);
         i < mappings->count && mappings->items[i].start < end; i++) {
        const Mapping *mapping = &mappings->items[i];
        uint64_t from = max_u64(start, mapping->start), to = min_u64(end, mapping->end);
        if (!mapping->shared) {
            effects_discard(process->effects, from, to - from);
            mapping_load(process, mapping, from, to);
        }
    }
}

void mappings_move(Process *process, uint64_t start, uint64_t end, uint64_t target)
{
    Mapping moved = *mappings_find(process, start);
    moved.offset += start - moved.start;
    moved.start = target;
    moved.end = target + (end - start);
    enlist(&process->mappings, moved);
    unlist(&process->mappings, start, end);
    effects_move(process->effects, start, target, end - start);
}

void mappings_free(Process *process)
{
    erase(&process->mappings, 0, process->mappings.count);
    free(process->mappings.items);
}
