/* System calls that tell the guest who and where it is. Every answer is made up and constant. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"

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

/* Each of `count` ids must be the one that the guest has, or -1 to keep it. */
static int64_t keep_ids(const Call *call, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        if (call_int(call, i) != GUEST_USER && call_int(call, i) != -1)
            return -EPERM;
    return 0;
}

static int64_t sys_setreuid(Call *call)
{
    return keep_ids(call, 2);
}

static int64_t sys_setresuid(Call *call)
{
    return keep_ids(call, 3);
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
    enum { MACHINE = 4 };
    char names[UNAME_FIELDS][UNAME_FIELD_BYTES] = {"Linux",  "phasekit", "6.1.0",
                                                   "#1 SMP", "",         "(none)"};
    snprintf(names[MACHINE], sizeof names[MACHINE], "%s", call->process->abi->machine);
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
    {143, 0, "setregid", sys_setreuid},
    {144, 0, "setgid", sys_setuid},
    {145, 0, "setreuid", sys_setreuid},
    {146, 0, "setuid", sys_setuid},
    {147, 0, "setresuid", sys_setresuid},
    {148, 0, "getresuid", sys_getresuid},
    {149, 0, "setresgid", sys_setresuid},
    {150, 0, "getresgid", sys_getresuid},
    {151, 0, "setfsuid", sys_getuid},
    {152, 0, "setfsgid", sys_getuid},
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
