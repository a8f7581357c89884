#include "common/guest/linux/threads/scheduler.h"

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

void scheduler_expire_waits(Scheduler *scheduler)
{
    if (scheduler->files_deadline <= scheduler->now) {
        scheduler->files_deadline = TIME_NEVER;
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

void scheduler_vacate_if_stopped(Scheduler *scheduler, Processor *core)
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
static Thread *dequeue_for(Scheduler *scheduler, const Processor *core)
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

void scheduler_take_turns(Scheduler *scheduler, Processor *core)
{
    if (core->thread && core->slice > 0)
        return;
    scheduler->preemptions += core->thread && scheduler->first_runnable;
    if (core->thread)
        enqueue(scheduler, core->thread);
    core->thread = dequeue_for(scheduler, core);
    core->slice = SLICE_INSTRUCTIONS;
}

void scheduler_charge(Scheduler *scheduler, Processor *core, uint64_t instructions)
{
    INVARIANT(core->thread && core->thread->wait == WAIT_NONE);
    scheduler->cpu_time += instructions;
    core->thread->cpu_time += instructions;
    /* A thread that has no rival runs without interruption. */
    if (scheduler->first_runnable)
        core->slice -= instructions;
}
