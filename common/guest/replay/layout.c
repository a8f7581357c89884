#include "common/guest/replay/layout.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { PRUNE_SLACK = 1024 };

static bool is_edge(const AddressSpace *space, uint64_t address)
{
    return space_protection(space, address) != space_protection(space, address - 1);
}

/* Leaves the true edges, in order. */
static void prune(Layout *layout, const AddressSpace *space)
{
    uint64_t *edges = layout->edges;
    size_t kept = 0;
    if (layout->count)
        qsort(edges, layout->count, sizeof *edges, compare_u64);
    for (size_t i = 0; i < layout->count; i++)
        if (is_edge(space, edges[i]) && (kept == 0 || edges[kept - 1] != edges[i]))
            edges[kept++] = edges[i];
    layout->count = kept;
    layout->prune_at = 2 * kept + PRUNE_SLACK;
}

static void add_edge(Layout *layout, uint64_t address)
{
    GROW(layout->edges, layout->capacity, layout->count + 1);
    layout->edges[layout->count++] = address;
}

static void note_move(Layout *layout, const AddressSpace *space, const Record *move)
{
    uint64_t mapped = space_accessible(space, move->address, move->length, SPACE_MAPPED);
    for (uint64_t offset = SPACE_PAGE_BYTES; offset < mapped; offset += SPACE_PAGE_BYTES)
        if (is_edge(space, move->address + offset))
            add_edge(layout, move->value + offset);
    add_edge(layout, move->value);
    add_edge(layout, move->value + move->length);
}

void layout_note(Layout *layout, const AddressSpace *space, const Record *record)
{
    RecordType type = record->type;
    if (type != RECORD_MAP && type != RECORD_UNMAP && type != RECORD_PROTECT && type != RECORD_MOVE)
        return;
    if (layout->count >= layout->prune_at)
        prune(layout, space);
    add_edge(layout, record->address);
    add_edge(layout, record->address + record->length);
    if (type == RECORD_MOVE)
        note_move(layout, space, record);
}

bool layout_next(Layout *layout, const AddressSpace *space, size_t *next, Record *map)
{
    if (*next == 0)
        prune(layout, space);
    while (++*next < layout->count) {
        uint64_t start = layout->edges[*next - 1];
        unsigned protection = space_protection(space, start);
        *map = (Record){.type = RECORD_MAP,
                        .address = start,
                        .length = layout->edges[*next] - start,
                        .value = protection & ~SPACE_MAPPED};
        if (protection)
            return true;
    }
    return false;
}

void layout_log(Layout *layout, const AddressSpace *space, LogWriter *log)
{
    size_t next = 0;
    for (Record map; layout_next(layout, space, &next, &map);)
        log_put(log, &map);
}

void layout_free(Layout *layout)
{
    free(layout->edges);
    *layout = (Layout){0};
}
