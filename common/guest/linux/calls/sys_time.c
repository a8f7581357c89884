/* System calls that read clocks and sleep. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/linux/time/clock.h"

/* A negative clock number names the CPU clock of the thread or process ~(number >> 3). */
enum { CPU_CLOCK_OF_THREAD = 4, CPU_CLOCK_ID_SHIFT = 3 };

static int64_t read_clock(const Call *call, int clock)
{
    const Scheduler *scheduler = &call->process->scheduler;
    if (!clock_exists(clock))
        return -EINVAL;
    if (clock == CLOCK_THREAD_CPUTIME_ID)
        return (int64_t)call->thread->cpu_time;
    if (clock < 0 && (clock & CPU_CLOCK_OF_THREAD)) {
        int id = ~clock >> CPU_CLOCK_ID_SHIFT;
        const Thread *thread = id ? scheduler_find_thread(scheduler, id) : call->thread;
        return thread ? (int64_t)thread->cpu_time : -EINVAL;
    }
    return (int64_t)(clock_counts_cpu(clock) ? scheduler->cpu_time
                                             : clock_origin(clock) + scheduler->now);
}

static int64_t sys_clock_gettime(Call *call)
{
    int64_t now = read_clock(call, call_int(call, 0));
    if (now < 0)
        return now;
    GuestTime time = time_to_guest((uint64_t)now, TIMESPEC);
    return user_write(call->process, call->arg[1], &time, sizeof time);
}

static int64_t sys_clock_getres(Call *call)
{
    if (!clock_exists(call_int(call, 0)))
        return -EINVAL;
    return time_write_optional(call->process, call->arg[1], 1, TIMESPEC);
}

static int64_t sys_gettimeofday(Call *call)
{
    const int32_t greenwich[2] = {0};
    uint64_t now = GUEST_EPOCH + call->process->scheduler.now;
    if (time_write_optional(call->process, call->arg[0], now, TIMEVAL))
        return -EFAULT;
    return user_write_optional(call->process, call->arg[1], greenwich, sizeof greenwich);
}

static int64_t sys_times(Call *call)
{
    const Scheduler *scheduler = &call->process->scheduler;
    const uint64_t tick = NANOSECONDS / TICKS_PER_SECOND;
    const uint64_t times[4] = {(scheduler->cpu_time - scheduler->system_time) / tick,
                               scheduler->system_time / tick};
    if (user_write_optional(call->process, call->arg[0], times, sizeof times))
        return -EFAULT;
    return (int64_t)(scheduler->now / tick);
}

static int64_t sleep_out(Call *call, uint64_t remainder_address)
{
    int64_t result = call_wait(call, WAIT_SIGNAL);
    uint64_t remainder = time_until(call->deadline, call->process->scheduler.now);
    if (result == -EINTR &&
        time_write_optional(call->process, remainder_address, remainder, TIMESPEC))
        return -EFAULT;
    return result == -ETIMEDOUT ? 0 : result;
}

static int64_t sys_nanosleep(Call *call)
{
    int error = call->arg[0] ? clock_set_timeout(call, call->arg[0]) : -EFAULT;
    return error ? error : sleep_out(call, call->arg[1]);
}

static int64_t sys_clock_nanosleep(Call *call)
{
    int clock = call_int(call, 0);
    bool absolute = call->arg[1] & TIMER_ABSTIME;
    if (!clock_exists(clock) || clock_counts_cpu(clock))
        return -EINVAL;
    if (!call->arg[2])
        return -EFAULT;
    int error = absolute ? clock_set_deadline(call, call->arg[2], clock)
                         : clock_set_timeout(call, call->arg[2]);
    return error ? error : sleep_out(call, absolute ? 0 : call->arg[3]);
}

const Syscall time_calls[] = {
    {101, 0, "nanosleep", sys_nanosleep},
    {113, 0, "clock_gettime", sys_clock_gettime},
    {114, 0, "clock_getres", sys_clock_getres},
    {115, 0, "clock_nanosleep", sys_clock_nanosleep},
    {153, 0, "times", sys_times},
    {169, 0, "gettimeofday", sys_gettimeofday},
    {0},
};
