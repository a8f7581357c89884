/* System calls that map and protect memory. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/mappings.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/paths/file_host.h"

#include <sys/mman.h>

enum { PROTECTION_BITS = PROT_READ | PROT_WRITE | PROT_EXEC, MAX_MAPPINGS = 65530 };
enum { GUEST_MADV_DONTNEED_LOCKED = 24 };

/* The pages that a call's first two arguments name. */
static int page_range(const Call *call, SpaceRange *range)
{
    uint64_t start = call->arg[0], length = call->arg[1];
    if (start % SPACE_PAGE_BYTES)
        return -EINVAL;
    if (start > SPACE_BYTES || length > SPACE_BYTES - start)
        return -ENOMEM;
    *range = (SpaceRange){start, start + page_ceiling(length)};
    return 0;
}

static int mapped_range(const Call *call, SpaceRange *range)
{
    int error = page_range(call, range);
    if (error)
        return error;
    uint64_t length = range->end - range->start;
    return space_accessible(call->process->space, range->start, length, SPACE_MAPPED) == length
               ? 0
               : -ENOMEM;
}

static int64_t sys_brk(Call *call)
{
    Process *process = call->process;
    Mappings *mappings = &process->mappings;
    uint64_t wanted = call->arg[0];
    if (wanted < mappings->heap_start || wanted > SPACE_BYTES)
        return (int64_t)mappings->heap_end;
    uint64_t old_end = page_ceiling(mappings->heap_end), new_end = page_ceiling(wanted);
    if (new_end > old_end) {
        if (!mappings_range_free(process, old_end, new_end - old_end))
            return (int64_t)mappings->heap_end;
        mappings_add(process, (Mapping){.start = old_end, .end = new_end}, PROT_READ | PROT_WRITE);
    } else if (new_end < old_end) {
        mappings_remove(process, new_end, old_end);
    }
    mappings->heap_end = wanted;
    return (int64_t)wanted;
}

static int choose_file(const Call *call, Mapping *mapping)
{
    File *file = descriptor_file(call->process, call_int(call, 4));
    if (!file)
        return -EBADF;
    if (strcmp(file->path, "/dev/zero") == 0)
        return 0;
    if (file->kind != &host_file_kind || !S_ISREG(file->mode))
        return -ENODEV;
    if (!file_readable(file) ||
        (mapping->shared && (call->arg[2] & PROT_WRITE) && !file_writable(file)))
        return -EACCES;
    if (call->arg[5] > INT64_MAX - 2 * SPACE_BYTES)
        return -EOVERFLOW;
    mapping->file = file;
    mapping->offset = call->arg[5];
    return 0;
}

static int choose_range(const Call *call, Mapping *mapping)
{
    uint64_t flags = call->arg[3], length = page_ceiling(call->arg[1]);
    if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) {
        mapping->start = mappings_place(call->process, page_floor(call->arg[0]), length);
        mapping->end = mapping->start + length;
        return mapping->start ? 0 : -ENOMEM;
    }
    SpaceRange range;
    int error = page_range(call, &range);
    if (error || range.start == 0)
        return error ? error : -EPERM;
    if ((flags & MAP_FIXED_NOREPLACE) && !mappings_range_free(call->process, range.start, length))
        return -EEXIST;
    mapping->start = range.start;
    mapping->end = range.end;
    return 0;
}

static int64_t sys_mmap(Call *call)
{
    Process *process = call->process;
    uint64_t flags = call->arg[3];
    if (call->arg[1] == 0 || call->arg[5] % SPACE_PAGE_BYTES || !(flags & MAP_SHARED_VALIDATE))
        return -EINVAL;
    if (call->arg[1] > SPACE_BYTES || process->mappings.count >= MAX_MAPPINGS)
        return -ENOMEM;
    Mapping mapping = {.shared = flags & MAP_SHARED};
    int error = flags & MAP_ANONYMOUS ? 0 : choose_file(call, &mapping);
    if (!error)
        error = choose_range(call, &mapping);
    if (error)
        return error;
    mappings_add(process, mapping, call->arg[2] & PROTECTION_BITS);
    return (int64_t)mapping.start;
}

static int64_t sys_munmap(Call *call)
{
    SpaceRange range;
    if (call->arg[1] == 0 || page_range(call, &range))
        return -EINVAL;
    mappings_remove(call->process, range.start, range.end);
    return 0;
}

/* Where `length` bytes that are now at `old` may go, by the flags of mremap(). */
static int64_t remap_target(const Call *call, SpaceRange old, uint64_t length)
{
    Process *process = call->process;
    uint64_t flags = call->arg[3], target = call->arg[4], old_length = old.end - old.start;
    if (flags & MREMAP_FIXED) {
        if (!(flags & MREMAP_MAYMOVE) || target == 0 || target % SPACE_PAGE_BYTES ||
            target > SPACE_BYTES - length || (target < old.end && old.start < target + length))
            return -EINVAL;
        mappings_remove(process, target, target + length);
        return (int64_t)target;
    }
    if (length <= old_length || mappings_range_free(process, old.end, length - old_length))
        return (int64_t)old.start;
    target = flags & MREMAP_MAYMOVE ? mappings_place(process, 0, length) : 0;
    return target ? (int64_t)target : -ENOMEM;
}

static int64_t sys_mremap(Call *call)
{
    Process *process = call->process;
    SpaceRange old;
    if (page_range(call, &old) || old.start == old.end || call->arg[2] == 0 ||
        (call->arg[3] & ~(uint64_t)(MREMAP_MAYMOVE | MREMAP_FIXED)))
        return -EINVAL;
    if (call->arg[2] > SPACE_BYTES)
        return -ENOMEM;
    const Mapping *found = mappings_find(process, old.start);
    if (!found || found->end < old.end)
        return -EFAULT;
    Mapping added = *found;
    added.offset += old.end - found->start;
    unsigned protection = found->protection;

    uint64_t length = page_ceiling(call->arg[2]), kept = min_u64(length, old.end - old.start);
    int64_t target = remap_target(call, old, length);
    if (target < 0)
        return target;
    if (old.start + kept < old.end)
        mappings_remove(process, old.start + kept, old.end);
    if ((uint64_t)target != old.start)
        mappings_move(process, old.start, old.start + kept, (uint64_t)target);
    added.start = (uint64_t)target + kept;
    added.end = (uint64_t)target + length;
    if (added.start < added.end)
        mappings_add(process, added, protection);
    return target;
}

static int64_t sys_mprotect(Call *call)
{
    SpaceRange range;
    int error = mapped_range(call, &range);
    if (error || range.start == range.end)
        return error;
    return mappings_protect(call->process, range.start, range.end, call->arg[2] & PROTECTION_BITS);
}

static int64_t sys_madvise(Call *call)
{
    SpaceRange range;
    int error = mapped_range(call, &range);
    int advice = call_int(call, 2);
    if (!error &&
        (advice == MADV_DONTNEED || advice == GUEST_MADV_DONTNEED_LOCKED || advice == MADV_REMOVE))
        mappings_discard(call->process, range.start, range.end, advice == MADV_REMOVE);
    return error;
}

static int64_t sys_msync(Call *call)
{
    SpaceRange range;
    int error = mapped_range(call, &range);
    if (!error)
        mappings_sync(call->process, range.start, range.end);
    return error;
}

/* Every page counts as resident. */
static int64_t sys_mincore(Call *call)
{
    SpaceRange range;
    int error = mapped_range(call, &range);
    if (error)
        return error;
    size_t pages = (range.end - range.start) / SPACE_PAGE_BYTES;
    uint8_t *resident = buffer_reserve(&call->process->files.transfer, pages + 1);
    memset(resident, 1, pages);
    return user_write(call->process, call->arg[2], resident, pages);
}

const Syscall memory_calls[] = {
    {214, 0, "brk", sys_brk},
    {215, 0, "munmap", sys_munmap},
    {216, 0, "mremap", sys_mremap},
    {222, 0, "mmap", sys_mmap},
    {226, 0, "mprotect", sys_mprotect},
    {227, 0, "msync", sys_msync},
    {228, 0, "mlock", syscall_succeed},
    {229, 0, "munlock", syscall_succeed},
    {230, 0, "mlockall", syscall_succeed},
    {231, 0, "munlockall", syscall_succeed},
    {232, 0, "mincore", sys_mincore},
    {233, 0, "madvise", sys_madvise},
    {284, 0, "mlock2", syscall_succeed},
    {0},
};
