/* System calls that always fail: those that would reach beyond the process, and optional ones
 * that libraries try and can do without. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/paths/path.h"

#include <sys/socket.h>

/* A program that is not there could not have been started on Linux either. */
static int64_t sys_execve(Call *call)
{
    Path path;
    GuestStat stat;
    int error = path_from_guest(call->process, AT_FDCWD, call->arg[0], 0, &path);
    if (!error)
        error = path_stat(call->process, &path, &stat);
    return error ? error : call_refuse_program(call, "exec");
}

static int64_t sys_execveat(Call *call)
{
    return call_refuse_program(call, "exec");
}

static int64_t refuse_socket(Call *call)
{
    if (process_first_time(call->process, "socket"))
        warn(call->process->name,
             "socket at pc 0x%" PRIx64
             " failed, since an emulated program has no sockets; check its "
             "output, and give it its input in files",
             call->pc);
    return -EAFNOSUPPORT;
}

/* The C library tries a local socket for each name that it looks up, and does without. */
static int64_t sys_socket(Call *call)
{
    return call_int(call, 0) == AF_UNIX ? -EAFNOSUPPORT : refuse_socket(call);
}

static int64_t not_permitted(Call *call)
{
    (void)call;
    return -EPERM;
}

static int64_t not_a_socket(Call *call)
{
    (void)call;
    return -ENOTSOCK;
}

static int64_t no_child(Call *call)
{
    (void)call;
    return -ECHILD;
}

static int64_t not_supported(Call *call)
{
    (void)call;
    return -EOPNOTSUPP;
}

static int64_t absent(Call *call)
{
    (void)call;
    return -ENOSYS;
}

const Syscall refused_calls[] = {
    {5, 0, "setxattr", not_supported},
    {6, 0, "lsetxattr", not_supported},
    {7, 0, "fsetxattr", not_supported},
    {8, 0, "getxattr", not_supported},
    {9, 0, "lgetxattr", not_supported},
    {10, 0, "fgetxattr", not_supported},
    {11, 0, "listxattr", not_supported},
    {12, 0, "llistxattr", not_supported},
    {13, 0, "flistxattr", not_supported},
    {14, 0, "removexattr", not_supported},
    {15, 0, "lremovexattr", not_supported},
    {16, 0, "fremovexattr", not_supported},
    {39, 0, "umount2", not_permitted},
    {40, 0, "mount", not_permitted},
    {51, 0, "chroot", not_permitted},
    {95, 0, "waitid", no_child},
    {97, 0, "unshare", not_permitted},
    {112, 0, "clock_settime", not_permitted},
    {117, 0, "ptrace", not_permitted},
    {159, 0, "setgroups", not_permitted},
    {161, 0, "sethostname", not_permitted},
    {170, 0, "settimeofday", not_permitted},
    {198, 0, "socket", sys_socket},
    {199, 0, "socketpair", refuse_socket},
    {200, 0, "bind", not_a_socket},
    {201, 0, "listen", not_a_socket},
    {202, 0, "accept", not_a_socket},
    {203, 0, "connect", not_a_socket},
    {204, 0, "getsockname", not_a_socket},
    {205, 0, "getpeername", not_a_socket},
    {206, 0, "sendto", not_a_socket},
    {207, 0, "recvfrom", not_a_socket},
    {208, 0, "setsockopt", not_a_socket},
    {209, 0, "getsockopt", not_a_socket},
    {210, 0, "shutdown", not_a_socket},
    {211, 0, "sendmsg", not_a_socket},
    {212, 0, "recvmsg", not_a_socket},
    {221, 0, "execve", sys_execve},
    {235, 0, "mbind", absent},
    {236, 0, "get_mempolicy", absent},
    {237, 0, "set_mempolicy", absent},
    {260, 0, "wait4", no_child},
    {281, 0, "execveat", sys_execveat},
    {293, 0, "rseq", absent},
    {425, 0, "io_uring_setup", absent},
    {434, 0, "pidfd_open", absent},
    {437, 0, "openat2", absent},
    {0},
};
