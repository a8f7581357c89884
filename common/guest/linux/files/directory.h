/* Listing directories. Entries come sorted by name, since the host's order varies between copies
 * of one tree. A listing is taken when the guest reads from the start, and is the file's state. */
#ifndef PHASEKIT_LINUX_DIRECTORY_H
#define PHASEKIT_LINUX_DIRECTORY_H

#include "common/guest/linux/files/file.h"

/* Appends as many of the next linux_dirent64 records as fit in `capacity` bytes. */
int directory_read(File *file, Buffer *records, size_t capacity);
void directory_release(File *file);

#endif
