/* The guest's /dev, /proc and /sys. All of it is made up, and nothing in it can be created or
 * removed; only /dev/shm is the host's. Paths are canonical. */
#ifndef PHASEKIT_LINUX_SPECIAL_H
#define PHASEKIT_LINUX_SPECIAL_H

#include "common/guest/linux/file.h"

#include <stdio.h>

bool special_covers(const char *path);
/* Whether `path` is the link to an open file whose `target` is only a description. Opening the
 * link itself then reaches the file. */
bool special_is_descriptor(const char *path, const char *target);

/* As their namesakes in path.h. */
int special_read_link(Process *process, const char *path, char *target);
int special_stat(Process *process, const char *path, GuestStat *stat);
int special_open(Process *process, const char *path, unsigned flags, File **file);
void special_list(const Process *process, const char *path, Names *names);

/* One file, or a link if it has a target. Directories follow from the paths. */
typedef struct {
    const char *path;
    const FileKind *device;
    void (*write_text)(const Process *process, FILE *text);
    const char *fixed_text, *target;
} SpecialFile;

/* In special_files.c; it ends with a row that has no path. */
extern const SpecialFile special_files[];
/* There too: the file through which a thread's name is read and set. */
File *special_open_name(Process *process, const Thread *thread, const char *path, unsigned flags);

#endif
