#include "common/guest/linux/signals/signal_frame.h"

#include "common/guest/linux/memory/usermem.h"

#include <stddef.h>

enum { STACK_ALIGNMENT = 16 };

static bool on_signal_stack(const Thread *thread, uint64_t address)
{
    return address - 1 - thread->signal_stack.address < thread->signal_stack.size;
}

GuestStack signal_stack_state(const Thread *thread)
{
    GuestStack stack = thread->signal_stack;
    if (!stack.size)
        stack.flags = SS_DISABLE;
    else if (on_signal_stack(thread, thread->hart.x[REG_SP]))
        stack.flags = SS_ONSTACK;
    return stack;
}

/* 0 if the frame would overflow the alternate stack. */
static uint64_t place_frame(const Thread *thread, const GuestSigaction *action)
{
    GuestStack stack = signal_stack_state(thread);
    uint64_t top = thread->hart.x[REG_SP];
    if ((action->flags & SA_ONSTACK) && stack.flags == 0)
        top = stack.address + stack.size;
    uint64_t frame = (top - sizeof(GuestSignalFrame)) & -(uint64_t)STACK_ALIGNMENT;
    return stack.flags == SS_ONSTACK && !on_signal_stack(thread, frame) ? 0 : frame;
}

bool signal_enter_handler(Process *process, Thread *thread, const GuestSiginfo *info)
{
    GuestSigaction *action = &process->signals.actions[info->signal];
    Hart *hart = &thread->hart;
    GuestSignalFrame frame = {
        .info = *info,
        .stack = signal_stack_state(thread),
        .mask = thread->mask_is_temporary ? thread->lasting_mask : thread->signal_mask,
        .fcsr = hart->fcsr,
    };
    memcpy(frame.x, hart->x, sizeof frame.x);
    memcpy(frame.f, hart->f, sizeof frame.f);
    frame.x[0] = hart->pc;
    uint64_t address = place_frame(thread, action);
    if (user_write(process, address, &frame, sizeof frame))
        return false;

    hart->x[REG_RA] = process->signals.trampoline;
    hart->x[REG_SP] = address;
    hart->x[REG_A0] = (uint64_t)info->signal;
    hart->x[REG_A1] = address + offsetof(GuestSignalFrame, info);
    hart->x[REG_A2] = address + offsetof(GuestSignalFrame, flags);
    hart_jump(hart, action->handler);

    thread->mask_is_temporary = false;
    thread->signal_mask |= action->mask;
    if (!(action->flags & SA_NODEFER))
        thread->signal_mask |= signal_bit(info->signal);
    if (action->flags & SA_RESETHAND)
        action->handler = GUEST_SIG_DFL;
    return true;
}

void signal_leave_handler(Process *process, Thread *thread)
{
    Hart *hart = &thread->hart;
    GuestSignalFrame frame;
    if (user_read(process, hart->x[REG_SP], &frame, sizeof frame))
        fail(process->name,
             "guest fault at pc 0x%" PRIx64 ": rt_sigreturn finds no signal frame at 0x%" PRIx64
             "; check the program",
             thread->call.pc, hart->x[REG_SP]);
    memcpy(hart->x, frame.x, sizeof hart->x);
    memcpy(hart->f, frame.f, sizeof hart->f);
    hart->x[REG_ZERO] = 0;
    hart->fcsr = frame.fcsr & FCSR_MASK;
    hart_jump(hart, frame.x[0]);
    thread->signal_mask = signal_blockable(frame.mask);
}
