/* System calls that tell the guest who and where it is. Every answer is made up and constant. */
#include "common/guest/linux/syscall.h"
#include "common/guest/linux/usermem.h"

enum { UNAME_FIELDS = 6, UNAME_FIELD_BYTES = 65, RANDOM_CHUNK_BYTES = 256 };
enum { RANDOM_MAX_BYTES = (1 << 25) - 1 };

static int64_t sys_getpid(Call *call)
{
    (void)call;
    return GUEST_PID;
}

static int64_t sys_getppid(Call *call)
{
    (void)call;
    return GUEST_PARENT_PID;
}

static int64_t sys_getuid(Call *call)
{
    (void)call;
    return GUEST_USER;
}

static int64_t sys_setuid(Call *call)
{
    return call_int(call, 0) == GUEST_USER ? 0 : -EPERM;
}

static int64_t sys_getresuid(Call *call)
{
    const uint32_t user = GUEST_USER;
    for (unsigned i = 0; i < 3; i++)
        if (user_write(call->process, call->arg[i], &user, sizeof user))
            return -EFAULT;
    return 0;
}

static int64_t sys_uname(Call *call)
{
    static const char names[UNAME_FIELDS][UNAME_FIELD_BYTES] = {"Linux",  "phasekit", "6.1.0",
                                                                "#1 SMP", "riscv64",  "(none)"};
    return user_write(call->process, call->arg[0], names, sizeof names);
}

static int64_t sys_getrandom(Call *call)
{
    uint64_t size = min_u64(call->arg[1], RANDOM_MAX_BYTES);
    if (!user_can_write(call->process, call->arg[0], size))
        return -EFAULT;
    for (uint64_t done = 0; done < size; done += RANDOM_CHUNK_BYTES) {
        uint8_t bytes[RANDOM_CHUNK_BYTES];
        size_t part = min_u64(size - done, sizeof bytes);
        process_random_bytes(call->process, bytes, part);
        user_write(call->process, call->arg[0] + done, bytes, part);
    }
    return (int64_t)size;
}

const Syscall identity_calls[] = {
    {92, 0, "personality", syscall_succeed},
    {144, 0, "setgid", sys_setuid},
    {146, 0, "setuid", sys_setuid},
    {148, 0, "getresuid", sys_getresuid},
    {150, 0, "getresgid", sys_getresuid},
    {154, 0, "setpgid", syscall_succeed},
    {155, 0, "getpgid", sys_getpid},
    {156, 0, "getsid", sys_getpid},
    {157, 0, "setsid", sys_getpid},
    {158, 0, "getgroups", syscall_succeed},
    {160, 0, "uname", sys_uname},
    {172, 0, "getpid", sys_getpid},
    {173, 0, "getppid", sys_getppid},
    {174, 0, "getuid", sys_getuid},
    {175, 0, "geteuid", sys_getuid},
    {176, 0, "getgid", sys_getuid},
    {177, 0, "getegid", sys_getuid},
    {278, 0, "getrandom", sys_getrandom},
    {0},
};
