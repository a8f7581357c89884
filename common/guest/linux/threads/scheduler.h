/* Threads on cores, in virtual time.
 *
 * Runnable threads take turns in first-come order. Every decision follows from instruction counts
 * and system calls, so asking again without running anything changes nothing. The scheduler owns
 * the threads. */
#ifndef PHASEKIT_LINUX_SCHEDULER_H
#define PHASEKIT_LINUX_SCHEDULER_H

#include "common/guest/linux/state/kernel.h"

/* Long enough that switches cost little to run and record, short enough that a thread which spins
 * on another wastes little. */
enum { SLICE_INSTRUCTIONS = 50000 };

/* A runnable thread, zeroed but for its id. */
Thread *scheduler_add_thread(Scheduler *scheduler);
/* NULL if no living thread has that id. */
Thread *scheduler_find_thread(const Scheduler *scheduler, int id);
void scheduler_free(Scheduler *scheduler);

/* Makes a waiting thread run its system call again. Harmless for any other thread. */
void scheduler_wake(Scheduler *scheduler, Thread *thread);
void scheduler_wake_file_waiters(Scheduler *scheduler);

/* Wakes the threads whose time has come, and finds the next such moment exactly. */
void scheduler_expire_waits(Scheduler *scheduler);
/* Gives the core to the next runnable thread, if it is idle or its slice is used up. */
void scheduler_take_turns(Scheduler *scheduler, Processor *core);
/* Adds to the CPU clocks and uses up the slice. The caller advances `now`. */
void scheduler_charge(Scheduler *scheduler, Processor *core, uint64_t instructions);

/* Frees the core if its thread has just begun to wait, or has exited. */
void scheduler_vacate_if_stopped(Scheduler *scheduler, Processor *core);

void threads_append(Threads *threads, Thread *thread);
/* Keeps the order of the others. The thread need not be there. */
void threads_remove(Threads *threads, const Thread *thread);

#endif
