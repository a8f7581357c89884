#include "common/guest/linux/signals/signal_frame.h"

#include "common/base/invariant.h"
#include "common/guest/linux/memory/usermem.h"

enum { STACK_ALIGNMENT = 16 };

static bool on_signal_stack(const Thread *thread, uint64_t address)
{
    return address - 1 - thread->signal_stack.address < thread->signal_stack.size;
}

GuestStack signal_stack_state(const Process *process, const Thread *thread)
{
    GuestStack stack = thread->signal_stack;
    if (!stack.size)
        stack.flags = SS_DISABLE;
    else if (on_signal_stack(thread, hart_get(&thread->hart, process->abi->stack_pointer)))
        stack.flags = SS_ONSTACK;
    return stack;
}

/* 0 if the frame would overflow the alternate stack. */
static uint64_t place_frame(const Process *process, const Thread *thread,
                            const GuestSigaction *action, size_t bytes)
{
    GuestStack stack = signal_stack_state(process, thread);
    uint64_t top = hart_get(&thread->hart, process->abi->stack_pointer);
    if ((action->flags & SA_ONSTACK) && stack.flags == 0)
        top = stack.address + stack.size;
    uint64_t frame = (top - bytes) & -(uint64_t)STACK_ALIGNMENT;
    return stack.flags == SS_ONSTACK && !on_signal_stack(thread, frame) ? 0 : frame;
}

static size_t frame_bytes(const Process *process, const Thread *thread)
{
    size_t bytes = process->abi->frame_bytes(&thread->hart);
    INVARIANT(bytes <= SIGNAL_FRAME_MAX_BYTES);
    return bytes;
}

bool signal_enter_handler(Process *process, Thread *thread, const GuestSiginfo *info)
{
    GuestSigaction *action = &process->signals.actions[info->signal];
    const LinuxAbi *abi = process->abi;
    size_t bytes = frame_bytes(process, thread);
    bool restores = abi->has_restorer && action->flags & GUEST_SA_RESTORER;
    SignalEntry entry = {
        .info = info,
        .stack = signal_stack_state(process, thread),
        .mask = thread->mask_is_temporary ? thread->lasting_mask : thread->signal_mask,
        .frame = place_frame(process, thread, action, bytes),
        .handler = action->handler,
        .restorer = restores ? action->restorer : process->signals.trampoline,
    };
    if (!user_can_write(process, entry.frame, bytes))
        return false;
    uint8_t frame[SIGNAL_FRAME_MAX_BYTES];
    abi->enter_handler(&thread->hart, &entry, memset(frame, 0, bytes));
    user_write(process, entry.frame, frame, bytes);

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
    uint64_t address = hart_get(&thread->hart, process->abi->stack_pointer);
    /* The handler may have begun to use registers that its frame has no room for. */
    static const Hart blank;
    uint8_t frame[SIGNAL_FRAME_MAX_BYTES] = {0};
    size_t bytes = space_accessible(process->space, address, sizeof frame, SPACE_READ);
    if (bytes < process->abi->frame_bytes(&blank) || user_read(process, address, frame, bytes))
        fail(process->name,
             "guest fault at pc 0x%" PRIx64 ": rt_sigreturn finds no signal frame at 0x%" PRIx64
             "; check the program",
             thread->call.pc, address);
    thread->signal_mask = signal_blockable(process->abi->leave_handler(&thread->hart, frame));
}
