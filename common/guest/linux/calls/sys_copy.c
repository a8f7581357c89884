/* System calls that copy from one open file to another. Each passes on one chunk, since callers
 * have to expect a short count anyway. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"

enum { CHUNK_LIMIT = 1 << 20 };

typedef struct {
    File *file;
    uint64_t offset_address; /* 0 to use and advance the file's own offset */
    uint64_t offset;
} End;

static End end_at(const Call *call, unsigned descriptor_argument, uint64_t offset_address)
{
    return (End){descriptor_file(call->process, call_int(call, descriptor_argument)),
                 .offset_address = offset_address};
}

static int find_offset(const Call *call, End *end)
{
    end->offset = end->file->offset;
    if (!end->offset_address)
        return 0;
    if (!end->file->kind->seekable)
        return -ESPIPE;
    if (user_read(call->process, end->offset_address, &end->offset, sizeof end->offset))
        return -EFAULT;
    return end->offset > INT64_MAX ? -EINVAL : 0;
}

static int advance(const Call *call, End *end, uint64_t size)
{
    end->offset += size;
    if (!end->offset_address)
        end->file->offset = end->offset;
    return user_write_optional(call->process, end->offset_address, &end->offset,
                               sizeof end->offset);
}

static int64_t copy(Call *call, End from, End to, uint64_t size)
{
    if (!from.file || !to.file || !file_readable(from.file) || !file_writable(to.file))
        return -EBADF;
    /* What is taken from a pipe cannot be put back, so the target must not take less. */
    bool safe = from.file->kind->seekable || !to.file->kind->poll;
    if (!safe || !from.file->kind->read || !to.file->kind->write || (to.file->flags & O_APPEND))
        return -EINVAL;
    int64_t result = find_offset(call, &from);
    if (result || (result = find_offset(call, &to)) || size == 0)
        return result;
    uint8_t *bytes = buffer_reserve(&call->process->files.transfer, CHUNK_LIMIT);
    const File *awaited = from.file;
    result = from.file->kind->read(from.file, bytes, min_u64(size, CHUNK_LIMIT), from.offset);
    if (result > 0) {
        awaited = to.file;
        result = to.file->kind->write(to.file, bytes, (size_t)result, to.offset);
    }
    if (result == -EAGAIN && !(awaited->flags & O_NONBLOCK))
        return call_wait(call, WAIT_FILES);
    if (result > 0 &&
        (advance(call, &from, (uint64_t)result) || advance(call, &to, (uint64_t)result)))
        return -EFAULT;
    return result;
}

static int64_t sys_sendfile(Call *call)
{
    End from = end_at(call, 1, call->arg[2]);
    return from.file && !from.file->kind->seekable
               ? -EINVAL
               : copy(call, from, end_at(call, 0, 0), call->arg[3]);
}

static int64_t sys_splice(Call *call)
{
    End from = end_at(call, 0, call->arg[1]), to = end_at(call, 2, call->arg[3]);
    if (from.file && to.file && !S_ISFIFO(from.file->mode) && !S_ISFIFO(to.file->mode))
        return -EINVAL;
    return copy(call, from, to, call->arg[4]);
}

static int64_t sys_copy_file_range(Call *call)
{
    End from = end_at(call, 0, call->arg[1]), to = end_at(call, 2, call->arg[3]);
    if (call_int(call, 5) ||
        (from.file && to.file && !(S_ISREG(from.file->mode) && S_ISREG(to.file->mode))))
        return -EINVAL;
    return to.file && (to.file->flags & O_APPEND) ? -EBADF : copy(call, from, to, call->arg[4]);
}

const Syscall copy_calls[] = {
    {71, SYSCALL_RESTARTS, "sendfile", sys_sendfile},
    {76, SYSCALL_RESTARTS, "splice", sys_splice},
    {285, 0, "copy_file_range", sys_copy_file_range},
    {0},
};
