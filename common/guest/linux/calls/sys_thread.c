/* System calls that start, end, name and schedule threads. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/calls/futex.h"
#include "common/guest/linux/memory/mappings.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/source/roi.h"

#include <linux/membarrier.h>
#include <sched.h>
#include <sys/prctl.h>

enum { GUEST_PR_SET_VMA = 0x53564d41, HIGHEST_REAL_TIME_PRIORITY = 99 };

typedef struct {
    uint64_t flags, pidfd, child_id_address, parent_id_address, exit_signal, stack, stack_size, tls;
} CloneArguments;

static int64_t start_thread(Call *call, const CloneArguments *clone)
{
    Process *process = call->process;
    if (!(clone->flags & CLONE_THREAD) || !(clone->flags & CLONE_VM))
        return call_refuse_program(call, "fork");
    if (process->scheduler.threads.count >= MAX_THREADS)
        return -EAGAIN;
    Thread *thread = scheduler_add_thread(&process->scheduler);
    thread->hart = call->thread->hart;
    thread->signal_mask = call->thread->signal_mask;
    memcpy(thread->name, call->thread->name, sizeof thread->name);
    hart_set(&thread->hart, process->abi->call_arguments, 0);
    if (clone->stack)
        hart_set(&thread->hart, process->abi->stack_pointer, clone->stack + clone->stack_size);
    if (clone->flags & CLONE_SETTLS)
        hart_set(&thread->hart, process->abi->thread_pointer, clone->tls);
    if (clone->flags & CLONE_CHILD_CLEARTID)
        thread->clear_id_address = clone->child_id_address;
    if (clone->flags & CLONE_PARENT_SETTID)
        user_write(process, clone->parent_id_address, &thread->id, sizeof thread->id);
    if (clone->flags & CLONE_CHILD_SETTID)
        user_write(process, clone->child_id_address, &thread->id, sizeof thread->id);
    return thread->id;
}

static int64_t sys_clone(Call *call)
{
    return start_thread(call, &(CloneArguments){.flags = call->arg[0],
                                                .stack = call->arg[1],
                                                .parent_id_address = call->arg[2],
                                                .tls = call->arg[3],
                                                .child_id_address = call->arg[4]});
}

static int64_t sys_clone3(Call *call)
{
    CloneArguments clone;
    if (call->arg[1] < sizeof clone)
        return -EINVAL;
    if (user_read(call->process, call->arg[0], &clone, sizeof clone))
        return -EFAULT;
    return start_thread(call, &clone);
}

static int64_t sys_exit_group(Call *call)
{
    mappings_sync(call->process, 0, SPACE_BYTES);
    call->process->exited = true;
    call->process->exit_status = (uint8_t)call->arg[0];
    return 0;
}

static int64_t sys_exit(Call *call)
{
    if (call->process->scheduler.threads.count == 1)
        return sys_exit_group(call);
    call->thread->exited = true;
    futex_thread_exits(call->process, call->thread);
    signal_review(call->process);
    return 0;
}

static int64_t sys_set_tid_address(Call *call)
{
    call->thread->clear_id_address = call->arg[0];
    return call->thread->id;
}

static int64_t sys_gettid(Call *call)
{
    return call->thread->id;
}

static unsigned core_number(const Call *call)
{
    unsigned core = 0;
    while (call->process->scheduler.cores[core].thread != call->thread)
        core++;
    return core;
}

static int64_t sys_sched_yield(Call *call)
{
    call->process->scheduler.cores[core_number(call)].slice = 0;
    return 0;
}

static int64_t sys_getcpu(Call *call)
{
    uint32_t core = core_number(call), node = 0;
    if (user_write_optional(call->process, call->arg[0], &core, sizeof core))
        return -EFAULT;
    return user_write_optional(call->process, call->arg[1], &node, sizeof node);
}

static int64_t sys_sched_getaffinity(Call *call)
{
    uint64_t cores = UINT64_MAX >> (MAX_CORES - call->process->scheduler.core_count);
    if ((uint32_t)call->arg[1] < sizeof cores)
        return -EINVAL;
    return user_write(call->process, call->arg[2], &cores, sizeof cores) ? -EFAULT
                                                                         : (int64_t)sizeof cores;
}

static int64_t sys_sched_getparam(Call *call)
{
    const int32_t priority = 0;
    return user_write(call->process, call->arg[1], &priority, sizeof priority);
}

static int64_t sys_sched_get_priority_min(Call *call)
{
    return call_int(call, 0) == SCHED_FIFO || call_int(call, 0) == SCHED_RR;
}

static int64_t sys_sched_get_priority_max(Call *call)
{
    return sys_sched_get_priority_min(call) * HIGHEST_REAL_TIME_PRIORITY;
}

static int64_t sys_sched_rr_get_interval(Call *call)
{
    GuestTime slice = {0, SLICE_INSTRUCTIONS};
    return user_write(call->process, call->arg[1], &slice, sizeof slice);
}

/* Threads see each other's stores at once, so every barrier is already in force. */
static int64_t sys_membarrier(Call *call)
{
    const int commands = 2 * MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE - 1;
    return call_int(call, 0) == MEMBARRIER_CMD_QUERY ? commands : 0;
}

static int64_t mark_region(Call *call)
{
    if (launch_names_functions(call->process->launch))
        return -EINVAL;
    if (call->arg[1] == ROI_BEGIN)
        call->process->marker = PROCESS_ROI_BEGIN;
    else if (call->arg[1] == ROI_END)
        call->process->marker = PROCESS_ROI_END;
    return -EINVAL; /* as on Linux, so that the program cannot tell */
}

static int64_t sys_prctl(Call *call)
{
    char name[NAME_BYTES];
    switch (call_int(call, 0)) {
    case ROI_PRCTL: return mark_region(call);
    case PR_GET_NAME:
        return user_write(call->process, call->arg[1], call->thread->name, NAME_BYTES);
    case PR_SET_NAME:
        if (user_read_string(call->process, call->arg[1], name, sizeof name) == -EFAULT)
            return -EFAULT;
        strncpy(call->thread->name, name, NAME_BYTES);
        return 0;
    case PR_SET_PDEATHSIG:
    case PR_SET_DUMPABLE:
    case PR_SET_TIMERSLACK:
    case PR_SET_NO_NEW_PRIVS:
    case PR_SET_THP_DISABLE:
    case GUEST_PR_SET_VMA: return 0;
    default:
        return call->process->abi->own_prctl
                   ? call->process->abi->own_prctl(call_int(call, 0), call->arg[1])
                   : -EINVAL;
    }
}

const Syscall thread_calls[] = {
    {93, 0, "exit", sys_exit},
    {94, 0, "exit_group", sys_exit_group},
    {96, 0, "set_tid_address", sys_set_tid_address},
    {118, 0, "sched_setparam", syscall_succeed},
    {119, 0, "sched_setscheduler", syscall_succeed},
    {120, 0, "sched_getscheduler", syscall_succeed},
    {121, 0, "sched_getparam", sys_sched_getparam},
    {122, 0, "sched_setaffinity", syscall_succeed},
    {123, 0, "sched_getaffinity", sys_sched_getaffinity},
    {124, 0, "sched_yield", sys_sched_yield},
    {125, 0, "sched_get_priority_max", sys_sched_get_priority_max},
    {126, 0, "sched_get_priority_min", sys_sched_get_priority_min},
    {127, 0, "sched_rr_get_interval", sys_sched_rr_get_interval},
    {167, 0, "prctl", sys_prctl},
    {168, 0, "getcpu", sys_getcpu},
    {178, 0, "gettid", sys_gettid},
    {220, 0, "clone", sys_clone},
    {283, 0, "membarrier", sys_membarrier},
    {435, 0, "clone3", sys_clone3},
    {0},
};
