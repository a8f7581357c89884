#include "common/guest/linux/scheduler.h"

#include "common/guest/linux/signals.h"
#include "common/guest/linux/syscall.h"
#include "common/guest/linux/timers.h"

/* Long enough that switches cost little to run and record, short enough that a thread which spins
 * on another wastes little. */
enum { SLICE_INSTRUCTIONS = 50000 };
enum { DEADLOCK_THREADS_SHOWN = 8 };

void threads_append(Threads *threads, Thread *thread)
{
    GROW(threads->items, threads->capacity, threads->count + 1);
    threads->items[threads->count++] = thread;
}

void threads_remove(Threads *threads, const Thread *thread)
{
    size_t kept = 0;
    for (size_t i = 0; i < threads->count; i++)
        if (threads->items[i] != thread)
            threads->items[kept++] = threads->items[i];
    threads->count = kept;
}

static void enqueue(Scheduler *scheduler, Thread *thread)
{
    thread->next_runnable = NULL;
    if (scheduler->first_runnable)
        scheduler->last_runnable->next_runnable = thread;
    else
        scheduler->first_runnable = thread;
    scheduler->last_runnable = thread;
}

Thread *scheduler_add_thread(Scheduler *scheduler)
{
    Thread *thread = xcalloc(1, sizeof *thread);
    thread->id = GUEST_PID + (int)scheduler->threads_started++;
    threads_append(&scheduler->threads, thread);
    enqueue(scheduler, thread);
    return thread;
}

Thread *scheduler_find_thread(const Scheduler *scheduler, int id)
{
    for (size_t i = 0; i < scheduler->threads.count; i++)
        if (scheduler->threads.items[i]->id == id)
            return scheduler->threads.items[i];
    return NULL;
}

void scheduler_free(Scheduler *scheduler)
{
    for (size_t i = 0; i < scheduler->threads.count; i++)
        free(scheduler->threads.items[i]);
    free(scheduler->threads.items);
    free(scheduler->futex_queue.items);
}

void scheduler_wake(Scheduler *scheduler, Thread *thread)
{
    if (thread->wait == WAIT_NONE)
        return;
    thread->wait = WAIT_NONE;
    enqueue(scheduler, thread);
}

void scheduler_wake_file_waiters(Scheduler *scheduler)
{
    for (size_t i = 0; i < scheduler->threads.count; i++)
        if (scheduler->threads.items[i]->wait == WAIT_FILES)
            scheduler_wake(scheduler, scheduler->threads.items[i]);
}

/* Wakes the threads whose time has come, and finds the next such moment exactly. */
static void expire_waits(Scheduler *scheduler)
{
    if (scheduler->files_deadline <= scheduler->now) {
        scheduler->files_deadline = NEVER;
        scheduler_wake_file_waiters(scheduler);
    }
    scheduler->next_deadline = scheduler->files_deadline;
    for (size_t i = 0; i < scheduler->threads.count; i++) {
        Thread *thread = scheduler->threads.items[i];
        if (thread->wait == WAIT_NONE)
            continue;
        if (thread->call.deadline <= scheduler->now)
            scheduler_wake(scheduler, thread);
        else
            scheduler->next_deadline = min_u64(scheduler->next_deadline, thread->call.deadline);
    }
}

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
    expire_waits(scheduler);
    uint64_t moment = min_u64(scheduler->next_deadline, timers_next_wakeup(process));
    if (moment == NEVER)
        report_deadlock(process);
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

void scheduler_vacate_if_stopped(Scheduler *scheduler, Core *core)
{
    Thread *thread = core->thread;
    if (!thread || (thread->wait == WAIT_NONE && !thread->exited))
        return;
    core->thread = NULL;
    if (thread->exited) {
        threads_remove(&scheduler->threads, thread);
        free(thread);
    }
}

/* Leaves a thread whose last core is idle to that core, where its caches are warm. */
static Thread *dequeue_for(Scheduler *scheduler, const Core *core)
{
    Thread *before = NULL, *thread = scheduler->first_runnable;
    while (thread && thread->last_core && thread->last_core != core && !thread->last_core->thread) {
        before = thread;
        thread = thread->next_runnable;
    }
    if (!thread)
        return NULL;
    *(before ? &before->next_runnable : &scheduler->first_runnable) = thread->next_runnable;
    if (scheduler->last_runnable == thread)
        scheduler->last_runnable = before;
    thread->last_core = core;
    return thread;
}

static void take_turns(Scheduler *scheduler, Core *core)
{
    if (core->thread && core->slice > 0)
        return;
    if (core->thread)
        enqueue(scheduler, core->thread);
    core->thread = dequeue_for(scheduler, core);
    core->slice = SLICE_INSTRUCTIONS;
}

Thread *scheduler_dispatch(Process *process, Core *core)
{
    Scheduler *scheduler = &process->scheduler;
    while (!process->exited) {
        if (scheduler->next_deadline <= scheduler->now)
            expire_waits(scheduler);
        timers_fire(process);
        take_turns(scheduler, core);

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

uint64_t scheduler_budget(const Process *process, const Core *core)
{
    const Scheduler *scheduler = &process->scheduler;
    uint64_t budget = min_u64(scheduler->next_deadline - scheduler->now, timers_budget(process));
    return scheduler->first_runnable ? min_u64(budget, core->slice) : budget;
}

void scheduler_charge(Scheduler *scheduler, Core *core, uint64_t instructions)
{
    scheduler->cpu_time += instructions;
    core->thread->cpu_time += instructions;
    /* A thread that has no rival runs without interruption. */
    if (scheduler->first_runnable)
        core->slice -= instructions;
}
