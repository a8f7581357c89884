/* What the files of /dev, /proc and /sys hold. */
#ifndef PHASEKIT_LINUX_SPECIAL_FILES_H
#define PHASEKIT_LINUX_SPECIAL_FILES_H

#include "common/guest/linux/files/file.h"

#include <stdio.h>

/* One file, or a link if it has a target. Directories follow from the paths. */
typedef struct {
    const char *path;
    const FileKind *device;
    void (*write_text)(const Process *process, FILE *text);
    const char *fixed_text, *target;
    unsigned minor; /* of a device, whose major number is 1 */
} SpecialFile;

/* It ends with a row that has no path. */
extern const SpecialFile special_files[];
/* The file through which a thread's name is read and set. */
File *special_open_name(Process *process, const Thread *thread, const char *path, unsigned flags);

#endif
