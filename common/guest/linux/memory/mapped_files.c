/* Copies between files and their mappings. */
#include "common/guest/linux/mappings.h"

#include <unistd.h>

enum { LOAD_CHUNK_BYTES = 1 << 20 };

void mapping_load(Process *process, const Mapping *mapping, uint64_t start, uint64_t end)
{
    File *file = mapping->file;
    if (!file)
        return;
    uint8_t *bytes = buffer_reserve(&process->files.transfer, LOAD_CHUNK_BYTES);
    for (int64_t got = 1; start < end && got > 0; start += (uint64_t)got) {
        got = file->kind->read(file, bytes, min_u64(end - start, LOAD_CHUNK_BYTES),
                               mapping->offset + (start - mapping->start));
        if (got < 0)
            fail(file->path, "cannot read it for the program: %s", strerror((int)-got));
        if (got > 0)
            effects_write(process->effects, start, bytes, (uint64_t)got);
    }
}

/* Writes what differs, to the file and so to its other mappings. The file never gets longer. */
static void store(const Process *process, const Mapping *mapping, uint64_t start, uint64_t end)
{
    uint8_t in_file[SPACE_PAGE_BYTES], in_memory[SPACE_PAGE_BYTES];
    File *file = mapping->file;
    for (ssize_t got; start < end; start += (uint64_t)got) {
        uint64_t offset = mapping->offset + (start - mapping->start);
        got = pread(file->host, in_file, min_u64(end - start, sizeof in_file), (off_t)offset);
        if (got <= 0)
            return;
        space_peek(process->space, start, in_memory, (uint64_t)got);
        if (memcmp(in_file, in_memory, (size_t)got) == 0)
            continue;
        if (pwrite(file->host, in_memory, (size_t)got, (off_t)offset) != got)
            fail_errno(file->path, "cannot write back the program's shared mapping");
        if (process->mappings.aliased)
            mappings_update_shared(file, offset, in_memory, (uint64_t)got);
    }
}

void mappings_sync(Process *process, uint64_t start, uint64_t end)
{
    const Mappings *mappings = &process->mappings;
    for (size_t i = 0; mappings->shared_files && i < mappings->count; i++) {
        const Mapping *mapping = &mappings->items[i];
        if (mapping->may_be_dirty)
            store(process, mapping, max_u64(start, mapping->start), min_u64(end, mapping->end));
    }
}

/* The addresses at which a mapping shares a part of `file`; empty if there are none. */
static SpaceRange shared_part(const Mapping *mapping, const File *file, uint64_t offset,
                              uint64_t size)
{
    if (!mapping->shared || !mapping->file || mapping->file->inode != file->inode)
        return (SpaceRange){0};
    uint64_t first = max_u64(offset, mapping->offset);
    uint64_t end = min_u64(offset + size, mapping->offset + (mapping->end - mapping->start));
    if (first >= end)
        return (SpaceRange){0};
    return (SpaceRange){mapping->start + (first - mapping->offset),
                        mapping->start + (end - mapping->offset)};
}

void mappings_store_shared(const File *file, uint64_t offset, uint64_t size)
{
    const Mappings *mappings = &file->process->mappings;
    for (size_t i = 0; mappings->shared_files && i < mappings->count; i++) {
        SpaceRange part = shared_part(&mappings->items[i], file, offset, size);
        if (mappings->items[i].may_be_dirty)
            store(file->process, &mappings->items[i], part.start, part.end);
    }
}

void mappings_update_shared(const File *file, uint64_t offset, const void *bytes, uint64_t size)
{
    const Mappings *mappings = &file->process->mappings;
    for (size_t i = 0; mappings->shared_files && i < mappings->count; i++) {
        const Mapping *mapping = &mappings->items[i];
        SpaceRange part = shared_part(mapping, file, offset, size);
        uint64_t skipped = mapping->offset + (part.start - mapping->start) - offset;
        if (part.start < part.end)
            effects_write(file->process->effects, part.start, (const uint8_t *)bytes + skipped,
                          part.end - part.start);
    }
}

bool mappings_aliased(const Process *process, const Mapping *mapping)
{
    const Mappings *mappings = &process->mappings;
    for (size_t i = 0; i < mappings->count; i++) {
        const Mapping *other = &mappings->items[i];
        SpaceRange part =
            shared_part(other, mapping->file, mapping->offset, mapping->end - mapping->start);
        if (other != mapping && part.start < part.end &&
            (other->may_be_dirty || mapping->may_be_dirty))
            return true;
    }
    return false;
}
