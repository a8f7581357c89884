#include "common/base/file_set.h"

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/output.h"

/* Read by signal handlers, hence a list that only grows, by atomic links. */
typedef struct Member Member;
struct Member {
    char *path;
    _Atomic(Member *) next;
};

static _Atomic(Member *) first, *end = &first;
static _Atomic(const char *) made_folder;
static const char *set_folder;

/* Oldest first, so that the files which other threads may just be finishing go last. */
static void remove_set(void)
{
    for (const Member *member = first; member; member = member->next)
        unlink(member->path);
    const char *folder = made_folder;
    if (folder)
        rmdir(folder);
}

void file_set_begin(const char *folder)
{
    set_folder = folder;
    diag_on_failure(remove_set);
    made_folder = access(folder, F_OK) == 0 ? NULL : folder;
    output_make_folder(folder);
}

const char *file_set_add(const char *format, ...)
{
    char name[NAME_MAX + 1];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);

    char *path = xasprintf("%s/%s", set_folder, name);
    struct stat status;
    if (lstat(path, &status) == 0)
        fail(path, "exists already; name an empty folder");
    Member *member = xcalloc(1, sizeof *member);
    member->path = path;
    *end = member;
    end = &member->next;
    return path;
}

void file_set_keep(void)
{
    Member *member = first;
    first = NULL;
    end = &first;
    made_folder = NULL;
    for (Member *next; member; member = next) {
        next = member->next;
        free(member->path);
        free(member);
    }
}
