/* Turns the guest's paths into canonical ones, following links itself so that none leads into the
 * host's /dev, /proc or /sys, and so that the tool's working directory never changes.
 * An absolute path is looked for under the sysroot first. */
#ifndef PHASEKIT_LINUX_PATH_H
#define PHASEKIT_LINUX_PATH_H

#include "common/guest/linux/state/kernel.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
    bool special; /* served by special.h, not by the host */
} Path;

/* `directory` is a descriptor or AT_FDCWD. The last component need not exist, and is followed if
 * it is a link unless `flags` has AT_SYMLINK_NOFOLLOW. */
int path_resolve(Process *process, int directory, const char *name, unsigned flags, Path *path);
/* The same for a name at a guest address. */
int path_from_guest(Process *process, int directory, uint64_t address, unsigned flags, Path *path);

/* For the list of the run's inputs. */
void path_note(Process *process, const Path *path, InputUse use);
/* Dates the directory that holds `path`, if its entries `changed`. It is numbered in either case,
 * so that an output left from an earlier run shifts no later number. */
void path_note_entry(Process *process, const Path *path, bool changed);

/* Returns the target's length; `target` has PATH_MAX bytes. */
int path_read_link(Process *process, const Path *path, char *target);
int path_stat(Process *process, const Path *path, GuestStat *stat);
/* `flags` are the guest's. */
int path_open(Process *process, const Path *path, unsigned flags, unsigned mode, File **file);

#endif
