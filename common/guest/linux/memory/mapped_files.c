#include "common/guest/linux/memory/mapped_files.h"

#include "common/guest/linux/files/inodes.h"

#include <unistd.h>

enum { LOAD_CHUNK_BYTES = 1 << 20 };

/* A walk over what the mappings show of some bytes of a file. */
typedef struct {
    Process *process;
    uint64_t inode, offset, end;
    size_t next;
    Mapping part; /* the present one, which need not be whole pages */
} Views;

static Views views_of(Process *process, uint64_t inode, uint64_t offset, uint64_t end)
{
    const uint64_t *count = map_find(&process->mappings.per_file, inode);
    return (Views){process, inode, offset, end, .next = count && *count ? 0 : SIZE_MAX};
}

static uint64_t end_offset(const Mapping *part)
{
    return part->offset + (part->end - part->start);
}

static bool next_view(Views *views)
{
    const Mappings *mappings = &views->process->mappings;
    while (views->next < mappings->count) {
        const Mapping *mapping = &mappings->items[views->next++];
        uint64_t first = max_u64(views->offset, mapping->offset);
        uint64_t end = min_u64(views->end, end_offset(mapping));
        if (!mapping->file || mapping->file->inode != views->inode || first >= end)
            continue;
        views->part = *mapping;
        views->part.offset = first;
        views->part.start += first - mapping->offset;
        views->part.end = views->part.start + (end - first);
        return true;
    }
    return false;
}

static uint64_t size_of(const File *file)
{
    struct stat status;
    if (fstat(file->host, &status))
        fail_errno(file->path, "cannot examine");
    return (uint64_t)status.st_size;
}

static uint64_t read_file(const File *file, void *bytes, uint64_t size, uint64_t offset)
{
    ssize_t got = pread(file->host, bytes, size, (off_t)offset);
    if (got < 0)
        fail_errno(file->path, "cannot read it for the program");
    return (uint64_t)got;
}

void mapping_load(Process *process, const Mapping *part)
{
    if (!part->file)
        return;
    mapped_file_flush(part->file, part->offset, end_offset(part));
    uint8_t *bytes = buffer_reserve(&process->files.transfer, LOAD_CHUNK_BYTES);
    for (uint64_t at = part->start, got = 1; at < part->end && got; at += got) {
        got = read_file(part->file, bytes, min_u64(part->end - at, LOAD_CHUNK_BYTES),
                        part->offset + (at - part->start));
        if (got)
            effects_write(process->effects, at, bytes, got);
    }
}

/* Whether the page that holds `address` equals the file, as far as that goes. */
static bool is_unchanged(const Process *process, const Mapping *part, uint64_t address)
{
    uint8_t in_file[SPACE_PAGE_BYTES], in_memory[SPACE_PAGE_BYTES];
    uint64_t got = read_file(part->file, in_file, sizeof in_file,
                             page_floor(part->offset + (address - part->start)));
    space_peek(process->space, page_floor(address), in_memory, got);
    return memcmp(in_file, in_memory, got) == 0;
}

/* `source` is the guest address of the bytes if they come from a mapping of this place, else 0. */
static int64_t write_through(const File *file, const uint8_t *bytes, uint64_t size, uint64_t offset,
                             uint64_t source)
{
    Process *process = file->process;
    for (Views views = views_of(process, file->inode, offset, offset + size); next_view(&views);) {
        const Mapping *part = &views.part;
        for (uint64_t at = part->start, next; part->start != source && at < part->end; at = next) {
            next = part->shared ? part->end : min_u64(part->end, page_ceiling(at + 1));
            if (part->shared || is_unchanged(process, part, at))
                effects_write(process->effects, at,
                              bytes + (part->offset - offset) + (at - part->start), next - at);
        }
    }
    inode_touch(process, file->inode, TIME_MODIFIED);
    return host_result(pwrite(file->host, bytes, size, (off_t)offset));
}

/* Writes only what differs, and never makes the file longer. */
void mapping_store(Process *process, const Mapping *part)
{
    uint8_t in_file[SPACE_PAGE_BYTES], in_memory[SPACE_PAGE_BYTES];
    for (uint64_t at = part->start, got = 1; part->may_be_dirty && at < part->end && got;
         at += got) {
        uint64_t offset = part->offset + (at - part->start);
        got = read_file(part->file, in_file, min_u64(part->end - at, sizeof in_file), offset);
        space_peek(process->space, at, in_memory, got);
        if (memcmp(in_file, in_memory, got) == 0)
            continue;
        uint64_t first = 0, end = got;
        while (in_file[first] == in_memory[first])
            first++;
        while (in_file[end - 1] == in_memory[end - 1])
            end--;
        if (write_through(part->file, in_memory + first, end - first, offset + first, at + first) !=
            (int64_t)(end - first))
            fail_errno(part->file->path, "cannot write back the program's shared mapping");
    }
}

void mapped_file_flush(const File *file, uint64_t offset, uint64_t end)
{
    for (Views views = views_of(file->process, file->inode, offset, end); next_view(&views);)
        mapping_store(file->process, &views.part);
}

/* Logs nothing where nothing changes, which is nearly always. */
static void protect(Process *process, uint64_t start, uint64_t end, unsigned protection)
{
    unsigned bits = SPACE_MAPPED | protection | (protection ? SPACE_READ : 0);
    while (start < end && space_protection(process->space, start) == bits)
        start += SPACE_PAGE_BYTES;
    if (start < end)
        effects_protect(process->effects, start, end - start, protection);
}

static void review(Process *process, uint64_t inode, uint64_t offset, uint64_t end)
{
    for (Views views = views_of(process, inode, page_floor(offset), end); next_view(&views);) {
        const Mapping *part = &views.part;
        uint64_t edge =
            min_u64(end_offset(part), max_u64(part->offset, page_ceiling(size_of(part->file))));
        uint64_t shift = part->start - part->offset;
        protect(process, part->start, shift + edge, part->protection);
        protect(process, shift + edge, part->end, 0);
        if (!part->shared || !(part->protection & SPACE_WRITE))
            continue;
        for (Views others = views_of(process, inode, part->offset, edge); next_view(&others);)
            if (others.next != views.next)
                protect(process, shift + others.part.offset, shift + end_offset(&others.part),
                        (part->protection & ~SPACE_WRITE) | SPACE_READ);
    }
}

void mapping_review(const Mapping *part)
{
    review(part->file->process, part->file->inode, part->offset, end_offset(part));
}

int64_t mapped_file_write(File *file, const void *bytes, size_t size, uint64_t offset)
{
    Views views = views_of(file->process, file->inode, 0, UINT64_MAX);
    uint64_t old_size = next_view(&views) ? size_of(file) : UINT64_MAX;
    int64_t written = write_through(file, bytes, size, offset, 0);
    if (written > 0 && offset + size > old_size)
        review(file->process, file->inode, old_size, page_ceiling(offset + size));
    return written;
}

void mapped_file_resized(Process *process, uint64_t inode, uint64_t kept)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    for (Views views = views_of(process, inode, kept, UINT64_MAX); next_view(&views);) {
        const Mapping *part = &views.part;
        uint64_t whole = page_ceiling(part->start);
        if (part->start < whole && (part->shared || is_unchanged(process, part, part->start)))
            effects_write(process->effects, part->start, zeros, whole - part->start);
        if (whole < part->end)
            effects_discard(process->effects, whole, part->end - whole);
    }
    review(process, inode, kept, UINT64_MAX);
    inode_touch(process, inode, TIME_MODIFIED);
}

bool mapped_files_guard(const Process *process, uint64_t address)
{
    const Mapping *mapping = mappings_find(process, address);
    return mapping && (mapping->protection & SPACE_WRITE) &&
           (space_protection(process->space, address) & (SPACE_READ | SPACE_WRITE)) == SPACE_READ;
}

bool mapped_files_admit_store(Process *process, uint64_t address)
{
    Mappings *mappings = &process->mappings;
    if (!mapped_files_guard(process, address))
        return false;
    if (process_first_time(process, "guard"))
        inform("%s stores to a part of a file that it has mapped twice; each such store is slow to "
               "emulate",
               process->name);
    INVARIANT(mappings->unguarded_count < COUNT_OF(mappings->unguarded));
    mappings->unguarded[mappings->unguarded_count++] = page_floor(address);
    effects_protect(process->effects, page_floor(address), SPACE_PAGE_BYTES,
                    mappings_find(process, address)->protection);
    return true;
}

void mapped_files_publish_store(Process *process)
{
    Mappings *mappings = &process->mappings;
    while (mappings->unguarded_count) {
        uint64_t start = mappings->unguarded[--mappings->unguarded_count];
        Mapping page = mapping_clip(mappings_find(process, start), start, start + SPACE_PAGE_BYTES);
        mapping_store(process, &page);
        protect(process, page.start, page.end, (page.protection & ~SPACE_WRITE) | SPACE_READ);
    }
}
