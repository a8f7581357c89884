/* The guest's clocks, all in virtual nanoseconds. Sums of times saturate at NEVER. */
#ifndef PHASEKIT_LINUX_CLOCK_H
#define PHASEKIT_LINUX_CLOCK_H

#include "common/guest/linux/kernel.h"

#include <time.h>

/* The unit of a GuestTime's fraction, in nanoseconds. */
typedef enum { TIMESPEC = 1, TIMEVAL = 1000 } TimeUnit;

/* Timeouts that end after the guest's first century never do, so its clocks cannot overflow. */
static inline uint64_t time_add(uint64_t a, uint64_t b)
{
    const uint64_t century = NANOSECONDS * 3600 * 24 * 365 * 100;
    return a < century && b < century - a ? a + b : NEVER;
}

static inline uint64_t time_until(uint64_t moment, uint64_t now)
{
    return moment > now ? moment - now : 0;
}

GuestTime time_to_guest(uint64_t nanoseconds, TimeUnit unit);
int time_from_guest(GuestTime time, TimeUnit unit, uint64_t *nanoseconds);
int time_write_optional(Process *process, uint64_t address, uint64_t nanoseconds, TimeUnit unit);

bool clock_exists(int clock);
bool clock_counts_cpu(int clock);
/* What the clock showed when the process started. */
uint64_t clock_origin(int clock);

/* On a call's first run, these set its deadline from the timespec at guest `address`: a length of
 * time, or a moment on a clock. An address of 0 means no deadline. */
int clock_set_timeout(Call *call, uint64_t address);
int clock_set_deadline(Call *call, uint64_t address, int clock);

#endif
