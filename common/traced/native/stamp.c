#include "common/traced/native/stamp.h"

#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

#include "common/base/alloc.h"

static uint64_t hash_of(const char *path)
{
    return XXH3_64bits(path, strlen(path));
}

bool file_stamps_hold(const FileStamps *stamps, const char *path)
{
    return map_find(&stamps->paths, hash_of(path));
}

void file_stamps_add(FileStamps *stamps, const char *path, uint64_t size, uint64_t modified)
{
    if (file_stamps_hold(stamps, path))
        return;
    map_insert(&stamps->paths, hash_of(path));
    GROW(stamps->items, stamps->capacity, stamps->count + 1);
    stamps->items[stamps->count++] = (FileStamp){xstrdup(path), size, modified};
}

/* From the last, since a program opens its own input after its libraries. */
const char *file_stamps_find_changed(const FileStamps *stamps)
{
    for (size_t i = stamps->count; i-- > 0;) {
        const FileStamp *then = &stamps->items[i];
        struct stat now;
        if (stat(then->path, &now) != 0 || (uint64_t)now.st_size != then->size ||
            (uint64_t)now.st_mtim.tv_sec * 1000000000 + now.st_mtim.tv_nsec != then->modified)
            return then->path;
    }
    return NULL;
}

void file_stamps_free(FileStamps *stamps)
{
    for (size_t i = 0; i < stamps->count; i++)
        free(stamps->items[i].path);
    free(stamps->items);
    map_free(&stamps->paths);
    *stamps = (FileStamps){0};
}
