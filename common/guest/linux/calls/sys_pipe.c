/* Pipes between the guest's own threads. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"

#include <limits.h>

typedef struct {
    File *reader, *writer; /* NULL once closed; the last to close frees the pipe */
    size_t start, size;
    uint8_t bytes[PIPE_CAPACITY];
} Pipe;

static Pipe *pipe_of(const File *file)
{
    return *(Pipe **)file->state;
}

static int64_t pipe_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    Pipe *pipe = pipe_of(file);
    if (pipe->size == 0)
        return pipe->writer ? -EAGAIN : 0;
    size = min_u64(size, pipe->size);
    memcpy(bytes, pipe->bytes + pipe->start, size);
    pipe->start += size;
    pipe->size -= size;
    if (pipe->writer)
        file_changed(pipe->writer);
    return (int64_t)size;
}

static int64_t pipe_write(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    Pipe *pipe = pipe_of(file);
    size_t room = PIPE_CAPACITY - pipe->size;
    if (!pipe->reader)
        return -EPIPE;
    if (room == 0 || (size <= PIPE_BUF && size > room))
        return -EAGAIN;
    size = min_u64(size, room);
    if (pipe->start + size > room) {
        memmove(pipe->bytes, pipe->bytes + pipe->start, pipe->size);
        pipe->start = 0;
    }
    memcpy(pipe->bytes + pipe->start + pipe->size, bytes, size);
    pipe->size += size;
    file_changed(pipe->reader);
    return (int64_t)size;
}

static unsigned pipe_poll(File *file)
{
    const Pipe *pipe = pipe_of(file);
    if (file == pipe->reader)
        return (pipe->size ? POLLIN : 0) | (pipe->writer ? 0 : POLLHUP);
    return (PIPE_CAPACITY - pipe->size >= PIPE_BUF ? POLLOUT : 0) | (pipe->reader ? 0 : POLLERR);
}

static void pipe_release(File *file)
{
    Pipe *pipe = pipe_of(file);
    File *other = file == pipe->reader ? pipe->writer : pipe->reader;
    *(file == pipe->reader ? &pipe->reader : &pipe->writer) = NULL;
    if (other)
        file_changed(other);
    else
        free(pipe);
}

static size_t pipe_unread(const File *file)
{
    return pipe_of(file)->size;
}

/* Both ends hold the contents. The one that is loaded second joins the first. */
static void pipe_walk(StateWalk *walk, File *file)
{
    Pipe **pipe = file_walked_state(walk, file, sizeof(Pipe *));
    bool reads = file_readable(file), loading = walk->in;
    File *other = walk_file(walk, loading ? NULL : reads ? (*pipe)->writer : (*pipe)->reader);
    walk_require(walk, !other || (other != file && other->kind == file->kind));
    if (loading) {
        *pipe = other && other->state ? pipe_of(other) : xcalloc(1, sizeof(Pipe));
        File **end = reads ? &(*pipe)->reader : &(*pipe)->writer;
        walk_require(walk, !*end);
        *end = file;
    }
    WALK_UP_TO(walk, (*pipe)->size, PIPE_CAPACITY);
    walk_bytes(walk, (*pipe)->bytes + (*pipe)->start, (*pipe)->size);
}

const FileKind pipe_kind = {.read = pipe_read,
                            .write = pipe_write,
                            .poll = pipe_poll,
                            .release = pipe_release,
                            .unread = pipe_unread,
                            .walk = pipe_walk};

static File *open_end(Process *process, Pipe *pipe, unsigned flags)
{
    File *file =
        file_new(process, &pipe_kind, S_IFIFO | S_IRUSR | S_IWUSR, flags, NULL, sizeof(Pipe *));
    *(Pipe **)file->state = pipe;
    return file;
}

static int64_t sys_pipe2(Call *call)
{
    Process *process = call->process;
    unsigned flags = (unsigned)call->arg[1];
    if (flags & ~(unsigned)(O_CLOEXEC | O_NONBLOCK))
        return -EINVAL;
    Pipe *pipe = xcalloc(1, sizeof *pipe);
    File *reader = pipe->reader = open_end(process, pipe, flags | O_RDONLY);
    File *writer = pipe->writer = open_end(process, pipe, flags | O_WRONLY);
    int32_t ends[2];
    ends[0] = descriptor_add(process, reader, 0, flags);
    ends[1] = descriptor_add(process, writer, 0, flags);
    int error = ends[1] < 0 ? ends[1] : user_write(process, call->arg[0], ends, sizeof ends);
    if (error) {
        descriptor_close(process, ends[0]);
        descriptor_close(process, ends[1]);
    }
    return error;
}

const Syscall pipe_calls[] = {
    {59, 0, "pipe2", sys_pipe2},
    {0},
};
