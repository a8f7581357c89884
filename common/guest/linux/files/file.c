#include "common/guest/linux/files/file.h"

#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/threads/scheduler.h"

#include <sys/resource.h>
#include <unistd.h>

File *file_new(Process *process, const FileKind *kind, uint32_t mode, unsigned flags,
               const char *path, size_t state_size)
{
    File *file = xmalloc(sizeof *file);
    uint64_t inode = ++process->files.last_inode;
    *file = (File){.kind = kind,
                   .process = process,
                   .references = 1,
                   .flags = flags & (O_ACCMODE | O_APPEND | O_NONBLOCK | O_PATH),
                   .mode = mode,
                   .inode = inode,
                   .path = path ? xstrdup(path) : xasprintf("pipe:[%" PRIu64 "]", inode),
                   .host = -1,
                   .state = state_size ? xcalloc(1, state_size) : NULL};
    return file;
}

File *file_hold(File *file)
{
    file->references++;
    return file;
}

void file_release(File *file)
{
    INVARIANT(file->references > 0);
    if (--file->references > 0)
        return;
    for (int descriptor = 0; descriptor < file->process->files.descriptor_end; descriptor++) {
        File *holder = descriptor_file(file->process, descriptor);
        if (holder && holder->kind->forget)
            holder->kind->forget(holder, file);
    }
    if (file->kind->release)
        file->kind->release(file);
    if (file->host >= 0)
        close(file->host);
    free(file->state);
    free(file->path);
    free(file);
}

File *file_walk(StateWalk *walk, Process *process, File *file, const FileKind *kind)
{
    if (walk->in)
        file = file_new(process, kind, 0, 0, NULL, 0);
    WALK(walk, file->flags);
    WALK(walk, file->mode);
    WALK(walk, file->inode);
    WALK(walk, file->offset);
    WALK(walk, file->changes);
    return file;
}

void *file_walked_state(const StateWalk *walk, File *file, size_t size)
{
    if (walk->in)
        file->state = xcalloc(1, size);
    return file->state;
}

bool file_readable(const File *file)
{
    return (file->flags & O_ACCMODE) != O_WRONLY && !(file->flags & O_PATH);
}

bool file_writable(const File *file)
{
    return (file->flags & O_ACCMODE) != O_RDONLY && !(file->flags & O_PATH);
}

unsigned file_poll(File *file)
{
    if (file->kind->poll)
        return file->kind->poll(file);
    return (file_readable(file) ? POLLIN : 0) | (file_writable(file) ? POLLOUT : 0);
}

void file_changed(File *file)
{
    file->changes++;
    scheduler_wake_file_waiters(&file->process->scheduler);
}

int file_stat(const File *file, GuestStat *stat)
{
    *stat = made_up_stat(file->mode, file->inode);
    return file->kind->stat ? file->kind->stat(file, stat) : 0;
}

File *descriptor_file(const Process *process, int descriptor)
{
    bool valid = descriptor >= 0 && descriptor < MAX_DESCRIPTORS;
    return valid ? process->files.descriptors[descriptor].file : NULL;
}

int descriptor_add(Process *process, File *file, int lowest, unsigned flags)
{
    for (int i = lowest; (uint64_t)i < process->limits[RLIMIT_NOFILE].soft; i++) {
        if (!process->files.descriptors[i].file) {
            process->files.descriptors[i] = (Descriptor){file, flags & O_CLOEXEC};
            process->files.descriptor_end = (int)max_u64(process->files.descriptor_end, i + 1);
            return i;
        }
    }
    file_release(file);
    return -EMFILE;
}

int descriptor_close(Process *process, int descriptor)
{
    File *file = descriptor_file(process, descriptor);
    if (!file)
        return -EBADF;
    process->files.descriptors[descriptor].file = NULL;
    file_release(file);
    return 0;
}
