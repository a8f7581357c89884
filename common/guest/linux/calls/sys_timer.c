/* System calls for interval timers and POSIX timers. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/linux/time/timers.h"

#include <sys/time.h>

enum { MAX_TIMERS = 1024 };

typedef struct {
    uint64_t value;
    int32_t signal, notify, thread;
} GuestSigevent;

static Timer *find_timer(const Timers *timers, int id)
{
    for (size_t i = 0; i < timers->count; i++)
        if (timers->items[i].id == id)
            return &timers->items[i];
    return NULL;
}

static Timer *add_timer(Timers *timers, int id, int clock, int signal)
{
    GROW(timers->items, timers->capacity, timers->count + 1);
    Timer *timer = &timers->items[timers->count++];
    *timer =
        (Timer){.countdown = {.clock = clock, .expiry = TIME_NEVER}, .id = id, .signal = signal};
    return timer;
}

static Timer *interval_timer(Call *call)
{
    static const int signals[] = {
        [ITIMER_REAL] = SIGALRM, [ITIMER_VIRTUAL] = SIGVTALRM, [ITIMER_PROF] = SIGPROF};
    int which = call_int(call, 0);
    if (which < ITIMER_REAL || which > ITIMER_PROF)
        return NULL;
    Timer *timer = find_timer(&call->process->timers, ~which);
    int clock = which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID;
    return timer ? timer : add_timer(&call->process->timers, ~which, clock, signals[which]);
}

static int64_t sys_getitimer(Call *call)
{
    const Timer *timer = interval_timer(call);
    return timer ? countdown_get(call->process, &timer->countdown, call->arg[1], TIMEVAL) : -EINVAL;
}

static int64_t sys_setitimer(Call *call)
{
    Timer *timer = interval_timer(call);
    if (!timer)
        return -EINVAL;
    return countdown_set(call->process, &timer->countdown, call->arg[1], call->arg[2], TIMEVAL,
                         false);
}

static int64_t sys_timer_create(Call *call)
{
    Process *process = call->process;
    int32_t id = 0;
    if (process->timers.count >= MAX_TIMERS)
        return -EAGAIN;
    while (find_timer(&process->timers, id))
        id++;
    GuestSigevent event = {.value = (uint64_t)id, .signal = SIGALRM};
    if (call->arg[1] && user_read(process, call->arg[1], &event, sizeof event))
        return -EFAULT;
    bool silent = event.notify == SIGEV_NONE, directed = event.notify == SIGEV_THREAD_ID;
    if (!clock_exists(call_int(call, 0)) ||
        (!silent && (event.signal < 1 || event.signal > GUEST_SIGNALS)) ||
        (directed && !scheduler_find_thread(&process->scheduler, event.thread)))
        return -EINVAL;
    if (user_write(process, call->arg[2], &id, sizeof id))
        return -EFAULT;
    Timer *timer = add_timer(&process->timers, id, call_int(call, 0), silent ? 0 : event.signal);
    timer->thread = directed ? event.thread : 0;
    timer->value = event.value;
    return 0;
}

static Timer *posix_timer(const Call *call)
{
    return call_int(call, 0) < 0 ? NULL : find_timer(&call->process->timers, call_int(call, 0));
}

static int64_t sys_timer_gettime(Call *call)
{
    const Timer *timer = posix_timer(call);
    return timer ? countdown_get(call->process, &timer->countdown, call->arg[1], TIMESPEC)
                 : -EINVAL;
}

static int64_t sys_timer_getoverrun(Call *call)
{
    const Timer *timer = posix_timer(call);
    return timer ? timer->overruns : -EINVAL;
}

static int64_t sys_timer_settime(Call *call)
{
    Timer *timer = posix_timer(call);
    if (!timer)
        return -EINVAL;
    return countdown_set(call->process, &timer->countdown, call->arg[2], call->arg[3], TIMESPEC,
                         call->arg[1] & TIMER_ABSTIME);
}

static int64_t sys_timer_delete(Call *call)
{
    Timers *timers = &call->process->timers;
    Timer *timer = posix_timer(call);
    if (!timer)
        return -EINVAL;
    *timer = timers->items[--timers->count];
    return 0;
}

const Syscall timer_calls[] = {
    {102, 0, "getitimer", sys_getitimer},
    {103, 0, "setitimer", sys_setitimer},
    {107, 0, "timer_create", sys_timer_create},
    {108, 0, "timer_gettime", sys_timer_gettime},
    {109, 0, "timer_getoverrun", sys_timer_getoverrun},
    {110, 0, "timer_settime", sys_timer_settime},
    {111, 0, "timer_delete", sys_timer_delete},
    {0},
};
