#include "common/guest/linux/dispatch.h"

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/calls/syscall.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/linux/time/timers.h"

enum { DEADLOCK_THREADS_SHOWN = 8 };

static _Noreturn void report_deadlock(const Process *process)
{
    const Threads *threads = &process->scheduler.threads;
    Names waits = {0};
    for (size_t i = 0; i < min_u64(threads->count, DEADLOCK_THREADS_SHOWN); i++) {
        const Thread *thread = threads->items[i];
        names_take(&waits, xasprintf("thread %d in %s at pc 0x%" PRIx64, thread->id,
                                     thread->call.syscall->name, thread->call.pc));
    }
    fail(process->name,
         "deadlock: every thread waits and nothing can wake one (%s%s); check the program's locks, "
         "and that it needs no other process",
         names_join(&waits, ", "), threads->count > waits.count ? ", and more" : "");
}

static void sleep_until_a_thread_wakes(Process *process)
{
    Scheduler *scheduler = &process->scheduler;
    scheduler_expire_waits(scheduler);
    uint64_t moment = min_u64(scheduler->next_deadline, timers_next_wakeup(process));
    if (moment == TIME_NEVER)
        report_deadlock(process);
    INVARIANT(moment >= scheduler->now);
    scheduler->skipped += moment - scheduler->now;
    scheduler->now = moment;
}

static bool any_core_busy(const Scheduler *scheduler)
{
    for (unsigned i = 0; i < scheduler->core_count; i++)
        if (scheduler->cores[i].thread)
            return true;
    return false;
}

Thread *dispatch_thread(Process *process, Processor *core)
{
    Scheduler *scheduler = &process->scheduler;
    while (!process->exited) {
        if (scheduler->next_deadline <= scheduler->now)
            scheduler_expire_waits(scheduler);
        timers_fire(process);
        scheduler_take_turns(scheduler, core);

        Thread *thread = core->thread;
        if (thread && thread->call.syscall) {
            syscall_resume(thread);
            scheduler_vacate_if_stopped(scheduler, core);
        } else if (thread) {
            signal_deliver(process, thread);
            return thread;
        } else if (scheduler->first_runnable || any_core_busy(scheduler)) {
            break;
        } else {
            sleep_until_a_thread_wakes(process);
        }
    }
    return NULL;
}

uint64_t dispatch_budget(const Process *process, const Processor *core)
{
    const Scheduler *scheduler = &process->scheduler;
    uint64_t budget = min_u64(scheduler->next_deadline - scheduler->now, timers_budget(process));
    return scheduler->first_runnable ? min_u64(budget, core->slice) : budget;
}
