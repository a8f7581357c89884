#include "common/guest/linux/state/guest_time.h"

GuestTime time_to_guest(uint64_t nanoseconds, TimeUnit unit)
{
    return (GuestTime){(int64_t)(nanoseconds / NANOSECONDS),
                       (int64_t)(nanoseconds % NANOSECONDS / unit)};
}

int time_from_guest(GuestTime time, TimeUnit unit, uint64_t *nanoseconds)
{
    if (time.seconds < 0 || (uint64_t)time.fraction >= NANOSECONDS / unit)
        return -EINVAL;
    uint64_t seconds = (uint64_t)time.seconds;
    *nanoseconds = seconds < TIME_NEVER / NANOSECONDS
                       ? seconds * NANOSECONDS + (uint64_t)time.fraction * unit
                       : TIME_NEVER;
    return 0;
}
