#include "common/guest/linux/loader/standard_streams.h"

#include "common/guest/linux/files/file_stream.h"
#include "common/guest/linux/paths/file_host.h"

#include <unistd.h>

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
