#include "common/guest/linux/calls/futex.h"

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/linux/time/clock.h"

#include <linux/futex.h>

/* Wakes up to `count` waiters on `address` whose bits overlap `bits`. */
static int64_t wake(Scheduler *scheduler, uint64_t address, int64_t count, uint32_t bits)
{
    Threads *queue = &scheduler->futex_queue;
    int64_t woken = 0;
    size_t kept = 0;
    for (size_t i = 0; i < queue->count; i++) {
        Thread *thread = queue->items[i];
        if (woken < count && thread->call.futex == address && (thread->call.futex_bits & bits)) {
            thread->call.futex = 0;
            scheduler_wake(scheduler, thread);
            woken++;
        } else {
            queue->items[kept++] = thread;
        }
    }
    queue->count = kept;
    return woken;
}

static int64_t wait_in_queue(Call *call, uint32_t bits)
{
    Threads *queue = &call->process->scheduler.futex_queue;
    if (!call->futex) {
        call->futex = call->arg[0];
        call->futex_bits = bits;
        threads_append(queue, call->thread);
    }
    int64_t result = call_wait(call, WAIT_FUTEX);
    if (result != CALL_WAITS)
        threads_remove(queue, call->thread);
    return result;
}

static int64_t futex_wait(Call *call, uint32_t bits)
{
    uint32_t word;
    if (call->resumed)
        return call->futex ? wait_in_queue(call, bits) : 0;
    if (!bits)
        return -EINVAL;
    if (user_read(call->process, call->arg[0], &word, sizeof word))
        return -EFAULT;
    return word == (uint32_t)call->arg[2] ? wait_in_queue(call, bits) : -EAGAIN;
}

static int64_t futex_requeue(Call *call, bool compare)
{
    Scheduler *scheduler = &call->process->scheduler;
    uint32_t word;
    if (call_int(call, 2) < 0 || call_int(call, 3) < 0)
        return -EINVAL;
    if (!call->arg[4] || user_read(call->process, call->arg[0], &word, sizeof word))
        return -EFAULT;
    if (compare && word != (uint32_t)call->arg[5])
        return -EAGAIN;
    int64_t woken = wake(scheduler, call->arg[0], call_int(call, 2), FUTEX_BITSET_MATCH_ANY);
    int moved = 0;
    for (size_t i = 0; i < scheduler->futex_queue.count && moved < call_int(call, 3); i++) {
        Call *waiter = &scheduler->futex_queue.items[i]->call;
        if (waiter->futex == call->arg[0]) {
            waiter->futex = call->arg[4];
            moved++;
        }
    }
    return woken + moved;
}

static int32_t signed_12_bits(uint32_t field)
{
    return (int32_t)((field & 0xfff) ^ 0x800) - 0x800;
}

static int64_t futex_wake_op(Call *call)
{
    uint32_t code = (uint32_t)call->arg[5], old;
    unsigned operation = code >> 28 & 7, comparison = code >> 24 & 15;
    uint32_t operand = (uint32_t)signed_12_bits(code >> 12);
    if (code >> 28 & FUTEX_OP_OPARG_SHIFT)
        operand = 1u << operand % 32;
    if (operation > FUTEX_OP_XOR || comparison > FUTEX_OP_CMP_GE)
        return -ENOSYS;
    if (user_read(call->process, call->arg[4], &old, sizeof old))
        return -EFAULT;
    const uint32_t results[] = {operand, old + operand, old | operand, old & ~operand,
                                old ^ operand};
    if (user_write(call->process, call->arg[4], &results[operation], sizeof old))
        return -EFAULT;

    int32_t left = (int32_t)old, right = signed_12_bits(code);
    const bool holds[] = {left == right, left != right,  (left < right),
                          left <= right, (left > right), left >= right};
    Scheduler *scheduler = &call->process->scheduler;
    int64_t woken = wake(scheduler, call->arg[0], call_int(call, 2), FUTEX_BITSET_MATCH_ANY);
    if (holds[comparison])
        woken += wake(scheduler, call->arg[4], call_int(call, 3), FUTEX_BITSET_MATCH_ANY);
    return woken;
}

/* There are no priorities to inherit, so this is a plain lock whose word holds its owner. */
static int64_t futex_lock(Call *call, bool may_wait)
{
    Process *process = call->process;
    uint32_t word, id = (uint32_t)call->thread->id;
    if (call->futex)
        return wait_in_queue(call, FUTEX_BITSET_MATCH_ANY);
    if (user_read(process, call->arg[0], &word, sizeof word))
        return -EFAULT;
    uint32_t owner = word & FUTEX_TID_MASK;
    if (owner == id)
        return -EDEADLK;
    if (owner && !may_wait)
        return -EAGAIN;
    /* A thread that has waited cannot know that it was the last, so it keeps the mark. */
    word |= (owner ? 0 : id) | (owner || call->resumed ? FUTEX_WAITERS : 0);
    if (user_write(process, call->arg[0], &word, sizeof word))
        return -EFAULT;
    return owner ? wait_in_queue(call, FUTEX_BITSET_MATCH_ANY) : 0;
}

/* Replaces the word of a lock that `thread` holds, keeping the bits of `keep`, and wakes one. */
static int release_lock(Process *process, const Thread *thread, uint64_t address, uint32_t keep,
                        uint32_t add)
{
    uint32_t word;
    if (user_read(process, address, &word, sizeof word))
        return -EFAULT;
    if ((word & FUTEX_TID_MASK) != (uint32_t)thread->id)
        return -EPERM;
    word = (word & keep) | add;
    wake(&process->scheduler, address, 1, FUTEX_BITSET_MATCH_ANY);
    return user_write(process, address, &word, sizeof word);
}

static int set_futex_deadline(Call *call, int command)
{
    bool calendar = command == FUTEX_LOCK_PI || (call->arg[1] & FUTEX_CLOCK_REALTIME);
    if (command == FUTEX_WAIT)
        return clock_set_timeout(call, call->arg[3]);
    if (command == FUTEX_WAIT_BITSET || command == FUTEX_LOCK_PI || command == FUTEX_LOCK_PI2)
        return clock_set_deadline(call, call->arg[3], calendar ? CLOCK_REALTIME : CLOCK_MONOTONIC);
    return 0;
}

static int64_t sys_futex(Call *call)
{
    Scheduler *scheduler = &call->process->scheduler;
    int command = call_int(call, 1) & FUTEX_CMD_MASK;
    int error = call->arg[0] % sizeof(uint32_t) ? -EINVAL : set_futex_deadline(call, command);
    if (error)
        return error;
    int count = call_int(call, 2) > 0 ? call_int(call, 2) : 1;
    switch (command) {
    case FUTEX_WAIT: return futex_wait(call, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAIT_BITSET: return futex_wait(call, (uint32_t)call->arg[5]);
    case FUTEX_WAKE: return wake(scheduler, call->arg[0], count, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAKE_BITSET: return wake(scheduler, call->arg[0], count, (uint32_t)call->arg[5]);
    case FUTEX_REQUEUE: return futex_requeue(call, false);
    case FUTEX_CMP_REQUEUE: return futex_requeue(call, true);
    case FUTEX_WAKE_OP: return futex_wake_op(call);
    case FUTEX_LOCK_PI:
    case FUTEX_LOCK_PI2: return futex_lock(call, true);
    case FUTEX_TRYLOCK_PI: return futex_lock(call, false);
    case FUTEX_UNLOCK_PI: return release_lock(call->process, call->thread, call->arg[0], 0, 0);
    default: return -ENOSYS;
    }
}

typedef struct {
    uint64_t first, word_offset, in_progress;
} GuestRobustList;

static void abandon_robust_locks(Process *process, const Thread *thread)
{
    const uint64_t pointer_bits = ~UINT64_C(1);
    GuestRobustList list;
    if (user_read(process, thread->robust_list, &list, sizeof list))
        return;
    uint64_t entry = list.first & pointer_bits;
    for (unsigned i = 0; i < ROBUST_LIST_LIMIT && entry != thread->robust_list; i++) {
        release_lock(process, thread, entry + list.word_offset, FUTEX_WAITERS, FUTEX_OWNER_DIED);
        if (user_read(process, entry, &entry, sizeof entry))
            return;
        entry &= pointer_bits;
    }
}

void futex_thread_exits(Process *process, const Thread *thread)
{
    const uint32_t zero = 0;
    abandon_robust_locks(process, thread);
    if (user_write(process, thread->clear_id_address, &zero, sizeof zero) == 0)
        wake(&process->scheduler, thread->clear_id_address, 1, FUTEX_BITSET_MATCH_ANY);
}

static int64_t sys_set_robust_list(Call *call)
{
    if (call->arg[1] != sizeof(GuestRobustList))
        return -EINVAL;
    call->thread->robust_list = call->arg[0];
    return 0;
}

const Syscall futex_calls[] = {
    {98, SYSCALL_RESTARTS, "futex", sys_futex},
    {99, 0, "set_robust_list", sys_set_robust_list},
    {0},
};
