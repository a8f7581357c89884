#include "common/guest/linux/memory/mappings.h"

#include "common/guest/linux/memory/mapped_files.h"
#include "common/guest/linux/memory/region_edges.h"

/* The first part of [start, end) that is mapped; false if there is none. */
static bool first_part(const Process *process, uint64_t start, uint64_t end, Mapping *part)
{
    const Mappings *mappings = &process->mappings;
    size_t i = mappings_first_after(mappings, start);
    if (start >= end || i == mappings->count || mappings->items[i].start >= end)
        return false;
    *part = mapping_clip(&mappings->items[i], start, end);
    return true;
}

void mappings_sync(Process *process, uint64_t start, uint64_t end)
{
    for (Mapping part; first_part(process, start, end, &part); start = part.end)
        mapping_store(process, &part);
}

/* Puts `new` in place of a listed part, or with NULL only takes that out. */
static void relist(Process *process, const Mapping *old, const Mapping *new)
{
    process->mappings.peak_bytes = mappings_peak_bytes(process);
    if (old->file)
        file_hold(old->file);
    mappings_unlist(&process->mappings, old->start, old->end);
    if (new)
        mappings_enlist(&process->mappings, *new);
    if (old->file) {
        mapping_review(old);
        file_release(old->file);
    }
}

static void vacate(Process *process, uint64_t start, uint64_t end)
{
    mappings_sync(process, start, end);
    for (Mapping part; first_part(process, start, end, &part); start = part.end) {
        region_edges_remove(process, &part);
        relist(process, &part, NULL);
    }
}

static void set_protection(Mapping *mapping, unsigned protection)
{
    mapping->protection = protection;
    mapping->may_be_dirty |= mapping->file && mapping->shared && (protection & SPACE_WRITE);
}

void mappings_add(Process *process, Mapping mapping, unsigned protection)
{
    vacate(process, mapping.start, mapping.end);
    effects_map(process->effects, mapping.start, mapping.end - mapping.start, protection);
    mapping_load(process, &mapping);
    set_protection(&mapping, protection);
    mappings_enlist(&process->mappings, mapping);
    region_edges_add(process, &mapping);
    if (mapping.file)
        mapping_review(&mapping);
}

void mappings_remove(Process *process, uint64_t start, uint64_t end)
{
    vacate(process, start, end);
    effects_unmap(process->effects, start, end - start);
}

int mappings_protect(Process *process, uint64_t start, uint64_t end, unsigned protection)
{
    for (Mapping old; first_part(process, start, end, &old); start = old.end) {
        Mapping new = old;
        set_protection(&new, protection);
        if (new.may_be_dirty && !file_writable(new.file))
            return -EACCES;
        effects_protect(process->effects, old.start, old.end - old.start, protection);
        relist(process, &old, &new);
    }
    return 0;
}

void mappings_discard(Process *process, uint64_t start, uint64_t end, bool shared)
{
    for (Mapping part; first_part(process, start, end, &part); start = part.end) {
        if (part.shared ? !shared || !(part.protection & SPACE_WRITE) : shared)
            continue;
        effects_discard(process->effects, part.start, part.end - part.start);
        if (part.shared)
            mapping_store(process, &part);
        else
            mapping_load(process, &part);
    }
}

void mappings_move(Process *process, uint64_t start, uint64_t end, uint64_t target)
{
    Mapping old = mapping_clip(mappings_find(process, start), start, end), new = old;
    INVARIANT(old.end == end);
    new.start = target;
    new.end = target + (end - start);
    effects_move(process->effects, start, target, end - start);
    relist(process, &old, &new);
}
