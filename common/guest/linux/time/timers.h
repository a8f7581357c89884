/* Timers that send signals, and the countdown that they share with timer files. */
#ifndef PHASEKIT_LINUX_TIMERS_H
#define PHASEKIT_LINUX_TIMERS_H

#include "common/guest/linux/state/walk.h"
#include "common/guest/linux/time/clock.h"

typedef struct {
    int clock;
    uint64_t expiry; /* in the scheduler's `now` or `cpu_time`; TIME_NEVER when it is not set */
    uint64_t interval;
} Countdown;

/* How many times it has expired since the last call. */
uint64_t countdown_collect(const Process *process, Countdown *countdown);
/* These copy a guest's itimerspec or itimerval. `old_address` may be 0. */
int countdown_get(Process *process, const Countdown *countdown, uint64_t address, TimeUnit unit);
int countdown_set(Process *process, Countdown *countdown, uint64_t address, uint64_t old_address,
                  TimeUnit unit, bool absolute);
void countdown_walk(StateWalk *walk, Countdown *countdown);

struct Timer {
    Countdown countdown;
    int id;     /* negative for the three of setitimer() */
    int signal; /* 0 for none */
    int thread; /* 0 for any */
    uint64_t value;
    int overruns;
};

/* Posts the signal of each timer that has expired. */
void timers_fire(Process *process);
/* How many instructions may run before one expires. */
uint64_t timers_budget(const Process *process);
/* When a timer will next wake a thread, if none runs until then. */
uint64_t timers_next_wakeup(const Process *process);

#endif
