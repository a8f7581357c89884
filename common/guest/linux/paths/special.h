/* The guest's /dev, /proc and /sys. All of it is made up, and nothing in it can be created or
 * removed; only /dev/shm is the host's. Paths are canonical. */
#ifndef PHASEKIT_LINUX_SPECIAL_H
#define PHASEKIT_LINUX_SPECIAL_H

#include "common/guest/linux/files/file.h"

bool special_covers(const char *path);
/* Whether `path` is the link to an open file whose `target` is only a description. Opening the
 * link itself then reaches the file. */
bool special_is_descriptor(const char *path, const char *target);

/* As their namesakes in path.h. */
int special_read_link(Process *process, const char *path, char *target);
int special_stat(Process *process, const char *path, GuestStat *stat);
int special_open(Process *process, const char *path, unsigned flags, File **file);

#endif
