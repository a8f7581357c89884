#include "common/guest/linux/files/inodes.h"

#include "common/guest/linux/state/guest_time.h"

enum { GUEST_DEVICE = 1, BLOCK_BYTES = 4096, SECTOR_BYTES = 512 };

static uint64_t identity(const struct stat *host)
{
    return mix64(host->st_dev) ^ host->st_ino;
}

uint64_t host_inode_for_guest(Process *process, const struct stat *host, uint64_t spare)
{
    uint64_t *inode = map_insert(&process->files.inodes, identity(host));
    if (!*inode)
        *inode = spare ? spare : ++process->files.last_inode;
    return *inode;
}

void host_forget_inode(Process *process, const struct stat *host)
{
    if (host->st_nlink <= 1 || S_ISDIR(host->st_mode))
        *map_insert(&process->files.inodes, identity(host)) = 0;
}

static uint64_t time_of(const Process *process, uint64_t inode, FileTime which)
{
    const uint64_t *time = map_find(&process->files.times, inode * FILE_TIMES + which);
    return time ? *time : GUEST_EPOCH;
}

void inode_set_time(Process *process, uint64_t inode, FileTime which, uint64_t time)
{
    *map_insert(&process->files.times, inode * FILE_TIMES + which) = time;
}

void inode_touch(Process *process, uint64_t inode, FileTime which)
{
    uint64_t now = GUEST_EPOCH + process->scheduler.now;
    if (which == TIME_ACCESSED &&
        time_of(process, inode, which) >
            max_u64(time_of(process, inode, TIME_MODIFIED), time_of(process, inode, TIME_CHANGED)))
        return;
    inode_set_time(process, inode, which, now);
    if (which == TIME_MODIFIED)
        inode_set_time(process, inode, TIME_CHANGED, now);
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
    stat.accessed = time_to_guest(time_of(process, inode, TIME_ACCESSED), TIMESPEC);
    stat.modified = time_to_guest(time_of(process, inode, TIME_MODIFIED), TIMESPEC);
    stat.changed = time_to_guest(time_of(process, inode, TIME_CHANGED), TIMESPEC);
    return stat;
}
