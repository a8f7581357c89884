#include "common/guest/linux/calls/syscall.h"

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/signals/signals.h"

#include <stdio.h>

static const Syscall *const subjects[] = {
    copy_calls,    descriptor_calls, epoll_calls,    event_calls,  futex_calls, identity_calls,
    io_calls,      memory_calls,     metadata_calls, path_calls,   pipe_calls,  poll_calls,
    refused_calls, resource_calls,   signal_calls,   thread_calls, time_calls,  timer_calls,
};

static void index_calls(Process *process, const Syscall *calls)
{
    for (; calls && calls->name; calls++) {
        INVARIANT(calls->number < SYSCALL_NUMBERS && !process->syscalls[calls->number]);
        process->syscalls[calls->number] = calls;
    }
}

void syscall_index(Process *process)
{
    for (size_t i = 0; i < COUNT_OF(subjects); i++)
        index_calls(process, subjects[i]);
    index_calls(process, process->abi->own_calls);
}

static bool restarts(const Call *call)
{
    int signal = signal_next(call->process, call->thread);
    return (call->syscall->flags & SYSCALL_RESTARTS) && call->deadline == TIME_NEVER &&
           (call->process->signals.actions[signal].flags & SA_RESTART);
}

static void finish(Call *call, int64_t result)
{
    Thread *thread = call->thread;
    bool raw = call->syscall->flags & SYSCALL_RAW_RESULT;
    if (!raw && result == -EFAULT && process_first_time(call->process, "EFAULT"))
        inform("%s: guest fault at pc 0x%" PRIx64
               ": a bad address was passed to %s, which fails with EFAULT as on Linux",
               call->process->name, call->pc, call->syscall->name);
    if (!raw && result == -EINTR && restarts(call))
        hart_jump(&thread->hart, call->pc);
    else
        hart_set(&thread->hart, call->process->abi->call_arguments, (uint64_t)result);
    /* The signal that interrupted the call is delivered under the call's own mask. */
    if (result != -EINTR)
        signal_restore_mask(thread);
    call->syscall = NULL;
}

void syscall_resume(Thread *thread)
{
    Call *call = &thread->call;
    call->process->caller = thread;
    int64_t result = call->syscall->run(call);
    call->resumed = true;
    if (thread->wait == WAIT_NONE)
        finish(call, result);
}

static void refuse_unknown(Process *process, Thread *thread)
{
    char subject[48];
    snprintf(subject, sizeof subject, "unknown system call %" PRId64,
             (int64_t)hart_get(&thread->hart, process->abi->call_number));
    if (process_first_time(process, subject))
        warn(process->name,
             "%s at pc 0x%" PRIx64 " failed with ENOSYS, so the program may have done other work "
             "than on Linux; check its output",
             subject, thread->hart.pc - process->abi->call_bytes);
    hart_set(&thread->hart, process->abi->call_arguments, (uint64_t)-ENOSYS);
}

void syscall_begin(Process *process, Thread *thread)
{
    uint64_t number = hart_get(&thread->hart, process->abi->call_number);
    thread->hart.reserved_address = 0;
    if (number >= SYSCALL_NUMBERS || !process->syscalls[number]) {
        refuse_unknown(process, thread);
        return;
    }
    thread->call = (Call){.process = process,
                          .thread = thread,
                          .syscall = process->syscalls[number],
                          .pc = thread->hart.pc - process->abi->call_bytes,
                          .deadline = TIME_NEVER};
    memcpy(thread->call.arg, thread->hart.registers + process->abi->call_arguments,
           sizeof thread->call.arg);
    syscall_resume(thread);
}
