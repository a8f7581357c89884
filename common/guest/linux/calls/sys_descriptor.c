/* System calls that open, copy, control and close descriptors. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/path.h"

#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { SETTABLE_FLAGS = O_APPEND | O_NONBLOCK };

static int64_t sys_openat(Call *call)
{
    unsigned flags = (unsigned)call->arg[2];
    bool follow = !(flags & call->process->abi->open_nofollow) && (~flags & (O_CREAT | O_EXCL));
    Path path;
    File *file;
    int error = path_from_guest(call->process, call_int(call, 0), call->arg[1],
                                follow ? 0 : AT_SYMLINK_NOFOLLOW, &path);
    if (!error)
        error = path_open(call->process, &path, flags, (unsigned)call->arg[3], &file);
    return error ? error : descriptor_add(call->process, file, 0, flags);
}

static int64_t sys_memfd_create(Call *call)
{
    int host = memfd_create("guest", MFD_CLOEXEC);
    if (host < 0)
        return -errno;
    return descriptor_add(call->process, host_file_adopt_nameless(call->process, host, O_RDWR), 0,
                          call->arg[1] & MFD_CLOEXEC ? O_CLOEXEC : 0);
}

static int64_t sys_close(Call *call)
{
    return descriptor_close(call->process, call_int(call, 0));
}

static int64_t sys_close_range(Call *call)
{
    uint32_t first = (uint32_t)call->arg[0], last = (uint32_t)call->arg[1];
    if (first > last)
        return -EINVAL;
    for (uint32_t i = first; i <= last && i < MAX_DESCRIPTORS; i++) {
        if (call->arg[2] & CLOSE_RANGE_CLOEXEC)
            call->process->files.descriptors[i].close_on_exec = true;
        else
            descriptor_close(call->process, (int)i);
    }
    return 0;
}

static bool within_limit(const Call *call, int descriptor)
{
    return descriptor >= 0 && (uint64_t)descriptor < call->process->limits[RLIMIT_NOFILE].soft;
}

static int64_t sys_dup(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    return file ? descriptor_add(call->process, file_hold(file), 0, 0) : -EBADF;
}

static int64_t sys_dup3(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    int target = call_int(call, 1);
    if (target == call_int(call, 0))
        return -EINVAL;
    if (!file || !within_limit(call, target))
        return -EBADF;
    descriptor_close(call->process, target);
    return descriptor_add(call->process, file_hold(file), target, (unsigned)call->arg[2]);
}

static int64_t sys_fcntl(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    if (!file)
        return -EBADF;
    Descriptor *descriptor = &call->process->files.descriptors[call_int(call, 0)];
    int command = call_int(call, 1), value = call_int(call, 2);
    switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC:
        if (!within_limit(call, value))
            return -EINVAL;
        return descriptor_add(call->process, file_hold(file), value,
                              command == F_DUPFD ? 0 : O_CLOEXEC);
    case F_GETFD: return descriptor->close_on_exec;
    case F_SETFD: descriptor->close_on_exec = value & FD_CLOEXEC; return 0;
    case F_GETFL: return file->flags;
    case F_SETFL: file->flags ^= (file->flags ^ (unsigned)value) & SETTABLE_FLAGS; return 0;
    /* No other process competes for locks. */
    case F_GETLK:
    case F_OFD_GETLK:
        return user_write(call->process, call->arg[2], &(int16_t){F_UNLCK}, sizeof(int16_t));
    case F_SETLK:
    case F_SETLKW:
    case F_OFD_SETLK:
    case F_OFD_SETLKW: return 0;
    case F_GETPIPE_SZ: return S_ISFIFO(file->mode) ? PIPE_CAPACITY : -EBADF;
    default: return -EINVAL;
    }
}

static int64_t report_unread(const Call *call, const File *file)
{
    GuestStat stat;
    file_stat(file, &stat);
    int32_t unread = S_ISREG(file->mode)  ? (int32_t)((uint64_t)stat.size - file->offset)
                     : file->kind->unread ? (int32_t)file->kind->unread(file)
                                          : 0;
    return user_write(call->process, call->arg[2], &unread, sizeof unread);
}

/* No file is a terminal. */
static int64_t sys_ioctl(Call *call)
{
    File *file = descriptor_file(call->process, call_int(call, 0));
    uint32_t request = (uint32_t)call->arg[1], enable;
    if (!file)
        return -EBADF;
    switch (request) {
    case FIONREAD: return report_unread(call, file);
    case FIOCLEX:
    case FIONCLEX:
        call->process->files.descriptors[call_int(call, 0)].close_on_exec = request == FIOCLEX;
        return 0;
    case FIONBIO:
        if (user_read(call->process, call->arg[2], &enable, sizeof enable))
            return -EFAULT;
        file->flags = enable ? file->flags | O_NONBLOCK : file->flags & ~O_NONBLOCK;
        return 0;
    default: return -ENOTTY;
    }
}

/* For advice, locks and flushes to disk, none of which the guest can observe. */
static int64_t succeed_if_open(Call *call)
{
    return descriptor_file(call->process, call_int(call, 0)) ? 0 : -EBADF;
}

const Syscall descriptor_calls[] = {
    {23, 0, "dup", sys_dup},
    {24, 0, "dup3", sys_dup3},
    {25, 0, "fcntl", sys_fcntl},
    {29, 0, "ioctl", sys_ioctl},
    {32, 0, "flock", succeed_if_open},
    {56, 0, "openat", sys_openat},
    {57, 0, "close", sys_close},
    {81, 0, "sync", syscall_succeed},
    {82, 0, "fsync", succeed_if_open},
    {83, 0, "fdatasync", succeed_if_open},
    {84, 0, "sync_file_range", succeed_if_open},
    {213, 0, "readahead", succeed_if_open},
    {223, 0, "fadvise64", succeed_if_open},
    {267, 0, "syncfs", succeed_if_open},
    {279, 0, "memfd_create", sys_memfd_create},
    {436, 0, "close_range", sys_close_range},
    {0},
};
