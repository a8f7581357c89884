/* System calls for resource limits and use. Only the limit on open files is enforced. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/mapping_list.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/time/clock.h"

#include <sys/resource.h>

enum { NICE_ZERO = 20 }; /* as the system call encodes it */

typedef struct {
    GuestTime user, system;
    uint64_t peak_kibibytes, unused[3], page_faults, other_events[7], waits, preemptions;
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
    const Scheduler *scheduler = &call->process->scheduler;
    int who = call_int(call, 0);
    GuestUsage usage = {0};
    if (who == RUSAGE_SELF || who == RUSAGE_THREAD) {
        uint64_t total = who == RUSAGE_SELF ? scheduler->cpu_time : call->thread->cpu_time;
        uint64_t system = who == RUSAGE_SELF ? scheduler->system_time : call->thread->system_time;
        uint64_t peak = mappings_peak_bytes(call->process);
        usage = (GuestUsage){time_to_guest(total - system, TIMEVAL),
                             time_to_guest(system, TIMEVAL),
                             .peak_kibibytes = peak >> 10,
                             .page_faults = peak / SPACE_PAGE_BYTES,
                             .waits = scheduler->waits,
                             .preemptions = scheduler->preemptions};
    } else if (who != RUSAGE_CHILDREN) {
        return -EINVAL;
    }
    return user_write(call->process, call->arg[1], &usage, sizeof usage);
}

static int64_t sys_sysinfo(Call *call)
{
    GuestSysinfo info = {.uptime = call->process->scheduler.now / NANOSECONDS + 1, /* rounded up */
                         .total_ram = GUEST_RAM_BYTES,
                         .free_ram = GUEST_RAM_BYTES,
                         .processes = 1,
                         .memory_unit = 1};
    return user_write(call->process, call->arg[0], &info, sizeof info);
}

static int64_t sys_getpriority(Call *call)
{
    return NICE_ZERO - call->process->niceness;
}

static int64_t sys_setpriority(Call *call)
{
    if (call_int(call, 2) < call->process->niceness)
        return -EACCES;
    call->process->niceness = (int)min_u64((uint64_t)call_int(call, 2), NICE_ZERO - 1);
    return 0;
}

const Syscall resource_calls[] = {
    {30, 0, "ioprio_set", syscall_succeed},   {31, 0, "ioprio_get", syscall_succeed},
    {140, 0, "setpriority", sys_setpriority}, {141, 0, "getpriority", sys_getpriority},
    {163, 0, "getrlimit", sys_getrlimit},     {164, 0, "setrlimit", sys_setrlimit},
    {165, 0, "getrusage", sys_getrusage},     {179, 0, "sysinfo", sys_sysinfo},
    {261, 0, "prlimit64", sys_prlimit64},     {0},
};
