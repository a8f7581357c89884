/* System calls that read and write open files. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/directory.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"

#include <limits.h>
#include <sys/uio.h>
#include <unistd.h>

enum { CHUNK_LIMIT = 1 << 20, TRANSFER_LIMIT = 0x7ffff000 };
enum { READING = 0, WRITING = 1, VECTORED = 2, POSITIONED = 4, APPENDING = 8, NOT_WAITING = 16 };

/* The guest's buffers, as one run of bytes. */
typedef struct {
    GuestIovec parts[IOV_MAX];
    size_t count;
    uint64_t size;
} Buffers;

static int gather_buffers(const Call *call, unsigned how, Buffers *buffers)
{
    buffers->parts[0] = (GuestIovec){call->arg[1], call->arg[2]};
    buffers->count = how & VECTORED ? call->arg[2] : 1;
    buffers->size = 0;
    if (buffers->count > IOV_MAX)
        return -EINVAL;
    if ((how & VECTORED) &&
        user_read(call->process, call->arg[1], buffers->parts, buffers->count * sizeof(GuestIovec)))
        return -EFAULT;
    for (size_t i = 0; i < buffers->count; i++) {
        GuestIovec part = buffers->parts[i];
        if (part.length > SPACE_BYTES)
            return -EFAULT;
        /* As on Linux, a buffer may run into inaccessible memory so long as it starts outside. */
        uint64_t usable = user_accessible(call->process, part.address,
                                          min_u64(part.length, TRANSFER_LIMIT - buffers->size),
                                          how & WRITING ? SPACE_READ : SPACE_WRITE);
        buffers->size += usable;
        if (usable < part.length)
            return buffers->size ? 0 : -EFAULT;
    }
    return 0;
}

/* Copies `size` bytes between `bytes` and the buffers, from `skip` bytes into them. */
static void copy_buffers(Process *process, const Buffers *buffers, unsigned how, uint64_t skip,
                         uint8_t *bytes, uint64_t size)
{
    for (const GuestIovec *part = buffers->parts; size > 0; part++) {
        uint64_t skipped = min_u64(skip, part->length);
        uint64_t length = min_u64(size, part->length - skipped);
        if (how & WRITING)
            user_read(process, part->address + skipped, bytes, length);
        else
            user_write(process, part->address + skipped, bytes, length);
        skip -= skipped;
        bytes += length;
        size -= length;
    }
}

/* Moves the next chunk. `more` tells whether the file may take or give another. */
static int64_t move_chunk(Call *call, File *file, const Buffers *buffers, unsigned how,
                          uint64_t offset, bool *more)
{
    size_t size = min_u64(buffers->size - call->transferred, CHUNK_LIMIT);
    uint8_t *bytes = buffer_reserve(&call->process->files.transfer, size);
    int64_t moved;
    if (how & WRITING) {
        copy_buffers(call->process, buffers, how, call->transferred, bytes, size);
        moved = file->kind->write(file, bytes, size, offset);
        *more = moved > 0;
    } else {
        moved = file->kind->read(file, bytes, size, offset);
        if (moved > 0)
            copy_buffers(call->process, buffers, how, call->transferred, bytes, (uint64_t)moved);
        *more = moved == CHUNK_LIMIT;
    }
    return moved;
}

static int check_access(const File *file, unsigned how)
{
    if (!file || !(how & WRITING ? file_writable(file) : file_readable(file)))
        return -EBADF;
    if (S_ISDIR(file->mode))
        return -EISDIR;
    if ((how & POSITIONED) && !file->kind->seekable)
        return -ESPIPE;
    return (how & WRITING ? file->kind->write != NULL : file->kind->read != NULL) ? 0 : -EINVAL;
}

static int64_t seek(File *file, int64_t distance, int origin)
{
    GuestStat stat = {0};
    int64_t offset = origin == SEEK_CUR ? (int64_t)file->offset : 0;
    if (!file->kind->seekable)
        return -ESPIPE;
    if (origin != SEEK_SET && origin != SEEK_CUR)
        file_stat(file, &stat);
    if (origin == SEEK_DATA || origin == SEEK_HOLE) { /* files show no holes */
        if (distance >= stat.size)
            return -ENXIO;
        distance = origin == SEEK_HOLE ? stat.size : distance;
    } else if (origin == SEEK_END) {
        offset = stat.size;
    } else if (origin != SEEK_SET && origin != SEEK_CUR) {
        return -EINVAL;
    }
    if (__builtin_add_overflow(offset, distance, &offset) || offset < 0)
        return -EINVAL;
    file->offset = (uint64_t)offset;
    return offset;
}

static int64_t transfer(Call *call, unsigned how)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    Buffers buffers;
    int64_t result = check_access(file, how);
    if (result || (result = gather_buffers(call, how, &buffers)))
        return result;
    if ((how & POSITIONED) && call->arg[3] > INT64_MAX)
        return -EINVAL;

    uint64_t position = call->arg[3], *offset = how & POSITIONED ? &position : &file->offset;
    GuestStat stat;
    bool appends = (how & WRITING) && ((how & APPENDING) || (file->flags & O_APPEND));
    if (appends && file->kind->seekable && file_stat(file, &stat) == 0)
        *offset = (uint64_t)stat.size; /* on Linux, even for pwrite() */
    for (bool more = true; more && call->transferred < buffers.size;) {
        result = move_chunk(call, file, &buffers, how, *offset, &more);
        if (result > 0) {
            call->transferred += (uint64_t)result;
            *offset += (uint64_t)result;
        }
    }
    if (result == -EPIPE) {
        GuestSiginfo info = signal_from_self(SIGPIPE, SI_USER);
        signal_post(call->process, call->thread, &info);
    }
    if (result == -EAGAIN && !(file->flags & O_NONBLOCK) && !(how & NOT_WAITING))
        result = call_wait(call, WAIT_FILES);
    return call->transferred && result != CALL_WAITS ? (int64_t)call->transferred : result;
}

static int64_t sys_read(Call *call)
{
    return transfer(call, READING);
}

static int64_t sys_write(Call *call)
{
    return transfer(call, WRITING);
}

static int64_t sys_readv(Call *call)
{
    return transfer(call, READING | VECTORED);
}

static int64_t sys_writev(Call *call)
{
    return transfer(call, WRITING | VECTORED);
}

static int64_t sys_pread64(Call *call)
{
    return transfer(call, READING | POSITIONED);
}

static int64_t sys_pwrite64(Call *call)
{
    return transfer(call, WRITING | POSITIONED);
}

static int64_t sys_preadv(Call *call)
{
    return transfer(call, READING | VECTORED | POSITIONED);
}

static int64_t sys_pwritev(Call *call)
{
    return transfer(call, WRITING | VECTORED | POSITIONED);
}

static int64_t transfer_with_flags(Call *call, unsigned how)
{
    int flags = call_int(call, 5);
    if (flags & ~(RWF_HIPRI | RWF_DSYNC | RWF_SYNC | RWF_NOWAIT | RWF_APPEND))
        return -EOPNOTSUPP;
    return transfer(call, how | VECTORED | (call->arg[3] == UINT64_MAX ? 0 : POSITIONED) |
                              (flags & RWF_APPEND ? APPENDING : 0) |
                              (flags & RWF_NOWAIT ? NOT_WAITING : 0));
}

static int64_t sys_preadv2(Call *call)
{
    return transfer_with_flags(call, READING);
}

static int64_t sys_pwritev2(Call *call)
{
    return transfer_with_flags(call, WRITING);
}

static int64_t sys_lseek(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    return file ? seek(file, (int64_t)call->arg[1], call_int(call, 2)) : -EBADF;
}

static int64_t sys_getdents64(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    if (!file || !file_readable(file))
        return -EBADF;
    if (!S_ISDIR(file->mode))
        return -ENOTDIR;
    Buffer records = {0};
    int error = directory_read(file, &records, (uint32_t)call->arg[2]);
    if (!error)
        error = user_write(call->process, call->arg[1], records.data, records.size);
    int64_t size = (int64_t)records.size;
    buffer_free(&records);
    return error ? error : size;
}

const Syscall io_calls[] = {
    {61, 0, "getdents64", sys_getdents64},
    {62, 0, "lseek", sys_lseek},
    {63, SYSCALL_RESTARTS, "read", sys_read},
    {64, SYSCALL_RESTARTS, "write", sys_write},
    {65, SYSCALL_RESTARTS, "readv", sys_readv},
    {66, SYSCALL_RESTARTS, "writev", sys_writev},
    {67, 0, "pread64", sys_pread64},
    {68, 0, "pwrite64", sys_pwrite64},
    {69, 0, "preadv", sys_preadv},
    {70, 0, "pwritev", sys_pwritev},
    {286, SYSCALL_RESTARTS, "preadv2", sys_preadv2},
    {287, SYSCALL_RESTARTS, "pwritev2", sys_pwritev2},
    {0},
};
