/* Futexes. Waiters wake in the order in which they came. */
#ifndef PHASEKIT_LINUX_FUTEX_H
#define PHASEKIT_LINUX_FUTEX_H

#include "common/guest/linux/state/kernel.h"

/* Marks the robust locks of an exiting thread as abandoned, and wakes whoever joins it. */
void futex_thread_exits(Process *process, const Thread *thread);

#endif
