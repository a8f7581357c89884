/* Files as a program found them, to tell later which have changed. A zeroed list is empty. */
#ifndef PHASEKIT_NATIVE_STAMP_H
#define PHASEKIT_NATIVE_STAMP_H

#include "common/base/map.h"

typedef struct {
    char *path;
    uint64_t size, modified; /* in nanoseconds */
} FileStamp;

typedef struct {
    FileStamp *items;
    size_t count, capacity;
    Map paths; /* by their hash */
} FileStamps;

/* Unless the path is there already. */
void file_stamps_add(FileStamps *stamps, const char *path, uint64_t size, uint64_t modified);
bool file_stamps_hold(const FileStamps *stamps, const char *path);
/* The path of the last that has changed or is gone, or NULL. */
const char *file_stamps_find_changed(const FileStamps *stamps);
void file_stamps_free(FileStamps *stamps);

#endif
