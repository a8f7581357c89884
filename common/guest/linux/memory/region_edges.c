#include "common/guest/linux/memory/region_edges.h"

#include "common/source/roi.h"

#include <sys/mman.h>

typedef struct {
    RegionEdges *edges;
    const Mapping *mapping;
    ProcessEvent event;
} Search;

void region_edges_start(Process *process)
{
    RegionEdges *edges = &process->edges;
    edges->latest = launch_starts_in_region(process->launch) ? PROCESS_ROI_BEGIN : PROCESS_ROI_END;
    if (launch_names_functions(process->launch))
        engine_set_tripwires(process->effects->guest.engine, &edges->by_pc, &edges->latest);
}

static void add_edge(void *context, uint64_t offset)
{
    const Search *search = context;
    const Mapping *mapping = search->mapping;
    if (offset - mapping->offset >= mapping->end - mapping->start)
        return;
    *map_insert(&search->edges->by_pc, mapping->start + offset - mapping->offset) = search->event;
    search->edges->found_from |= search->event == PROCESS_ROI_BEGIN;
    search->edges->found_to |= search->event == PROCESS_ROI_END;
}

void region_edges_add(Process *process, const Mapping *mapping)
{
    const Launch *launch = process->launch;
    struct stat status;
    if (!launch_names_functions(launch) || !mapping->file ||
        !(mapping->protection & SPACE_EXECUTE) || fstat(mapping->file->host, &status) != 0 ||
        status.st_size == 0)
        return;
    size_t size = (size_t)status.st_size;
    void *file = mmap(NULL, size, PROT_READ, MAP_PRIVATE, mapping->file->host, 0);
    if (file == MAP_FAILED)
        fail_errno(mapping->file->path, "cannot read its symbols");
    if (launch->roi_from)
        roi_find_function(file, size, launch->roi_from, add_edge,
                          &(Search){&process->edges, mapping, PROCESS_ROI_BEGIN});
    if (launch->roi_to)
        roi_find_function(file, size, launch->roi_to, add_edge,
                          &(Search){&process->edges, mapping, PROCESS_ROI_END});
    munmap(file, size);
}

void region_edges_remove(Process *process, const Mapping *mapping)
{
    Map *by_pc = &process->edges.by_pc;
    for (size_t i = 0; i < by_pc->capacity; i++)
        if (by_pc->slots[i].key >= mapping->start && by_pc->slots[i].key < mapping->end)
            by_pc->slots[i].value = 0;
}

void region_edges_pass(Process *process)
{
    process->marker =
        process->edges.latest == PROCESS_ROI_BEGIN ? PROCESS_ROI_END : PROCESS_ROI_BEGIN;
    process->edges.latest = process->marker;
}

void region_edges_walk(StateWalk *walk, RegionEdges *edges)
{
    WALK(walk, edges->found_from);
    WALK(walk, edges->found_to);
    const MapSlot *next = edges->by_pc.slots;
    for (uint64_t left = walk_number(walk, edges->by_pc.count, UINT64_MAX); left > 0; left--) {
        MapSlot edge = {0};
        while (!walk->in && !edge.used)
            edge = *next++;
        WALK(walk, edge.key);
        WALK_UP_TO(walk, edge.value, PROCESS_ROI_END);
        if (walk->in)
            *map_insert(&edges->by_pc, edge.key) = edge.value;
    }
}
