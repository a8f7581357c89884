/* System calls that make, remove and follow names. */
#include "common/base/paths.h"
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/path.h"

#include <stdio.h>
#include <unistd.h>

/* The host's name for what two arguments from `first` give: a directory and a path in it. */
static int changeable_name(const Call *call, unsigned first, Path *path)
{
    int error = path_from_guest(call->process, call_int(call, first), call->arg[first + 1],
                                AT_SYMLINK_NOFOLLOW, path);
    return error ? error : path->special ? -EACCES : 0;
}

/* Passes on the result of the host call that was to make `path`. */
static int64_t made(const Call *call, const Path *path, FileTime which, int result)
{
    if (result)
        return -errno;
    path_note(call->process, path, INPUT_MADE);
    path_note_entry(call->process, path, true);
    GuestStat stat;
    if (path_stat(call->process, path, &stat) == 0)
        inode_touch(call->process, stat.inode, which);
    return 0;
}

/* Replaces `from` at the start of a path by `to`, or with NULL takes the path away. */
static void follow_move(char **path, const char *from, const char *to)
{
    size_t length = strlen(from);
    length -= from[length - 1] == '/';
    const char *rest = strncmp(*path, from, length) == 0 ? *path + length : NULL;
    if (!rest || (*rest && *rest != '/'))
        return;
    char *moved = to ? xasprintf("%.*s%s", (int)strlen(to) - (to[strlen(to) - 1] == '/'), to, rest)
                     : xstrdup(NAMELESS);
    free(*path);
    *path = moved;
}

/* Open files and the working directory are known by their paths, which must follow them. */
static void follow_names(Process *process, const char *from, const char *to)
{
    if (to)
        follow_move(&process->files.directory, from, to);
    for (int i = 0; i < process->files.descriptor_end; i++) {
        File *file = descriptor_file(process, i);
        if (file && (to || S_ISREG(file->mode)))
            follow_move(&file->path, from, to);
    }
}

/* After a name of the file has gone. */
static void unnamed(Process *process, const Path *path, const struct stat *host)
{
    inode_touch(process, host_inode_for_guest(process, host, 0), TIME_CHANGED);
    host_forget_inode(process, host);
    if (host->st_nlink <= 1)
        follow_names(process, path->text, NULL);
    path_note_entry(process, path, true);
}

static int64_t sys_getcwd(Call *call)
{
    const char *directory = call->process->files.directory;
    size_t size = strlen(directory) + 1;
    if (size > call->arg[1])
        return -ERANGE;
    return user_write(call->process, call->arg[0], directory, size) ? -EFAULT : (int64_t)size;
}

static int64_t change_directory(Process *process, const char *path, uint32_t mode)
{
    if (!S_ISDIR(mode))
        return -ENOTDIR;
    size_t length = strlen(path);
    free(process->files.directory);
    process->files.directory = xstrndup(path, length - (length > 1 && path[length - 1] == '/'));
    return 0;
}

static int64_t sys_chdir(Call *call)
{
    Path path;
    GuestStat stat;
    int error = path_from_guest(call->process, AT_FDCWD, call->arg[0], 0, &path);
    if (!error)
        error = path_stat(call->process, &path, &stat);
    return error ? error : change_directory(call->process, path.text, stat.mode);
}

static int64_t sys_fchdir(Call *call)
{
    const File *file = descriptor_file(call->process, call_int(call, 0));
    return file ? change_directory(call->process, file->path, file->mode) : -EBADF;
}

static int64_t sys_umask(Call *call)
{
    unsigned old = call->process->files.creation_mask;
    call->process->files.creation_mask = call->arg[0] & ACCESSPERMS;
    return old;
}

static int64_t sys_mkdirat(Call *call)
{
    Path path;
    GuestStat stat;
    int error = changeable_name(call, 0, &path);
    if (error == -EACCES && path.special && path_stat(call->process, &path, &stat) == 0)
        return -EEXIST;
    mode_t mode = call->arg[2] & ALLPERMS & ~call->process->files.creation_mask;
    return error ? error : made(call, &path, TIME_MODIFIED, mkdir(path.text, mode));
}

/* Resolving has dropped a last "." or "..", which must not come to mean the directory's name. */
static bool ends_in_dots(const Call *call, uint64_t address)
{
    char name[PATH_MAX];
    user_read_string(call->process, address, name, sizeof name);
    size_t length = strlen(name);
    while (length > 0 && name[length - 1] == '/')
        name[--length] = '\0';
    return strcmp(path_base(name), ".") == 0 || strcmp(path_base(name), "..") == 0;
}

static int64_t sys_unlinkat(Call *call)
{
    Path path;
    struct stat removed;
    int flags = call_int(call, 2), error = changeable_name(call, 0, &path);
    if (error)
        return error;
    if ((flags & AT_REMOVEDIR) && ends_in_dots(call, call->arg[1]))
        return -EINVAL;
    if (lstat(path.text, &removed) || unlinkat(AT_FDCWD, path.text, flags))
        return -errno;
    unnamed(call->process, &path, &removed);
    return 0;
}

static int changeable_names(const Call *call, Path *from, Path *to)
{
    int error = changeable_name(call, 0, from);
    return error ? error : changeable_name(call, 2, to);
}

static int64_t rename_with(Call *call, unsigned flags)
{
    Path from, to;
    struct stat replaced;
    int error = changeable_names(call, &from, &to);
    if (error)
        return error;
    if (ends_in_dots(call, call->arg[1]) || ends_in_dots(call, call->arg[3]))
        return -EBUSY;
    bool replaces = !flags && lstat(to.text, &replaced) == 0;
    if (renameat2(AT_FDCWD, from.text, AT_FDCWD, to.text, flags))
        return -errno;
    if (replaces && access(from.text, F_OK) == 0)
        return 0; /* two names of one file, which both stay */
    if (replaces)
        unnamed(call->process, &to, &replaced);
    path_note(call->process, &from, INPUT_READ);
    path_note_entry(call->process, &from, true);
    if (!(flags & RENAME_EXCHANGE))
        follow_names(call->process, from.text, to.text);
    return made(call, &to, TIME_CHANGED, 0);
}

static int64_t sys_renameat(Call *call)
{
    return rename_with(call, 0);
}

static int64_t sys_renameat2(Call *call)
{
    return rename_with(call, (unsigned)call->arg[4]);
}

static int64_t sys_linkat(Call *call)
{
    Path from, to;
    int error = changeable_names(call, &from, &to);
    return error ? error : made(call, &to, TIME_CHANGED, link(from.text, to.text));
}

static int64_t sys_symlinkat(Call *call)
{
    char target[PATH_MAX];
    Path path;
    int error = user_read_string(call->process, call->arg[0], target, sizeof target);
    if (!error)
        error = changeable_name(call, 1, &path);
    return error ? error : made(call, &path, TIME_MODIFIED, symlink(target, path.text));
}

static int64_t sys_readlinkat(Call *call)
{
    char target[PATH_MAX];
    Path path;
    if (call_int(call, 3) <= 0)
        return -EINVAL;
    int result =
        path_from_guest(call->process, call_int(call, 0), call->arg[1], AT_SYMLINK_NOFOLLOW, &path);
    if (result || (result = path_read_link(call->process, &path, target)) < 0)
        return result;
    size_t size = min_u64((uint64_t)result, (uint64_t)call_int(call, 3));
    return user_write(call->process, call->arg[2], target, size) ? -EFAULT : (int64_t)size;
}

/* Opening a named pipe would wait for a second process, and devices are not the guest's. */
static int64_t sys_mknodat(Call *call)
{
    (void)call;
    return -EPERM;
}

const Syscall path_calls[] = {
    {17, 0, "getcwd", sys_getcwd},
    {33, 0, "mknodat", sys_mknodat},
    {34, 0, "mkdirat", sys_mkdirat},
    {35, 0, "unlinkat", sys_unlinkat},
    {36, 0, "symlinkat", sys_symlinkat},
    {37, 0, "linkat", sys_linkat},
    {49, 0, "chdir", sys_chdir},
    {50, 0, "fchdir", sys_fchdir},
    {78, 0, "readlinkat", sys_readlinkat},
    {166, 0, "umask", sys_umask},
    {38, 0, "renameat", sys_renameat},
    {276, 0, "renameat2", sys_renameat2},
    {0},
};
