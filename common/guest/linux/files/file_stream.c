#include "common/guest/linux/files/file_stream.h"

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
