#include "common/guest/linux/time/timers.h"

#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/threads/scheduler.h"

static uint64_t countdown_now(const Process *process, const Countdown *countdown)
{
    return clock_counts_cpu(countdown->clock) ? process->scheduler.cpu_time
                                              : process->scheduler.now;
}

uint64_t countdown_collect(const Process *process, Countdown *countdown)
{
    uint64_t now = countdown_now(process, countdown), interval = countdown->interval;
    if (countdown->expiry > now)
        return 0;
    uint64_t late = now - countdown->expiry;
    countdown->expiry = interval ? time_add(now, interval - late % interval) : TIME_NEVER;
    return interval ? 1 + late / interval : 1;
}

void countdown_walk(StateWalk *walk, Countdown *countdown)
{
    WALK(walk, countdown->clock);
    WALK(walk, countdown->expiry);
    WALK(walk, countdown->interval);
    walk_require(walk, clock_exists(countdown->clock));
}

int countdown_get(Process *process, const Countdown *countdown, uint64_t address, TimeUnit unit)
{
    Countdown next = *countdown;
    countdown_collect(process, &next);
    uint64_t left = max_u64(next.expiry - countdown_now(process, countdown), unit);
    GuestTimerSetting setting = {time_to_guest(next.interval, unit),
                                 time_to_guest(next.expiry == TIME_NEVER ? 0 : left, unit)};
    return user_write(process, address, &setting, sizeof setting);
}

int countdown_set(Process *process, Countdown *countdown, uint64_t address, uint64_t old_address,
                  TimeUnit unit, bool absolute)
{
    GuestTimerSetting setting;
    uint64_t interval, value;
    if (user_read(process, address, &setting, sizeof setting))
        return -EFAULT;
    if (time_from_guest(setting.interval, unit, &interval) ||
        time_from_guest(setting.value, unit, &value))
        return -EINVAL;
    if (old_address && countdown_get(process, countdown, old_address, unit))
        return -EFAULT;
    countdown->interval = interval;
    if (value == 0)
        countdown->expiry = TIME_NEVER;
    else if (absolute)
        countdown->expiry = time_add(0, time_until(value, clock_origin(countdown->clock)));
    else
        countdown->expiry = time_add(countdown_now(process, countdown), value);
    return 0;
}

/* False if the timer signals nobody. */
static bool find_target(const Process *process, const Timer *timer, Thread **target)
{
    *target = timer->thread ? scheduler_find_thread(&process->scheduler, timer->thread) : NULL;
    return timer->signal && (*target || !timer->thread);
}

static void notify(Process *process, Timer *timer, uint64_t expirations)
{
    Thread *target;
    if (!find_target(process, timer, &target))
        return;
    /* A profiler's tick is for a thread that is using the CPU. */
    Thread *running = process->scheduler.cores[0].thread;
    if (!target && clock_counts_cpu(timer->countdown.clock) && running &&
        !(running->signal_mask & signal_bit(timer->signal)))
        target = running;
    if (timer->id < 0) {
        signal_post(process, target, &(GuestSiginfo){.signal = timer->signal, .code = SI_KERNEL});
        return;
    }
    GuestSiginfo *pending = signal_pending_from_timer(process, timer->id);
    uint64_t overruns = pending ? (uint64_t)pending->overruns + expirations : expirations - 1;
    timer->overruns = (int)min_u64(overruns, INT32_MAX);
    if (pending)
        pending->overruns = timer->overruns;
    else
        signal_post(process, target,
                    &(GuestSiginfo){.signal = timer->signal,
                                    .code = SI_TIMER,
                                    .timer = timer->id,
                                    .overruns = timer->overruns,
                                    .value = timer->value});
}

void timers_fire(Process *process)
{
    for (size_t i = 0; i < process->timers.count; i++) {
        Timer *timer = &process->timers.items[i];
        uint64_t expirations = countdown_collect(process, &timer->countdown);
        if (expirations)
            notify(process, timer, expirations);
    }
}

uint64_t timers_budget(const Process *process)
{
    uint64_t budget = TIME_NEVER;
    for (size_t i = 0; i < process->timers.count; i++) {
        const Countdown *countdown = &process->timers.items[i].countdown;
        budget = min_u64(budget, countdown->expiry - countdown_now(process, countdown));
    }
    return budget;
}

uint64_t timers_next_wakeup(const Process *process)
{
    uint64_t moment = TIME_NEVER;
    for (size_t i = 0; i < process->timers.count; i++) {
        const Timer *timer = &process->timers.items[i];
        Thread *target;
        if (!clock_counts_cpu(timer->countdown.clock) && find_target(process, timer, &target) &&
            signal_would_wake(process, target, timer->signal))
            moment = min_u64(moment, timer->countdown.expiry);
    }
    return moment;
}
