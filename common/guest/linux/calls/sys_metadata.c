/* System calls that read and change what is known about a file: size, permissions and times. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/memory/mapped_files.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/path.h"
#include "common/guest/linux/time/clock.h"

#include <unistd.h>

enum { EXT4_MAGIC = 0xef53 };

typedef struct {
    int64_t type, block_size, blocks, free_blocks, available_blocks, files, free_files, id,
        name_length, fragment_size, flags, spare[4];
} GuestStatfs;

/* A file named by a descriptor or by a path. */
typedef struct {
    File *file; /* NULL if it is the path */
    Path path;
    GuestStat stat;
} Target;

static int open_target(const Call *call, Target *target)
{
    target->file = descriptor_file(call->process, call_int(call, 0));
    return target->file ? file_stat(target->file, &target->stat) : -EBADF;
}

static int named_target(const Call *call, int directory, uint64_t address, unsigned flags,
                        Target *target)
{
    char name[PATH_MAX];
    int error = user_read_string(call->process, address, name, sizeof name);
    bool itself = !name[0] && (flags & AT_EMPTY_PATH);
    if (error || (itself && directory != AT_FDCWD))
        return error ? error : open_target(call, target);
    target->file = NULL;
    error = path_resolve(call->process, directory, itself ? "." : name, flags, &target->path);
    return error ? error : path_stat(call->process, &target->path, &target->stat);
}

/* For the calls whose first two arguments are a directory and a path. */
static int target_at(const Call *call, uint64_t flags, Target *target)
{
    return named_target(call, call_int(call, 0), call->arg[1], (unsigned)flags, target);
}

static bool is_host_file(const Target *target)
{
    return target->file ? target->file->kind == &host_file_kind : !target->path.special;
}

static int64_t sys_fstat(Call *call)
{
    Target target;
    int error = open_target(call, &target);
    return error ? error
                 : user_write(call->process, call->arg[1], &target.stat, sizeof target.stat);
}

static int64_t sys_newfstatat(Call *call)
{
    Target target;
    int error = target_at(call, call->arg[3], &target);
    return error ? error
                 : user_write(call->process, call->arg[2], &target.stat, sizeof target.stat);
}

static struct statx_timestamp statx_time(GuestTime time)
{
    return (struct statx_timestamp){.tv_sec = time.seconds, .tv_nsec = (uint32_t)time.fraction};
}

static int64_t sys_statx(Call *call)
{
    Target target;
    int error = target_at(call, call->arg[2], &target);
    if (error)
        return error;
    const GuestStat *stat = &target.stat;
    struct statx result = {.stx_mask = STATX_BASIC_STATS,
                           .stx_blksize = (uint32_t)stat->block_size,
                           .stx_nlink = stat->links,
                           .stx_uid = stat->user,
                           .stx_gid = stat->group,
                           .stx_mode = (uint16_t)stat->mode,
                           .stx_ino = stat->inode,
                           .stx_size = (uint64_t)stat->size,
                           .stx_blocks = (uint64_t)stat->blocks,
                           .stx_atime = statx_time(stat->accessed),
                           .stx_ctime = statx_time(stat->changed),
                           .stx_mtime = statx_time(stat->modified),
                           .stx_rdev_major = (uint32_t)(stat->special_device >> 8),
                           .stx_rdev_minor = (uint8_t)stat->special_device,
                           .stx_dev_minor = (uint32_t)stat->device};
    return user_write(call->process, call->arg[4], &result, sizeof result);
}

/* Every file is on one large and empty disk. */
static int64_t describe_disk(const Call *call)
{
    const int64_t many = 1 << 28;
    GuestStatfs disk = {EXT4_MAGIC,
                        SPACE_PAGE_BYTES,
                        many,
                        many,
                        many,
                        many,
                        many,
                        .name_length = NAME_MAX,
                        .fragment_size = SPACE_PAGE_BYTES};
    return user_write(call->process, call->arg[1], &disk, sizeof disk);
}

static int64_t sys_statfs(Call *call)
{
    Target target;
    int error = named_target(call, AT_FDCWD, call->arg[0], 0, &target);
    return error ? error : describe_disk(call);
}

static int64_t sys_fstatfs(Call *call)
{
    return descriptor_file(call->process, call_int(call, 0)) ? describe_disk(call) : -EBADF;
}

static int64_t check_permission(const Call *call, uint64_t flags)
{
    Target target;
    int error = target_at(call, flags, &target);
    if (error)
        return error;
    if (is_host_file(&target) && !target.file && !S_ISLNK(target.stat.mode))
        return host_result(access(target.path.text, call_int(call, 2)));
    unsigned owner_permissions = (target.stat.mode & S_IRWXU) / S_IXUSR;
    return (unsigned)call->arg[2] & ~owner_permissions ? -EACCES : 0;
}

static int64_t sys_faccessat(Call *call)
{
    return check_permission(call, 0);
}

static int64_t sys_faccessat2(Call *call)
{
    return check_permission(call, call->arg[3]);
}

static int64_t resize(const Call *call, const Target *target, int64_t size)
{
    if (target->file ? ftruncate(target->file->host, size) : truncate(target->path.text, size))
        return -errno;
    if (!target->file)
        path_note(call->process, &target->path, size ? INPUT_READ : INPUT_MADE);
    mapped_file_resized(call->process, target->stat.inode,
                        min_u64((uint64_t)size, (uint64_t)target->stat.size));
    return 0;
}

static int64_t write_zeros(File *file, int64_t offset, int64_t end)
{
    static const uint8_t zeros[1 << 16];
    for (int64_t written; offset < end; offset += written)
        if ((written =
                 file->kind->write(file, zeros, min_u64(sizeof zeros, (uint64_t)(end - offset)),
                                   (uint64_t)offset)) < 0)
            return written;
    return 0;
}

/* Passes on the result of a host call that was to change what is known about the file. */
static int64_t changed(const Call *call, const Target *target, int result)
{
    if (result)
        return -errno;
    inode_touch(call->process, target->stat.inode, TIME_CHANGED);
    return 0;
}

static int64_t sys_truncate(Call *call)
{
    Target target;
    int error = named_target(call, AT_FDCWD, call->arg[0], 0, &target);
    if (error || !is_host_file(&target))
        return error ? error : -EINVAL;
    return resize(call, &target, (int64_t)call->arg[1]);
}

static int64_t sys_ftruncate(Call *call)
{
    Target target;
    int error = open_target(call, &target);
    if (error || !is_host_file(&target))
        return error ? error : -EINVAL;
    return resize(call, &target, (int64_t)call->arg[1]);
}

/* Sets the size and reserves nothing, so the result does not depend on the host's disk. */
static int64_t sys_fallocate(Call *call)
{
    Target target;
    int64_t offset = (int64_t)call->arg[2], length = (int64_t)call->arg[3], end;
    int error = open_target(call, &target);
    if (error || !is_host_file(&target))
        return error ? error : -ENODEV;
    if (offset < 0 || length <= 0 || __builtin_add_overflow(offset, length, &end))
        return -EINVAL;
    int action = call_int(call, 1) & ~FALLOC_FL_KEEP_SIZE;
    bool keeps_size = call_int(call, 1) & FALLOC_FL_KEEP_SIZE;
    if (action && action != FALLOC_FL_ZERO_RANGE && !(action == FALLOC_FL_PUNCH_HOLE && keeps_size))
        return -EOPNOTSUPP;
    if (!file_writable(target.file))
        return -EBADF;
    int64_t result =
        action ? write_zeros(target.file, offset, end < target.stat.size ? end : target.stat.size)
               : 0;
    return result || keeps_size || end <= target.stat.size ? result : resize(call, &target, end);
}

static int64_t sys_fchmod(Call *call)
{
    Target target;
    int error = open_target(call, &target);
    if (error || !is_host_file(&target))
        return error;
    return changed(call, &target, fchmod(target.file->host, call->arg[1] & ALLPERMS));
}

static int64_t sys_fchmodat(Call *call)
{
    Target target;
    int error = target_at(call, 0, &target);
    if (error || !is_host_file(&target))
        return error ? error : -EPERM;
    return changed(call, &target, chmod(target.path.text, call->arg[2] & ALLPERMS));
}

/* Every file already seems to be the guest's, so owners are left as they are. */
static int64_t sys_fchown(Call *call)
{
    Target target;
    int error = open_target(call, &target);
    return error ? error : changed(call, &target, 0);
}

static int64_t sys_fchownat(Call *call)
{
    Target target;
    int error = target_at(call, call->arg[4], &target);
    return error ? error : changed(call, &target, 0);
}

/* Only the guest sees the new time: on the host, a date from its calendar would be false. */
static int64_t sys_utimensat(Call *call)
{
    Process *process = call->process;
    Target target;
    GuestTime times[2] = {{0, UTIME_NOW}, {0, UTIME_NOW}};
    int error = call->arg[1] ? target_at(call, call->arg[3], &target) : open_target(call, &target);
    if (!error && call->arg[2])
        error = user_read(process, call->arg[2], times, sizeof times);
    if (error || (times[0].fraction == UTIME_OMIT && times[1].fraction == UTIME_OMIT))
        return error;
    uint64_t values[2];
    for (FileTime i = TIME_ACCESSED; i <= TIME_MODIFIED; i++) {
        values[i] = GUEST_EPOCH + process->scheduler.now;
        if (times[i].fraction != UTIME_NOW && times[i].fraction != UTIME_OMIT &&
            time_from_guest(times[i], TIMESPEC, &values[i]))
            return -EINVAL;
    }
    for (FileTime i = TIME_ACCESSED; i <= TIME_MODIFIED; i++)
        if (times[i].fraction != UTIME_OMIT)
            inode_set_time(process, target.stat.inode, i, values[i]);
    return changed(call, &target, 0);
}

const Syscall metadata_calls[] = {
    {43, 0, "statfs", sys_statfs},          {44, 0, "fstatfs", sys_fstatfs},
    {45, 0, "truncate", sys_truncate},      {46, 0, "ftruncate", sys_ftruncate},
    {47, 0, "fallocate", sys_fallocate},    {48, 0, "faccessat", sys_faccessat},
    {52, 0, "fchmod", sys_fchmod},          {53, 0, "fchmodat", sys_fchmodat},
    {54, 0, "fchownat", sys_fchownat},      {55, 0, "fchown", sys_fchown},
    {79, 0, "newfstatat", sys_newfstatat},  {80, 0, "fstat", sys_fstat},
    {88, 0, "utimensat", sys_utimensat},    {291, 0, "statx", sys_statx},
    {439, 0, "faccessat2", sys_faccessat2}, {0},
};
