#include "common/guest/linux/syscall.h"

#include "common/guest/linux/signals.h"

#include <stdio.h>

static const Syscall *const subjects[] = {
    descriptor_calls, epoll_calls,    event_calls,  futex_calls, identity_calls, io_calls,
    memory_calls,     metadata_calls, path_calls,   pipe_calls,  poll_calls,     refused_calls,
    resource_calls,   signal_calls,   thread_calls, time_calls,  timer_calls,
};

void syscall_index(Process *process)
{
    for (size_t i = 0; i < COUNT_OF(subjects); i++)
        for (const Syscall *syscall = subjects[i]; syscall->name; syscall++)
            process->syscalls[syscall->number] = syscall;
}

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
    scheduler->next_deadline = min_u64(scheduler->next_deadline, call->deadline);
    return CALL_WAITS;
}

static bool restarts(const Call *call)
{
    int signal = signal_next(call->process, call->thread);
    return (call->syscall->flags & SYSCALL_RESTARTS) && call->deadline == NEVER &&
           (call->process->signals.actions[signal].flags & SA_RESTART);
}

static void finish(Call *call, int64_t result)
{
    Thread *thread = call->thread;
    bool raw = call->syscall->flags & SYSCALL_RAW_RESULT;
    if (!raw && result == -EFAULT)
        process_warn_once(call->process, "EFAULT",
                          "guest fault at pc 0x%" PRIx64
                          ": a bad address was passed to %s, which fails with EFAULT as on Linux",
                          call->pc, call->syscall->name);
    if (!raw && result == -EINTR && restarts(call))
        hart_jump(&thread->hart, call->pc);
    else
        thread->hart.x[REG_A0] = (uint64_t)result;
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
             (int64_t)thread->hart.x[REG_A7]);
    process_warn_once(process, subject,
                      "%s at pc 0x%" PRIx64 " fails with ENOSYS; check the program's output",
                      subject, thread->hart.pc - ECALL_BYTES);
    thread->hart.x[REG_A0] = (uint64_t)-ENOSYS;
}

void syscall_begin(Process *process, Thread *thread)
{
    uint64_t number = thread->hart.x[REG_A7];
    thread->hart.reserved_address = 0;
    if (number >= SYSCALL_NUMBERS || !process->syscalls[number]) {
        refuse_unknown(process, thread);
        return;
    }
    thread->call = (Call){.process = process,
                          .thread = thread,
                          .syscall = process->syscalls[number],
                          .pc = thread->hart.pc - ECALL_BYTES,
                          .deadline = NEVER};
    memcpy(thread->call.arg, &thread->hart.x[REG_A0], sizeof thread->call.arg);
    syscall_resume(thread);
}
