/* Signals: posting them, and entering and leaving their handlers.
 * A signal whose action is to end the process fails the tool when it is delivered. */
#ifndef PHASEKIT_LINUX_SIGNALS_H
#define PHASEKIT_LINUX_SIGNALS_H

#include "common/guest/linux/signals/signal_frame.h"

struct PendingSignal {
    int thread; /* 0 for any */
    GuestSiginfo info;
};

/* What a signal that the process sends to itself carries. */
GuestSiginfo signal_from_self(int signal, int code);
/* To one thread, or with NULL to whichever can take it. */
int signal_post(Process *process, Thread *target, const GuestSiginfo *info);
/* Whether posting it now would end a wait. */
bool signal_would_wake(const Process *process, const Thread *target, int signal);
/* Finds new takers for pending signals, and drops those now ignored. */
void signal_review(Process *process);

/* The set that is pending for the thread, blocked or not. */
uint64_t signal_pending(const Process *process, const Thread *thread);
/* The pending signal of a timer, or NULL. */
GuestSiginfo *signal_pending_from_timer(const Process *process, int timer);
/* Removes the first pending signal of `set`; false if there is none. */
bool signal_take(Process *process, const Thread *thread, uint64_t set, GuestSiginfo *info);
/* The signal that the thread would act on next, or 0. */
int signal_next(const Process *process, const Thread *thread);
/* Acts on all that are pending and not blocked. */
void signal_deliver(Process *process, Thread *thread);

/* Blocks the set at guest `address`, unless that is 0, for the duration of a system call. */
int signal_mask_for_call(Call *call, uint64_t address, uint64_t size);
void signal_restore_mask(Thread *thread);

#endif
