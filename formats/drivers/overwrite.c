#include "formats/drivers/overwrite.h"

#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"

static bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool stat_folder_of(const char *path, struct stat *status)
{
    char *folder = xasprintf("%.*s.", (int)(path_base(path) - path), path);
    bool found = stat(folder, status) == 0;
    free(folder);
    return found;
}

static bool same_file(const char *first, const char *second)
{
    struct stat a, b;
    if (stat(first, &a) == 0)
        return (S_ISREG(a.st_mode) || S_ISFIFO(a.st_mode)) && stat(second, &b) == 0 &&
               same_inode(&a, &b);
    return strcmp(path_base(first), path_base(second)) == 0 && stat_folder_of(first, &a) &&
           stat_folder_of(second, &b) && same_inode(&a, &b);
}

static const char *named(const char *output)
{
    return output && strcmp(output, "-") != 0 ? output : "/dev/stdout";
}

void refuse_overwriting(const char *output, const char *other, const char *role)
{
    if (same_file(named(output), named(other)))
        fail_usage("%s is both an output and %s; name another file for the output", named(output),
                   role);
}
