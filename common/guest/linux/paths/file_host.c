#include "common/guest/linux/paths/file_host.h"

#include "common/guest/linux/files/directory.h"
#include "common/guest/linux/files/file_stream.h"
#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/memory/mapped_files.h"

#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

static int64_t host_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    mapped_file_flush(file, offset, offset + size);
    inode_touch(file->process, file->inode, TIME_ACCESSED);
    return host_result(pread(file->host, bytes, size, (off_t)offset));
}

static int list_host(File *file, Names *names)
{
    int copy = openat(file->host, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *directory = copy < 0 ? NULL : fdopendir(copy);
    if (!directory)
        return -errno;
    inputs_note(&file->process->files.inputs, file->path, INPUT_READ);
    inode_touch(file->process, file->inode, TIME_ACCESSED);
    for (const struct dirent *entry; (entry = readdir(directory));)
        names_add(names, entry->d_name);
    closedir(directory);
    return 0;
}

static int host_stat(const File *file, GuestStat *stat)
{
    struct stat host;
    if (fstat(file->host, &host))
        return -errno;
    *stat = host_stat_for_guest(file->process, &host, file->inode);
    return 0;
}

const FileKind host_file_kind = {.read = host_read,
                                 .write = mapped_file_write,
                                 .release = directory_release,
                                 .stat = host_stat,
                                 .list = list_host,
                                 .seekable = true};

File *host_file_adopt(Process *process, int host, unsigned flags, const char *path)
{
    struct stat status;
    if (fstat(host, &status))
        fail_errno(path, "cannot examine");
    if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode) && !S_ISLNK(status.st_mode))
        return stream_adopt(process, host, flags);
    File *file = file_new(process, &host_file_kind, status.st_mode, flags, path, 0);
    file->host = host;
    /* Every open uses up one number, whatever it opens and whether or not that was seen before. */
    file->inode = host_inode_for_guest(process, &status, file->inode);
    return file;
}

File *host_file_adopt_nameless(Process *process, int host, unsigned flags)
{
    struct stat status;
    File *file = host_file_adopt(process, host, flags, NAMELESS);
    if (fstat(host, &status) == 0)
        host_forget_inode(process, &status);
    return file;
}

int host_file_reopen_nameless(const File *open_file, unsigned flags, File **file)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", open_file->host);
    int host = open(path, (int)(flags & (O_ACCMODE | O_TRUNC)) | O_CLOEXEC);
    if (host < 0)
        return -errno;
    *file = host_file_adopt_nameless(open_file->process, host, flags);
    (*file)->inode = open_file->inode;
    if (flags & O_TRUNC)
        mapped_file_resized(open_file->process, open_file->inode, 0);
    return 0;
}
