#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/prctl.h>
#include <linux/seccomp.h>

#include "tools/valgrind-tool/log.h"

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define RETURN(action) BPF_STMT(BPF_RET | BPF_K, action)
#define ALLOW(call)                                                                                \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, __NR_##call, 0, 1), RETURN(SECCOMP_RET_ALLOW)

Bool sandbox_enter(void)
{
    static struct sock_filter rules[] = {
        LOAD(arch),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, AUDIT_ARCH_X86_64, 1, 0),
        RETURN(SECCOMP_RET_KILL_PROCESS),
        LOAD(nr),
        ALLOW(read),
        ALLOW(write),
        ALLOW(mmap),
        ALLOW(munmap),
        ALLOW(mprotect),
        ALLOW(madvise),
        ALLOW(exit_group),
        /* Valgrind's scheduler makes these. */
        ALLOW(gettid),
        ALLOW(getpid),
        ALLOW(rt_sigprocmask),
        ALLOW(rt_sigtimedwait),
        RETURN(SECCOMP_RET_ERRNO | VKI_EPERM),
    };
    struct sock_fprog filter = {COUNT_OF(rules), rules};
    return !sr_isError(VG_(do_syscall)(__NR_prctl, PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0, 0, 0, 0)) &&
           own_call(__NR_prctl, PR_SET_SECCOMP, SECCOMP_MODE_FILTER, (Addr)&filter, 0) == 0;
}
