/* The table of system calls, and the way of a call from registers to its result. */
#ifndef PHASEKIT_LINUX_SYSCALL_H
#define PHASEKIT_LINUX_SYSCALL_H

#include "common/guest/linux/state/kernel.h"

void syscall_index(Process *process);
/* Starts the call that the thread's registers describe. Afterwards the thread has its result, or
 * is waiting, or has exited. */
void syscall_begin(Process *process, Thread *thread);
/* Runs the call of a thread that has woken, with the same outcomes. */
void syscall_resume(Thread *thread);

#endif
