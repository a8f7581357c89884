/* System calls for resource limits and use. Only the limit on open files is enforced. */
#include "common/guest/linux/clock.h"
#include "common/guest/linux/syscall.h"
#include "common/guest/linux/usermem.h"

#include <sys/resource.h>

enum { NICE_ZERO = 20 }; /* as the system call encodes it */

typedef struct {
    GuestTime user, system;
    int64_t counters[14];
} GuestUsage;

typedef struct {
    uint64_t uptime, loads[3], total_ram, free_ram, other_memory[4], processes, high_memory[2],
        memory_unit;
} GuestSysinfo;

static int64_t exchange_limit(Process *process, uint32_t resource, uint64_t new_address,
                              uint64_t old_address)
{
    if (resource >= RESOURCE_LIMITS)
        return -EINVAL;
    GuestLimit old = process->limits[resource], limit = old;
    if (new_address && user_read(process, new_address, &limit, sizeof limit))
        return -EFAULT;
    if (limit.soft > limit.hard)
        return -EINVAL;
    if (limit.hard > old.hard)
        return -EPERM;
    process->limits[resource] = limit;
    return user_write_optional(process, old_address, &old, sizeof old);
}

static int64_t sys_getrlimit(Call *call)
{
    return exchange_limit(call->process, (uint32_t)call->arg[0], 0, call->arg[1]);
}

static int64_t sys_setrlimit(Call *call)
{
    return exchange_limit(call->process, (uint32_t)call->arg[0], call->arg[1], 0);
}

static int64_t sys_prlimit64(Call *call)
{
    if (call_int(call, 0) != 0 && call_int(call, 0) != GUEST_PID)
        return -ESRCH;
    return exchange_limit(call->process, (uint32_t)call->arg[1], call->arg[2], call->arg[3]);
}

static int64_t sys_getrusage(Call *call)
{
    GuestUsage usage = {0};
    switch (call_int(call, 0)) {
    case RUSAGE_SELF: usage.user = time_to_guest(call->process->scheduler.cpu_time, TIMEVAL); break;
    case RUSAGE_THREAD: usage.user = time_to_guest(call->thread->cpu_time, TIMEVAL); break;
    case RUSAGE_CHILDREN: break;
    default: return -EINVAL;
    }
    return user_write(call->process, call->arg[1], &usage, sizeof usage);
}

static int64_t sys_sysinfo(Call *call)
{
    GuestSysinfo info = {.uptime = call->process->scheduler.now / NANOSECONDS,
                         .total_ram = GUEST_RAM_BYTES,
                         .free_ram = GUEST_RAM_BYTES,
                         .processes = 1,
                         .memory_unit = 1};
    return user_write(call->process, call->arg[0], &info, sizeof info);
}

static int64_t sys_getpriority(Call *call)
{
    (void)call;
    return NICE_ZERO;
}

const Syscall resource_calls[] = {
    {140, 0, "setpriority", syscall_succeed}, {141, 0, "getpriority", sys_getpriority},
    {163, 0, "getrlimit", sys_getrlimit},     {164, 0, "setrlimit", sys_setrlimit},
    {165, 0, "getrusage", sys_getrusage},     {179, 0, "sysinfo", sys_sysinfo},
    {261, 0, "prlimit64", sys_prlimit64},     {0},
};
