/* What the guest sees of a file's identity and times. All that differs between runs is hidden: it
 * numbers files in the order in which it meets them, and dates them by its own clock. */
#ifndef PHASEKIT_LINUX_INODES_H
#define PHASEKIT_LINUX_INODES_H

#include "common/guest/linux/state/kernel.h"

#include <sys/stat.h>

typedef enum { TIME_ACCESSED, TIME_MODIFIED, TIME_CHANGED, FILE_TIMES } FileTime;

/* The guest's number for a host file. One that has none yet gets `spare`, or with 0 a new one. */
uint64_t host_inode_for_guest(Process *process, const struct stat *host, uint64_t spare);
/* Call once a name of the file is removed, since the host may or may not reuse its number. */
void host_forget_inode(Process *process, const struct stat *host);
GuestStat host_stat_for_guest(Process *process, const struct stat *host, uint64_t inode);
GuestStat made_up_stat(uint32_t mode, uint64_t inode);

void inode_set_time(Process *process, uint64_t inode, FileTime which, uint64_t time);
/* To the present. A modification is also a change; accesses count as under Linux's relatime. */
void inode_touch(Process *process, uint64_t inode, FileTime which);

#endif
