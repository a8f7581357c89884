/* Decides what a processor executes next, after serving timers, waiting calls and signals.
 *
 * When all threads wait, time jumps to the first moment that wakes one; if there is none, the tool
 * fails with a report of the deadlock. */
#ifndef PHASEKIT_LINUX_DISPATCH_H
#define PHASEKIT_LINUX_DISPATCH_H

#include "common/guest/linux/state/kernel.h"

/* Leaves on `core` a thread that is ready to execute, its signals delivered. Returns NULL if the
 * process has exited, or if only other cores have work. */
Thread *dispatch_thread(Process *process, Processor *core);
/* How many instructions that thread may execute before the next dispatch: at least one. */
uint64_t dispatch_budget(const Process *process, const Processor *core);

#endif
