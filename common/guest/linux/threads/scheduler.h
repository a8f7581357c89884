/* Threads on cores, in virtual time.
 *
 * Runnable threads take turns in first-come order. Every decision follows from instruction counts
 * and system calls, so asking again without running anything changes nothing. When all threads
 * wait, time jumps to the first moment that wakes one; if there is none, the tool fails with a
 * report of the deadlock. The scheduler owns the threads. */
#ifndef PHASEKIT_LINUX_SCHEDULER_H
#define PHASEKIT_LINUX_SCHEDULER_H

#include "common/guest/linux/kernel.h"

/* A runnable thread, zeroed but for its id. */
Thread *scheduler_add_thread(Scheduler *scheduler);
/* NULL if no living thread has that id. */
Thread *scheduler_find_thread(const Scheduler *scheduler, int id);
void scheduler_free(Scheduler *scheduler);

/* Makes a waiting thread run its system call again. Harmless for any other thread. */
void scheduler_wake(Scheduler *scheduler, Thread *thread);
void scheduler_wake_file_waiters(Scheduler *scheduler);

/* Leaves on `core` a thread that is ready to execute, its signals delivered. Returns NULL if the
 * process has exited, or if only other cores have work. */
Thread *scheduler_dispatch(Process *process, Core *core);
/* How many instructions that thread may execute before the next dispatch: at least one. */
uint64_t scheduler_budget(const Process *process, const Core *core);
/* Adds to the CPU clocks and uses up the slice. The caller advances `now`. */
void scheduler_charge(Scheduler *scheduler, Core *core, uint64_t instructions);

/* Frees the core if its thread has just begun to wait, or has exited. */
void scheduler_vacate_if_stopped(Scheduler *scheduler, Core *core);

void threads_append(Threads *threads, Thread *thread);
/* Keeps the order of the others. The thread need not be there. */
void threads_remove(Threads *threads, const Thread *thread);

#endif
