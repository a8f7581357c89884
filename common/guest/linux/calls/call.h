/* What the handlers of system calls share. Each sys_*.c file serves one subject and lists its own
 * calls, so a new call is a function and a row there. */
#ifndef PHASEKIT_LINUX_CALL_H
#define PHASEKIT_LINUX_CALL_H

#include "common/guest/linux/state/kernel.h"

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

extern const Syscall copy_calls[], descriptor_calls[], epoll_calls[], futex_calls[],
    identity_calls[], io_calls[], memory_calls[], metadata_calls[], path_calls[], pipe_calls[],
    poll_calls[], refused_calls[], resource_calls[], signal_calls[], thread_calls[], time_calls[],
    timer_calls[], event_calls[];

/* The handler of calls that have nothing to do here. */
int64_t syscall_succeed(Call *call);

/* For fork and exec. A run that lacks what another program would have done is not the user's run,
 * so this fails the tool, unless the Launch says to go on. */
int64_t call_refuse_program(const Call *call, const char *what);

/* For a handler that cannot finish yet: -ETIMEDOUT if call->deadline has come, -EINTR if a signal
 * is due, and otherwise CALL_WAITS, which the handler returns. */
int64_t call_wait(Call *call, Wait wait);

/* An argument that C declares as an int. */
static inline int call_int(const Call *call, unsigned index)
{
    return (int)call->arg[index];
}

#endif
