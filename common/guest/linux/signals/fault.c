#include "common/guest/linux/signals/fault.h"

#include "common/guest/linux/memory/mapping_list.h"
#include "common/guest/linux/signals/signals.h"

#define FAULT_AT "guest fault at pc 0x%" PRIx64 ": "

/* The mapping allows the access, so only the end of its file can have stopped it. */
static bool is_past_file(const Process *process, Stop stop)
{
    const Mapping *mapping = mappings_find(process, stop.detail);
    unsigned needed = stop.reason == STOP_STORE_FAULT   ? SPACE_WRITE
                      : stop.reason == STOP_FETCH_FAULT ? SPACE_EXECUTE
                                                        : ~0U;
    return mapping && mapping->file && (mapping->protection & needed);
}

/* NULL unless the access ran off the thread's stack, which one large frame may leave far behind. */
static char *describe_overflow(const Process *process, const Thread *thread, Stop stop)
{
    const uint64_t reach = 1 << 16, start = process->mappings.stack_start,
                   end = process->mappings.stack_end;
    uint64_t sp = hart_get(&thread->hart, process->abi->stack_pointer);
    bool near = stop.detail + reach - sp < 2 * reach && stop.detail < end;
    bool lost = !(space_protection(process->space, sp) & SPACE_WRITE) && sp <= stop.detail &&
                stop.detail < start;
    if (stop.reason == STOP_FETCH_FAULT || !(near || lost))
        return NULL;
    if (thread->id != GUEST_PID)
        return xasprintf(FAULT_AT
                         "thread %d overflows its stack; raise the size that the program gives its "
                         "threads, or the default size with an option such as --stack 256MiB",
                         thread->hart.pc, thread->id);
    return xasprintf(FAULT_AT "the program overflows its stack of %" PRIu64 " MiB; %s",
                     thread->hart.pc, (end - start) >> 20,
                     end - start < LARGEST_STACK_BYTES
                         ? "unless it recurses without end, give --stack unlimited"
                         : "check that its recursion ends");
}

static GuestSiginfo signal_for(const Process *process, uint64_t pc, Stop stop)
{
    switch (stop.reason) {
    case STOP_BREAKPOINT:
        return (GuestSiginfo){.signal = SIGTRAP, .code = TRAP_BRKPT, .address = pc};
    case STOP_ILLEGAL:
    case STOP_UNSUPPORTED:
        return (GuestSiginfo){.signal = SIGILL, .code = ILL_ILLOPC, .address = pc};
    case STOP_MISALIGNED:
        return (GuestSiginfo){.signal = SIGBUS, .code = BUS_ADRALN, .address = stop.detail};
    default:
        if (is_past_file(process, stop))
            return (GuestSiginfo){.signal = SIGBUS, .code = BUS_ADRERR, .address = stop.detail};
        return (GuestSiginfo){
            .signal = SIGSEGV,
            .code = space_protection(process->space, stop.detail) ? SEGV_ACCERR : SEGV_MAPERR,
            .address = stop.detail,
        };
    }
}

static char *describe_access(const Process *process, const Thread *thread, Stop stop)
{
    uint64_t pc = thread->hart.pc;
    if (is_past_file(process, stop))
        return xasprintf(FAULT_AT
                         "access past the end of the mapped file %s (bus error); check that file",
                         pc, mappings_find(process, stop.detail)->file->path);
    char *overflow = describe_overflow(process, thread, stop);
    if (overflow)
        return overflow;
    const char *access = stop.reason == STOP_LOAD_FAULT    ? "load from"
                         : stop.reason == STOP_STORE_FAULT ? "store to"
                                                           : "jump to";
    return xasprintf(FAULT_AT "%s %s address 0x%" PRIx64 " (segmentation fault); check the program "
                              "and its arguments",
                     pc, access,
                     space_protection(process->space, stop.detail) ? "protected" : "unmapped",
                     stop.detail);
}

static char *describe_unsupported(const Process *process, uint64_t pc, Stop stop)
{
    const char *kind, *extension;
    process->abi->name_unsupported((uint32_t)stop.detail, &kind, &extension);
    return xasprintf("%s instruction 0x%08" PRIx64 " at pc 0x%" PRIx64
                     ": the %s extension is not supported; %s",
                     kind, stop.detail, pc, extension, process->abi->build_advice);
}

static char *describe(const Process *process, const Thread *thread, Stop stop)
{
    uint64_t pc = thread->hart.pc;
    switch (stop.reason) {
    case STOP_BREAKPOINT:
        return xasprintf(FAULT_AT "breakpoint or trap instruction; check the program", pc);
    case STOP_ILLEGAL:
        return xasprintf(FAULT_AT "unknown or illegal instruction 0x%08" PRIx64 "; %s", pc,
                         stop.detail, process->abi->build_advice);
    case STOP_UNSUPPORTED: return describe_unsupported(process, pc, stop);
    case STOP_MISALIGNED:
        return xasprintf(FAULT_AT "jump or atomic access to misaligned address 0x%" PRIx64
                                  " (bus error); check the program",
                         pc, stop.detail);
    default: return describe_access(process, thread, stop);
    }
}

void signal_fault(Process *process, Thread *thread, Stop stop)
{
    Signals *signals = &process->signals;
    GuestSiginfo info = signal_for(process, thread->hart.pc, stop);
    free(signals->handled_fault_text);
    signals->handled_fault_text = describe(process, thread, stop);
    signals->handled_fault = info.signal;

    bool caught = signals->actions[info.signal].handler > GUEST_SIG_IGN &&
                  !(thread->signal_mask & signal_bit(info.signal));
    if (!caught || !signal_enter_handler(process, thread, &info))
        fail(process->name, "%s", signals->handled_fault_text);
    /* The handler may be a probe for the extension, or a runtime's report that hides the cause. */
    if (stop.reason == STOP_UNSUPPORTED && process_first_time(process, "vector"))
        warn(process->name, "the program caught a fault and went on: %s",
             signals->handled_fault_text);
}
