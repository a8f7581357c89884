#include "common/guest/linux/calls/call.h"

#include "common/guest/linux/signals/signals.h"

int64_t syscall_succeed(Call *call)
{
    (void)call;
    return 0;
}

int64_t call_wait(Call *call, Wait wait)
{
    Scheduler *scheduler = &call->process->scheduler;
    if (call->deadline <= scheduler->now)
        return -ETIMEDOUT;
    if (signal_next(call->process, call->thread))
        return -EINTR;
    call->thread->wait = wait;
    scheduler->waits++;
    scheduler->next_deadline = min_u64(scheduler->next_deadline, call->deadline);
    return CALL_WAITS;
}

int64_t call_refuse_program(const Call *call, const char *what)
{
    Process *process = call->process;
    if (!process->launch->no_children)
        fail(process->name,
             "%s at pc 0x%" PRIx64
             ": an emulated program cannot start another; name the one that does the work, or give "
             "--no-children to let the call fail and measure what this one does then",
             what, call->pc);
    if (process_first_time(process, what))
        warn(process->name,
             "%s at pc 0x%" PRIx64 " failed, so the work of the program that it would have started "
             "is missing; name the program that does the work",
             what, call->pc);
    return -ENOSYS;
}
