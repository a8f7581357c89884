/* System calls that send, block, catch and wait for signals. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/linux/time/clock.h"

enum { SET_BYTES = 8, SMALLEST_SIGNAL_STACK = 2048 };

/* Without a restorer, the guest's struct has the mask in that place. */
static int read_action(Process *process, uint64_t address, GuestSigaction *action)
{
    if (process->abi->has_restorer)
        return user_read(process, address, action, sizeof *action);
    int error = user_read(process, address, action, offsetof(GuestSigaction, mask));
    action->mask = action->restorer;
    return error;
}

static int write_action(Process *process, uint64_t address, GuestSigaction action)
{
    if (process->abi->has_restorer)
        return user_write_optional(process, address, &action, sizeof action);
    action.restorer = action.mask;
    return user_write_optional(process, address, &action, offsetof(GuestSigaction, mask));
}

static int64_t sys_rt_sigaction(Call *call)
{
    Process *process = call->process;
    int signal = call_int(call, 0);
    if (signal < 1 || signal > GUEST_SIGNALS || call->arg[3] != SET_BYTES)
        return -EINVAL;
    GuestSigaction old = process->signals.actions[signal], action = {0};
    if (call->arg[1]) {
        if (!signal_blockable(signal_bit(signal)))
            return -EINVAL;
        if (read_action(process, call->arg[1], &action))
            return -EFAULT;
        action.mask = signal_blockable(action.mask);
        process->signals.actions[signal] = action;
        signal_review(process);
    }
    return write_action(process, call->arg[2], old);
}

static int64_t sys_rt_sigprocmask(Call *call)
{
    uint64_t old = call->thread->signal_mask, set;
    if (call->arg[3] != SET_BYTES)
        return -EINVAL;
    if (call->arg[1]) {
        if (user_read(call->process, call->arg[1], &set, sizeof set))
            return -EFAULT;
        switch (call_int(call, 0)) {
        case SIG_BLOCK: set |= old; break;
        case SIG_UNBLOCK: set = old & ~set; break;
        case SIG_SETMASK: break;
        default: return -EINVAL;
        }
        call->thread->signal_mask = signal_blockable(set);
    }
    return user_write_optional(call->process, call->arg[2], &old, sizeof old);
}

static int64_t sys_rt_sigpending(Call *call)
{
    uint64_t set = signal_pending(call->process, call->thread);
    return user_write(call->process, call->arg[0], &set, sizeof set);
}

static int64_t sys_rt_sigsuspend(Call *call)
{
    int error = call->arg[0] ? signal_mask_for_call(call, call->arg[0], call->arg[1]) : -EFAULT;
    return error ? error : call_wait(call, WAIT_SIGNAL);
}

static int64_t sys_rt_sigtimedwait(Call *call)
{
    uint64_t set;
    if (user_read(call->process, call->arg[0], &set, sizeof set))
        return -EFAULT;
    int error = clock_set_timeout(call, call->arg[2]);
    if (error)
        return error;
    call->awaited_signals = signal_blockable(set);
    GuestSiginfo info;
    if (signal_take(call->process, call->thread, call->awaited_signals, &info))
        return user_write_optional(call->process, call->arg[1], &info, sizeof info) ? -EFAULT
                                                                                    : info.signal;
    int64_t result = call_wait(call, WAIT_SIGNAL);
    return result == -ETIMEDOUT ? -EAGAIN : result;
}

static int64_t sys_rt_sigreturn(Call *call)
{
    signal_leave_handler(call->process, call->thread);
    return (int64_t)hart_get(&call->thread->hart, call->process->abi->call_arguments);
}

static int64_t sys_sigaltstack(Call *call)
{
    GuestStack old = signal_stack_state(call->process, call->thread), stack;
    if (call->arg[0]) {
        if (user_read(call->process, call->arg[0], &stack, sizeof stack))
            return -EFAULT;
        if (old.flags == SS_ONSTACK)
            return -EPERM;
        if (stack.flags > SS_DISABLE)
            return -EINVAL;
        if (stack.flags == SS_DISABLE)
            stack = (GuestStack){0};
        else if (stack.size < SMALLEST_SIGNAL_STACK)
            return -ENOMEM;
        call->thread->signal_stack = (GuestStack){.address = stack.address, .size = stack.size};
    }
    return user_write_optional(call->process, call->arg[1], &old, sizeof old);
}

/* `id` names a thread, or with 0 the process. The guest can reach no other process. */
static int64_t send_signal(Process *process, int pid, int id, GuestSiginfo info)
{
    Thread *target = scheduler_find_thread(&process->scheduler, id);
    if (info.signal < 0 || info.signal > GUEST_SIGNALS)
        return -EINVAL;
    if (pid != GUEST_PID || (id && !target))
        return -ESRCH;
    return info.signal ? signal_post(process, target, &info) : 0;
}

static int64_t sys_kill(Call *call)
{
    int pid = call_int(call, 0);
    return send_signal(call->process, pid == 0 || pid == -GUEST_PID ? GUEST_PID : pid, 0,
                       signal_from_self(call_int(call, 1), SI_USER));
}

static int64_t send_to_thread(Process *process, int pid, int id, int signal)
{
    return id > 0 ? send_signal(process, pid, id, signal_from_self(signal, SI_TKILL)) : -EINVAL;
}

static int64_t sys_tkill(Call *call)
{
    return send_to_thread(call->process, GUEST_PID, call_int(call, 0), call_int(call, 1));
}

static int64_t sys_tgkill(Call *call)
{
    return send_to_thread(call->process, call_int(call, 0), call_int(call, 1), call_int(call, 2));
}

static int64_t queue_signal(Call *call, int id, int signal, uint64_t address)
{
    GuestSiginfo info;
    if (user_read(call->process, address, &info, sizeof info))
        return -EFAULT;
    info.signal = signal;
    return send_signal(call->process, call_int(call, 0), id, info);
}

static int64_t sys_rt_sigqueueinfo(Call *call)
{
    return queue_signal(call, 0, call_int(call, 1), call->arg[2]);
}

static int64_t sys_rt_tgsigqueueinfo(Call *call)
{
    return queue_signal(call, call_int(call, 1), call_int(call, 2), call->arg[3]);
}

const Syscall signal_calls[] = {
    {129, 0, "kill", sys_kill},
    {130, 0, "tkill", sys_tkill},
    {131, 0, "tgkill", sys_tgkill},
    {132, 0, "sigaltstack", sys_sigaltstack},
    {133, 0, "rt_sigsuspend", sys_rt_sigsuspend},
    {134, 0, "rt_sigaction", sys_rt_sigaction},
    {135, 0, "rt_sigprocmask", sys_rt_sigprocmask},
    {136, 0, "rt_sigpending", sys_rt_sigpending},
    {137, 0, "rt_sigtimedwait", sys_rt_sigtimedwait},
    {138, 0, "rt_sigqueueinfo", sys_rt_sigqueueinfo},
    {139, SYSCALL_RAW_RESULT, "rt_sigreturn", sys_rt_sigreturn},
    {240, 0, "rt_tgsigqueueinfo", sys_rt_tgsigqueueinfo},
    {0},
};
