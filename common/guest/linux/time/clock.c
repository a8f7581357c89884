#include "common/guest/linux/time/clock.h"

#include "common/guest/linux/memory/usermem.h"

int time_write_optional(Process *process, uint64_t address, uint64_t nanoseconds, TimeUnit unit)
{
    GuestTime time = time_to_guest(nanoseconds, unit);
    return user_write_optional(process, address, &time, sizeof time);
}

bool clock_exists(int clock)
{
    return clock <= CLOCK_BOOTTIME_ALARM || clock == CLOCK_TAI;
}

bool clock_counts_cpu(int clock)
{
    return clock < 0 || clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID;
}

uint64_t clock_origin(int clock)
{
    bool calendar = clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
                    clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
    return calendar ? GUEST_EPOCH : 0;
}

/* The deadline is `start` plus what the guest's time exceeds `origin` by. */
static int set_deadline(Call *call, uint64_t address, uint64_t start, uint64_t origin)
{
    GuestTime time;
    uint64_t nanoseconds;
    if (!address || call->resumed)
        return 0;
    if (user_read(call->process, address, &time, sizeof time))
        return -EFAULT;
    if (time_from_guest(time, TIMESPEC, &nanoseconds))
        return -EINVAL;
    call->deadline = time_add(start, time_until(nanoseconds, origin));
    return 0;
}

int clock_set_timeout(Call *call, uint64_t address)
{
    return set_deadline(call, address, call->process->scheduler.now, 0);
}

int clock_set_deadline(Call *call, uint64_t address, int clock)
{
    return set_deadline(call, address, 0, clock_origin(clock));
}
