#include "common/base/overwrite.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/paths.h"
#include "common/base/rng.h"

enum { READ = 1, WRITTEN = 2 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Map claims; /* by identity */

static uint64_t inode_of(const struct stat *status)
{
    return mix64(mix64(status->st_dev) + status->st_ino);
}

/* A file that does not exist yet is known by its folder and its name. */
static uint64_t identify_unmade(const char *path)
{
    struct stat status;
    const char *name = path_base(path);
    char *folder = xasprintf("%.*s.", (int)(name - path), path);
    uint64_t identity = stat(folder, &status) == 0 ? inode_of(&status) : 0;
    for (; identity && *name; name++)
        identity = mix64(identity + (uint8_t)*name);
    free(folder);
    return identity;
}

/* 0 for what may be shared. */
static uint64_t identify(const char *path, int standard)
{
    struct stat status;
    bool named = path && strcmp(path, "-") != 0;
    if ((named ? stat(path, &status) : fstat(standard, &status)) != 0)
        return named ? identify_unmade(path) : 0;
    return S_ISREG(status.st_mode) || S_ISFIFO(status.st_mode) ? inode_of(&status) : 0;
}

/* Returns the marks that the file had. */
static uint64_t change_marks(uint64_t identity, uint64_t added, uint64_t removed)
{
    if (identity == 0)
        return 0;
    pthread_mutex_lock(&lock);
    uint64_t *marks = map_insert(&claims, identity), before = *marks;
    *marks = (before | added) & ~removed;
    pthread_mutex_unlock(&lock);
    return before;
}

static _Noreturn void refuse(const char *path, const char *other_role)
{
    fail_usage("%s is both an output and %s; name another file for the output",
               path && strcmp(path, "-") != 0 ? path : "a redirected file", other_role);
}

void claim_input(const char *path)
{
    if (change_marks(identify(path, STDIN_FILENO), READ, 0) & WRITTEN)
        refuse(path, "an input");
}

void claim_output(const char *path)
{
    uint64_t before = change_marks(identify(path, STDOUT_FILENO), WRITTEN, 0);
    if (before)
        refuse(path, before & READ ? "an input" : "another output");
}

void release_output(const char *path)
{
    change_marks(identify(path, STDOUT_FILENO), 0, WRITTEN);
}
