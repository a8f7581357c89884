#include "common/guest/linux/files/directory.h"

#include "common/guest/linux/files/inodes.h"

#include <dirent.h>
#include <unistd.h>

enum { RECORD_HEADER_BYTES = 19, RECORD_ALIGNMENT = 8 };

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

static int take_listing(File *file)
{
    if (!file->state)
        file->state = xcalloc(1, sizeof(Names));
    Names *names = file->state;
    names_free(names);
    *names = (Names){0};
    int error = file->kind->list(file, names);
    if (names->count > 0)
        qsort(names->items, names->count, sizeof *names->items, compare_names);
    return error;
}

static void put_record(const File *file, const char *name, size_t size, Buffer *records)
{
    struct stat status;
    bool known = file->host >= 0 && fstatat(file->host, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
    size_t end = records->size + size;
    put_u64(records, known ? host_inode_for_guest(file->process, &status, 0) : file->inode);
    put_u64(records, file->offset + 1);
    put_bytes(records, &(uint16_t){(uint16_t)size}, sizeof(uint16_t));
    put_u8(records, known ? IFTODT(status.st_mode) : DT_UNKNOWN);
    put_bytes(records, name, strlen(name));
    while (records->size < end)
        put_u8(records, 0);
}

int directory_read(File *file, Buffer *records, size_t capacity)
{
    int error = file->offset == 0 || !file->state ? take_listing(file) : 0;
    if (error)
        return error;
    const Names *names = file->state;
    for (; file->offset < names->count; file->offset++) {
        const char *name = names->items[file->offset];
        size_t size = (RECORD_HEADER_BYTES + strlen(name) + RECORD_ALIGNMENT) & -RECORD_ALIGNMENT;
        if (records->size + size > capacity)
            return records->size ? 0 : -EINVAL;
        put_record(file, name, size, records);
    }
    return 0;
}

void directory_release(File *file)
{
    if (file->state)
        names_free(file->state);
}
