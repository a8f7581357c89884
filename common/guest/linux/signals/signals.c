#include "common/guest/linux/signals/signals.h"

#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/threads/scheduler.h"

enum { MAX_PENDING_SIGNALS = 4096 };

GuestSiginfo signal_from_self(int signal, int code)
{
    return (GuestSiginfo){.signal = signal, .code = code, .pid = GUEST_PID, .user = GUEST_USER};
}

static bool is_ignored(const Process *process, int signal)
{
    uint64_t handler = process->signals.actions[signal].handler;
    if (handler != GUEST_SIG_DFL)
        return handler == GUEST_SIG_IGN;
    /* No other process could continue a stopped one, so it does not stop. */
    return (signal >= SIGCHLD && signal <= SIGURG) || signal == SIGWINCH;
}

static uint64_t awaited_by(const Thread *thread)
{
    return thread->call.syscall ? thread->call.awaited_signals : 0;
}

static bool accepts(const Process *process, const Thread *thread, int signal)
{
    uint64_t bit = signal_bit(signal);
    return !thread->exited && ((awaited_by(thread) & bit) ||
                               (!(thread->signal_mask & bit) && !is_ignored(process, signal)));
}

static Thread *find_taker(const Process *process, int target, int signal)
{
    const Threads *threads = &process->scheduler.threads;
    for (size_t i = 0; i < threads->count; i++) {
        Thread *thread = threads->items[i];
        if ((!target || thread->id == target) && accepts(process, thread, signal))
            return thread;
    }
    return NULL;
}

static bool is_for(const PendingSignal *pending, const Thread *thread)
{
    return !pending->thread || pending->thread == thread->id;
}

static bool is_pending(const Signals *signals, int target, int signal)
{
    for (size_t i = 0; i < signals->pending_count; i++)
        if (signals->pending[i].thread == target && signals->pending[i].info.signal == signal)
            return true;
    return false;
}

bool signal_would_wake(const Process *process, const Thread *target, int signal)
{
    int id = target ? target->id : 0;
    return find_taker(process, id, signal) ||
           (!is_ignored(process, signal) && !is_pending(&process->signals, id, signal));
}

int signal_post(Process *process, Thread *target, const GuestSiginfo *info)
{
    Signals *signals = &process->signals;
    int id = target ? target->id : 0;
    Thread *taker = find_taker(process, id, info->signal);
    /* As on Linux the first thread is preferred, and a running one must not get there before it. */
    if (taker)
        id = taker->id;
    const Thread *judge = target ? target : process->scheduler.threads.items[0];
    bool blocked = judge->signal_mask & signal_bit(info->signal);
    if (!taker && !blocked && is_ignored(process, info->signal))
        return 0;
    if (info->signal < GUEST_FIRST_QUEUED_SIGNAL) {
        if (is_pending(signals, id, info->signal))
            return 0;
    } else if (signals->pending_count >= MAX_PENDING_SIGNALS) {
        return -EAGAIN;
    }
    GROW(signals->pending, signals->pending_capacity, signals->pending_count + 1);
    signals->pending[signals->pending_count++] = (PendingSignal){id, *info};
    if (taker)
        scheduler_wake(&process->scheduler, taker);
    else
        scheduler_wake_file_waiters(&process->scheduler); /* for a signalfd */
    return 0;
}

void signal_review(Process *process)
{
    Signals *signals = &process->signals;
    size_t kept = 0;
    for (size_t i = 0; i < signals->pending_count; i++) {
        const PendingSignal *pending = &signals->pending[i];
        const Thread *target = scheduler_find_thread(&process->scheduler, pending->thread);
        if (signals->actions[pending->info.signal].handler == GUEST_SIG_IGN ||
            (pending->thread && (!target || target->exited)))
            continue;
        Thread *taker = find_taker(process, pending->thread, pending->info.signal);
        if (taker)
            scheduler_wake(&process->scheduler, taker);
        signals->pending[kept++] = *pending;
    }
    signals->pending_count = kept;
}

uint64_t signal_pending(const Process *process, const Thread *thread)
{
    uint64_t set = 0;
    for (size_t i = 0; i < process->signals.pending_count; i++)
        if (is_for(&process->signals.pending[i], thread))
            set |= signal_bit(process->signals.pending[i].info.signal);
    return set;
}

GuestSiginfo *signal_pending_from_timer(const Process *process, int timer)
{
    for (size_t i = 0; i < process->signals.pending_count; i++) {
        GuestSiginfo *info = &process->signals.pending[i].info;
        if (info->code == SI_TIMER && info->timer == timer)
            return info;
    }
    return NULL;
}

bool signal_take(Process *process, const Thread *thread, uint64_t set, GuestSiginfo *info)
{
    Signals *signals = &process->signals;
    int signal = __builtin_ffsll((long long)(signal_pending(process, thread) & set));
    for (size_t i = 0; i < signals->pending_count; i++) {
        PendingSignal *pending = &signals->pending[i];
        if (pending->info.signal == signal && is_for(pending, thread)) {
            *info = pending->info;
            memmove(pending, pending + 1, (--signals->pending_count - i) * sizeof *pending);
            return true;
        }
    }
    return false;
}

int signal_next(const Process *process, const Thread *thread)
{
    uint64_t due = signal_pending(process, thread) & ~thread->signal_mask;
    for (; due; due &= due - 1) {
        int signal = __builtin_ffsll((long long)due);
        if (!is_ignored(process, signal))
            return signal;
    }
    return 0;
}

static _Noreturn void report_fatal(const Process *process, const Thread *thread, int signal)
{
    const Signals *signals = &process->signals;
    /* Language runtimes catch a fault, print their own report and then raise it again. */
    if (signal == signals->handled_fault)
        fail(process->name, "%s", signals->handled_fault_text);
    fail(process->name,
         "the program was killed by signal %d (SIG%s) at pc 0x%" PRIx64 "; see its output", signal,
         sigabbrev_np(signal) ? sigabbrev_np(signal) : "RT", thread->hart.pc);
}

void signal_deliver(Process *process, Thread *thread)
{
    GuestSiginfo info;
    while (process->signals.pending_count > 0 &&
           signal_take(process, thread, ~thread->signal_mask, &info)) {
        if (is_ignored(process, info.signal))
            continue;
        if (process->signals.actions[info.signal].handler == GUEST_SIG_DFL)
            report_fatal(process, thread, info.signal);
        if (!signal_enter_handler(process, thread, &info))
            fail(process->name,
                 "guest fault at pc 0x%" PRIx64 ": the stack at 0x%" PRIx64
                 " has no room for the handler of signal %d; check the program",
                 thread->hart.pc, hart_get(&thread->hart, process->abi->stack_pointer),
                 info.signal);
    }
    signal_restore_mask(thread);
}

int signal_mask_for_call(Call *call, uint64_t address, uint64_t size)
{
    Thread *thread = call->thread;
    uint64_t mask;
    if (!address || call->resumed)
        return 0;
    if (size != sizeof mask)
        return -EINVAL;
    if (user_read(call->process, address, &mask, sizeof mask))
        return -EFAULT;
    thread->lasting_mask = thread->signal_mask;
    thread->mask_is_temporary = true;
    thread->signal_mask = signal_blockable(mask);
    return 0;
}

void signal_restore_mask(Thread *thread)
{
    if (thread->mask_is_temporary)
        thread->signal_mask = thread->lasting_mask;
    thread->mask_is_temporary = false;
}
