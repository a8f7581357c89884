/* Regular files and directories of the host. The offset is the kernel's own, so guests that share a
 * host descriptor do not disturb each other. */
#ifndef PHASEKIT_LINUX_FILE_HOST_H
#define PHASEKIT_LINUX_FILE_HOST_H

#include "common/guest/linux/files/file.h"

/* The path of a file that is in no directory. */
#define NAMELESS "(deleted)"

extern const FileKind host_file_kind;
/* Takes over the host descriptor. Anything else than those two becomes a stream. */
File *host_file_adopt(Process *process, int host, unsigned flags, const char *path);
File *host_file_adopt_nameless(Process *process, int host, unsigned flags);
/* Opens it again, with an offset of its own, as through /proc/self/fd. */
int host_file_reopen_nameless(const File *open_file, unsigned flags, File **file);

#endif
