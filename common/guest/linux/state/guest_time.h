/* Times as the guest writes them, and as virtual nanoseconds. */
#ifndef PHASEKIT_LINUX_GUEST_TIME_H
#define PHASEKIT_LINUX_GUEST_TIME_H

#include "common/guest/linux/state/kernel.h"

/* The unit of a GuestTime's fraction, in nanoseconds. */
typedef enum { TIMESPEC = 1, TIMEVAL = 1000 } TimeUnit;

/* Timeouts that end after the guest's first century never do, so its clocks cannot overflow. */
static inline uint64_t time_add(uint64_t a, uint64_t b)
{
    const uint64_t century = NANOSECONDS * 3600 * 24 * 365 * 100;
    return a < century && b < century - a ? a + b : TIME_NEVER;
}

static inline uint64_t time_until(uint64_t moment, uint64_t now)
{
    return moment > now ? moment - now : 0;
}

GuestTime time_to_guest(uint64_t nanoseconds, TimeUnit unit);
int time_from_guest(GuestTime time, TimeUnit unit, uint64_t *nanoseconds);

#endif
