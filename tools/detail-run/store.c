#include "tools/detail-run/store.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "common/base/alloc.h"

enum { OPEN_FOLDERS = 16 };

static char *usual_store(void)
{
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (cache && *cache == '/')
        return xasprintf("%s/phasekit", cache);
    if (!home || !*home)
        fail(NULL, "HOME is not set; name a folder for the simulator's runs with --keep");
    return xasprintf("%s/.cache/phasekit", home);
}

char *store_open(const char *named)
{
    char *path = named ? xstrdup(named) : usual_store();
    for (char *slash = path; *path && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    /* Scripts may change folder. */
    char *whole = mkdir(path, 0777) == 0 || errno == EEXIST ? realpath(path, NULL) : NULL;
    if (!whole || access(whole, W_OK) != 0)
        fail(path, "cannot keep the simulator's runs here (%s); name another folder with --keep",
             strerror(errno));
    free(path);
    return whole;
}

int store_hold(const char *folder)
{
    for (;;) {
        if (mkdir(folder, 0777) != 0 && errno != EEXIST)
            fail_errno(folder, "cannot make the folder");
        int held = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (held < 0 && errno != ENOENT)
            fail_errno(folder, "cannot open the folder");
        /* Some network file systems have no locks; only identical runs at once would need them. */
        struct stat status;
        if (held >= 0 &&
            (flock(held, LOCK_EX) != 0 || fstat(held, &status) != 0 || status.st_nlink))
            return held;
        if (held >= 0)
            close(held); /* its last holder removed it */
    }
}

static int remove_inner(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type;
    if (walk->level > 0)
        remove(path);
    return 0;
}

void store_empty(const char *folder)
{
    nftw(folder, remove_inner, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

void store_remove(const char *folder)
{
    int held = store_hold(folder);
    store_empty(folder);
    rmdir(folder);
    close(held);
}

uint64_t store_hash(const char *text)
{
    return XXH3_64bits(text, strlen(text));
}

uint64_t store_stamp(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    /* No device number: it differs between the hosts that share a file. */
    int64_t facts[] = {(int64_t)status.st_ino, status.st_size, status.st_ctim.tv_sec,
                       status.st_ctim.tv_nsec};
    return XXH3_64bits(facts, sizeof facts);
}
