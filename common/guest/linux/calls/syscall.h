/* The system-call table. Each sys_*.c file serves one subject and lists its own calls, so a new
 * call is a function and a row there. */
#ifndef PHASEKIT_LINUX_SYSCALL_H
#define PHASEKIT_LINUX_SYSCALL_H

#include "common/guest/linux/kernel.h"

/* What a handler returns when its thread must wait. No real result has this value. */
#define CALL_WAITS INT64_MIN

enum {
    SYSCALL_RESTARTS = 1,   /* after a signal handler with SA_RESTART */
    SYSCALL_RAW_RESULT = 2, /* the result is the guest's own data, whatever it looks like */
};

/* A row without a name ends a list. */
struct Syscall {
    unsigned number;
    unsigned flags;
    const char *name;
    int64_t (*run)(Call *call);
};

extern const Syscall descriptor_calls[], epoll_calls[], futex_calls[], identity_calls[], io_calls[],
    memory_calls[], metadata_calls[], path_calls[], pipe_calls[], poll_calls[], refused_calls[],
    resource_calls[], signal_calls[], thread_calls[], time_calls[], timer_calls[], event_calls[];

void syscall_index(Process *process);
/* Starts the call that the thread's registers describe. Afterwards the thread has its result, or
 * is waiting, or has exited. */
void syscall_begin(Process *process, Thread *thread);
/* Runs the call of a thread that has woken, with the same outcomes. */
void syscall_resume(Thread *thread);

/* The handler of calls that have nothing to do here. */
int64_t syscall_succeed(Call *call);

/* For a handler that cannot finish yet: -ETIMEDOUT if call->deadline has come, -EINTR if a signal
 * is due, and otherwise CALL_WAITS, which the handler returns. */
int64_t call_wait(Call *call, Wait wait);

/* An argument that C declares as an int. */
static inline int call_int(const Call *call, unsigned index)
{
    return (int)call->arg[index];
}

#endif
