#include "common/guest/linux/paths/path.h"

#include "common/guest/linux/files/file.h"
#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/memory/mapped_files.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/special.h"

#include <libgen.h>
#include <stdio.h>
#include <unistd.h>

enum { MAX_LINKS_FOLLOWED = 40 };

typedef struct {
    Path *path; /* the part resolved so far, empty for the host's root */
    size_t length, root_length;
    char rest[PATH_MAX];
} Walk;

void path_note(Process *process, const Path *path, InputUse use)
{
    if (!path->special)
        inputs_note(&process->files.inputs, path->text, use);
}

void path_note_entry(Process *process, const Path *path, bool changed)
{
    struct stat status;
    char copy[PATH_MAX];
    if (stat(dirname(memcpy(copy, path->text, sizeof copy)), &status))
        return;
    uint64_t inode = host_inode_for_guest(process, &status, 0);
    if (changed)
        inode_touch(process, inode, TIME_MODIFIED);
}

int path_read_link(Process *process, const Path *path, char *target)
{
    if (path->special)
        return special_read_link(process, path->text, target);
    int length = (int)host_result(readlink(path->text, target, PATH_MAX - 1));
    if (length >= 0)
        target[length] = '\0';
    return length;
}

static void cut_to(Walk *walk, size_t length)
{
    walk->length = length;
    walk->path->text[length] = '\0';
    walk->path->special = special_covers(walk->path->text);
}

static void go_up(Walk *walk)
{
    if (walk->length > walk->root_length)
        cut_to(walk, (size_t)(strrchr(walk->path->text, '/') - walk->path->text));
}

static int go_down(Walk *walk, const char *name, size_t length)
{
    if (walk->length + length + 2 >= PATH_MAX)
        return -ENAMETOOLONG;
    walk->path->text[walk->length] = '/';
    memcpy(walk->path->text + walk->length + 1, name, length);
    cut_to(walk, walk->length + 1 + length);
    return 0;
}

/* Replaces the last component by the link's target; `after` is what follows it in `rest`. */
static int follow_link(Walk *walk, char *target, const char *after)
{
    size_t length = strlen(target);
    if (length + strlen(after) >= PATH_MAX)
        return -ENAMETOOLONG;
    memmove(walk->rest + length, after, strlen(after) + 1);
    memcpy(walk->rest, target, length);
    if (target[0] == '/')
        cut_to(walk, walk->root_length);
    else
        go_up(walk);
    return 0;
}

static int walk_components(Process *process, Walk *walk, bool follow_last)
{
    unsigned links = 0;
    for (const char *at = walk->rest; *(at += strspn(at, "/"));) {
        const char *name = at;
        size_t length = strcspn(name, "/");
        at += length;
        if (length <= 2 && strncmp(name, "..", length) == 0) {
            if (length == 2)
                go_up(walk);
            continue;
        }
        int result = go_down(walk, name, length);
        if (result || (!*at && !follow_last))
            return result;

        char target[PATH_MAX];
        result = path_read_link(process, walk->path, target);
        if (result < 0 && result != -EINVAL)
            return result == -ENOENT && !at[strspn(at, "/")] ? 0 : result;
        if (result < 0 || special_is_descriptor(walk->path->text, target))
            continue;
        struct stat status; /* a link to a file may come to name another */
        if (!walk->root_length && stat(walk->path->text, &status) == 0 && S_ISREG(status.st_mode))
            path_note(process, walk->path, INPUT_SOUGHT);
        result = ++links > MAX_LINKS_FOLLOWED ? -ELOOP : follow_link(walk, target, at);
        if (result)
            return result;
        at = walk->rest;
    }
    return 0;
}

/* Resolves `name` from the directory `base`, never leaving `root`, which may be empty. */
static int resolve_under(Process *process, const char *root, const char *base, const char *name,
                         unsigned flags, Path *path)
{
    Walk walk = {.path = path, .root_length = strlen(root)};
    if (snprintf(walk.rest, sizeof walk.rest, "%s", name) >= PATH_MAX)
        return -ENAMETOOLONG;
    size_t length = (size_t)snprintf(path->text, sizeof path->text, "%s", base);
    cut_to(&walk, length - (length > 0 && base[length - 1] == '/'));
    int error = walk_components(process, &walk, !(flags & AT_SYMLINK_NOFOLLOW));
    if (error == -ENOENT && !*root)
        path_note(process, path, INPUT_SOUGHT);
    /* A last slash stays, so that the host insists on a directory. */
    if (!error && (walk.length == 0 || (name[strlen(name) - 1] == '/' && !path->special)))
        memcpy(path->text + walk.length, "/", sizeof "/");
    return error;
}

static int resolve_absolute(Process *process, const char *name, unsigned flags, Path *path)
{
    const char *sysroot = process->files.sysroot;
    struct stat status;
    if (sysroot && !special_covers(name) && name[strspn(name, "/")] &&
        resolve_under(process, sysroot, sysroot, name, flags, path) == 0 &&
        lstat(path->text, &status) == 0)
        return 0;
    /* The host's would name its own libraries, and change with every package installed. */
    if (strcmp(name, "/etc/ld.so.cache") == 0 || strcmp(name, "/etc/ld.so.preload") == 0)
        return -ENOENT;
    return resolve_under(process, "", "", name, flags, path);
}

int path_resolve(Process *process, int directory, const char *name, unsigned flags, Path *path)
{
    if (!name[0])
        return -ENOENT;
    if (name[0] == '/')
        return resolve_absolute(process, name, flags, path);
    if (directory == AT_FDCWD)
        return resolve_under(process, "", process->files.directory, name, flags, path);
    const File *base = descriptor_file(process, directory);
    if (!base)
        return -EBADF;
    return S_ISDIR(base->mode) ? resolve_under(process, "", base->path, name, flags, path)
                               : -ENOTDIR;
}

int path_from_guest(Process *process, int directory, uint64_t address, unsigned flags, Path *path)
{
    char name[PATH_MAX];
    int error = user_read_string(process, address, name, sizeof name);
    return error ? error : path_resolve(process, directory, name, flags, path);
}

int path_stat(Process *process, const Path *path, GuestStat *stat)
{
    struct stat host;
    if (path->special)
        return special_stat(process, path->text, stat);
    int error = (int)host_result(lstat(path->text, &host));
    if (error || S_ISREG(host.st_mode))
        path_note(process, path, INPUT_SOUGHT);
    if (error)
        return error;
    *stat = host_stat_for_guest(process, &host, host_inode_for_guest(process, &host, 0));
    return 0;
}

/* O_APPEND is left out because the guest may turn it off again; the kernel seeks instead. */
static int host_open_flags(const Process *process, unsigned flags)
{
    return (int)(flags & (O_ACCMODE | O_CREAT | O_EXCL | O_TRUNC | O_PATH)) |
           (flags & process->abi->open_directory ? O_DIRECTORY : 0) |
           (flags & GUEST_O_TMPFILE ? O_TMPFILE : 0) | O_NOFOLLOW | O_NOCTTY | O_CLOEXEC;
}

int path_open(Process *process, const Path *path, unsigned flags, unsigned mode, File **file)
{
    if (path->special)
        return special_open(process, path->text, flags, file);
    bool is_new = (flags & O_CREAT) && access(path->text, F_OK) != 0;
    int host = open(path->text, host_open_flags(process, flags),
                    mode & ALLPERMS & ~process->files.creation_mask);
    if (host < 0) {
        int error = -errno;
        if (error == -ENOENT)
            path_note(process, path, INPUT_SOUGHT);
        return error;
    }
    *file = flags & GUEST_O_TMPFILE ? host_file_adopt_nameless(process, host, flags)
                                    : host_file_adopt(process, host, flags, path->text);
    /* A log that is only added to is an output, whether or not it was there. */
    bool made =
        is_new || (flags & O_TRUNC) || (flags & (O_ACCMODE | O_CREAT)) == (O_WRONLY | O_CREAT);
    if (S_ISREG((*file)->mode) && !(flags & GUEST_O_TMPFILE))
        path_note(process, path, made ? INPUT_MADE : INPUT_READ);
    if (flags & O_CREAT)
        path_note_entry(process, path, is_new);
    /* An emptied file is dated as a new one, so that an output left over changes nothing. */
    if (is_new || (flags & (O_TRUNC | GUEST_O_TMPFILE)))
        inode_set_time(process, (*file)->inode, TIME_ACCESSED,
                       GUEST_EPOCH + process->scheduler.now);
    if (S_ISREG((*file)->mode) && (is_new || (flags & (O_TRUNC | GUEST_O_TMPFILE))))
        mapped_file_resized(process, (*file)->inode, 0);
    return 0;
}
