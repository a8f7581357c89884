/* System calls that always fail: those that would reach beyond the process, and optional ones
 * that libraries try and can do without. */
#include "common/guest/linux/syscall.h"

static int64_t refuse_exec(Call *call)
{
    process_warn_once(call->process, "exec",
                      "exec at pc 0x%" PRIx64 " fails with ENOSYS: only one program is run; name "
                      "the program that does the work",
                      call->pc);
    return -ENOSYS;
}

static int64_t refuse_socket(Call *call)
{
    process_warn_once(call->process, "socket",
                      "socket at pc 0x%" PRIx64 " fails with EAFNOSUPPORT: the guest has no "
                      "network; give it its input in files",
                      call->pc);
    return -EAFNOSUPPORT;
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
    {76, 0, "splice", absent},
    {95, 0, "waitid", no_child},
    {198, 0, "socket", refuse_socket},
    {199, 0, "socketpair", refuse_socket},
    {204, 0, "getsockname", not_a_socket},
    {205, 0, "getpeername", not_a_socket},
    {208, 0, "setsockopt", not_a_socket},
    {209, 0, "getsockopt", not_a_socket},
    {221, 0, "execve", refuse_exec},
    {235, 0, "mbind", absent},
    {236, 0, "get_mempolicy", absent},
    {237, 0, "set_mempolicy", absent},
    {258, 0, "riscv_hwprobe", absent},
    {260, 0, "wait4", no_child},
    {281, 0, "execveat", refuse_exec},
    {285, 0, "copy_file_range", absent},
    {293, 0, "rseq", absent},
    {425, 0, "io_uring_setup", absent},
    {434, 0, "pidfd_open", absent},
    {437, 0, "openat2", absent},
    {0},
};
