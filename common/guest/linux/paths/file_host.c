/* Regular files and directories of the host. The offset is the kernel's own, so guests that share
 * a host descriptor do not disturb each other. */
#include "common/guest/linux/clock.h"
#include "common/guest/linux/directory.h"
#include "common/guest/linux/file.h"
#include "common/guest/linux/mappings.h"

#include <unistd.h>

enum { GUEST_DEVICE = 1, BLOCK_BYTES = 4096, SECTOR_BYTES = 512 };

static int64_t host_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    mappings_store_shared(file, offset, size);
    return host_result(pread(file->host, bytes, size, (off_t)offset));
}

static int64_t host_write(File *file, const void *bytes, size_t size, uint64_t offset)
{
    int64_t written = host_result(pwrite(file->host, bytes, size, (off_t)offset));
    if (written > 0)
        mappings_update_shared(file, offset, bytes, (uint64_t)written);
    return written;
}

const FileKind host_file_kind = {
    .read = host_read, .write = host_write, .release = directory_release, .seekable = true};

static uint64_t identity(const struct stat *host)
{
    return mix64(host->st_dev) ^ host->st_ino;
}

uint64_t host_inode_for_guest(Process *process, const struct stat *host)
{
    uint64_t *inode = map_insert(&process->files.inodes, identity(host));
    if (!*inode)
        *inode = ++process->files.last_inode;
    return *inode;
}

void host_forget_inode(Process *process, const struct stat *host)
{
    if (host->st_nlink <= 1 || S_ISDIR(host->st_mode))
        *map_insert(&process->files.inodes, identity(host)) = 0;
}

File *host_file_adopt(Process *process, int host, unsigned flags, const char *path)
{
    struct stat status;
    if (fstat(host, &status))
        fail_errno(path, "cannot examine");
    if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode) && !S_ISLNK(status.st_mode))
        return stream_adopt(process, host, flags);
    File *file = file_new(process, &host_file_kind, status.st_mode, flags, path, 0);
    file->host = host;
    /* Every open uses up one number, whatever it opens and whether or not that was seen before. */
    uint64_t *known = map_insert(&process->files.inodes, identity(&status));
    file->inode = *known = *known ? *known : file->inode;
    return file;
}

GuestStat made_up_stat(uint32_t mode, uint64_t inode)
{
    GuestTime time = time_to_guest(GUEST_EPOCH, TIMESPEC);
    return (GuestStat){.device = GUEST_DEVICE,
                       .inode = inode,
                       .mode = mode,
                       .links = 1,
                       .user = GUEST_USER,
                       .group = GUEST_USER,
                       .block_size = BLOCK_BYTES,
                       .accessed = time,
                       .modified = time,
                       .changed = time};
}

GuestStat host_stat_for_guest(Process *process, const struct stat *host, uint64_t inode)
{
    GuestStat stat = made_up_stat(host->st_mode, inode);
    stat.size = S_ISDIR(host->st_mode) ? BLOCK_BYTES : host->st_size;
    stat.blocks =
        (stat.size / BLOCK_BYTES + (stat.size % BLOCK_BYTES != 0)) * (BLOCK_BYTES / SECTOR_BYTES);
    if (!S_ISDIR(host->st_mode))
        stat.links = (uint32_t)host->st_nlink;
    const uint64_t *modified = map_find(&process->files.modified, inode);
    if (modified)
        stat.accessed = stat.modified = time_to_guest(*modified, TIMESPEC);
    return stat;
}

File *host_file_adopt_nameless(Process *process, int host, unsigned flags)
{
    struct stat status;
    File *file = host_file_adopt(process, host, flags, "(deleted)");
    if (fstat(host, &status) == 0)
        host_forget_inode(process, &status);
    return file;
}
