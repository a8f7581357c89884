/* The guest's standard streams, and host pipes that it opens. Whether the host's end is a file, a
 * pipe or a terminal, and how fast it is served, must not change what the guest executes. */
#include "common/guest/linux/file.h"

#include <unistd.h>

/* Whether to try a failed transfer again, after waiting if the descriptor does not block. */
static bool retry(int host, short event)
{
    if (errno != EAGAIN)
        return errno == EINTR;
    poll(&(struct pollfd){.fd = host, .events = event}, 1, -1);
    return true;
}

static int64_t stream_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    bool *ended = file->state;
    size_t done = 0;
    while (done < size && !*ended) {
        ssize_t got = read(file->host, (char *)bytes + done, size - done);
        if (got < 0 && !retry(file->host, POLLIN))
            fail_errno(file->process->name, "cannot read the program's input");
        *ended = got == 0;
        done += got > 0 ? (size_t)got : 0;
    }
    return (int64_t)done;
}

static int64_t stream_write(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    for (size_t done = 0; done < size;) {
        ssize_t put = write(file->host, (const char *)bytes + done, size - done);
        if (put < 0 && !retry(file->host, POLLOUT))
            fail_errno(file->process->name, "cannot write the program's output");
        done += put > 0 ? (size_t)put : 0;
    }
    return (int64_t)size;
}

File *stream_adopt(Process *process, int host, unsigned flags)
{
    static const FileKind kind = {.read = stream_read, .write = stream_write};
    File *file = file_new(process, &kind, S_IFIFO | S_IRUSR | S_IWUSR, flags, NULL, sizeof(bool));
    file->host = host;
    return file;
}

static int copy_standard(int descriptor)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (copy < 0)
        fail_errno(NULL, "cannot give the program its standard streams");
    return copy;
}

static File *open_input(Process *process)
{
    int host = copy_standard(STDIN_FILENO);
    File *file = host_file_adopt(process, host, O_RDONLY, "standard input");
    if (file->kind->seekable)
        file->offset = (uint64_t)lseek(host, 0, SEEK_CUR);
    return file;
}

static int open_output(const char *path)
{
    /* Opening these by name would empty a log that they lead to. */
    if (!path || strcmp(path, "/dev/stderr") == 0)
        return copy_standard(STDERR_FILENO);
    if (strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0)
        return copy_standard(STDOUT_FILENO);
    /* Appending keeps the output of all the guests that share the file. */
    int host = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, DEFFILEMODE);
    if (host < 0)
        fail_errno(path, "cannot create the file for the program's output");
    return host;
}

void streams_open_standard(Process *process)
{
    descriptor_add(process, open_input(process), STDIN_FILENO, 0);
    descriptor_add(process,
                   stream_adopt(process, open_output(process->launch->stdout_path), O_WRONLY),
                   STDOUT_FILENO, 0);
    descriptor_add(process, stream_adopt(process, open_output(NULL), O_WRONLY), STDERR_FILENO, 0);
}
