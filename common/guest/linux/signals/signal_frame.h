/* The frame on the guest's stack through which a signal handler is entered and left. */
#ifndef PHASEKIT_LINUX_SIGNAL_FRAME_H
#define PHASEKIT_LINUX_SIGNAL_FRAME_H

#include "common/guest/linux/state/kernel.h"

static inline uint64_t signal_bit(int signal)
{
    return UINT64_C(1) << (signal - 1);
}

static inline uint64_t signal_blockable(uint64_t set)
{
    return set & ~(signal_bit(SIGKILL) | signal_bit(SIGSTOP));
}

/* False if the stack cannot take the frame. */
bool signal_enter_handler(Process *process, Thread *thread, const GuestSiginfo *info);
void signal_leave_handler(Process *process, Thread *thread);
/* The thread's alternate stack, with the flags that sigaltstack() reports. */
GuestStack signal_stack_state(const Process *process, const Thread *thread);

#endif
