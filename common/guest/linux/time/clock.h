/* The guest's clocks, all in virtual nanoseconds. Sums of times saturate at TIME_NEVER. */
#ifndef PHASEKIT_LINUX_CLOCK_H
#define PHASEKIT_LINUX_CLOCK_H

#include "common/guest/linux/state/guest_time.h"

#include <time.h>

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
