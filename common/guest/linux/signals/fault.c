/* Instructions that cannot execute: the signal that Linux would send, and what to tell the user. */
#include "common/guest/linux/signals.h"

#define FAULT_AT "guest fault at pc 0x%" PRIx64 ": "
#define USE_MARCH "build the program with -march=rv64gc or -march=rv64gc_zba_zbb_zbs"

static GuestSiginfo signal_for(const Process *process, uint64_t pc, Stop stop)
{
    switch (stop.reason) {
    case STOP_EBREAK: return (GuestSiginfo){.signal = SIGTRAP, .code = TRAP_BRKPT, .address = pc};
    case STOP_ILLEGAL:
    case STOP_VECTOR: return (GuestSiginfo){.signal = SIGILL, .code = ILL_ILLOPC, .address = pc};
    case STOP_MISALIGNED:
        return (GuestSiginfo){.signal = SIGBUS, .code = BUS_ADRALN, .address = stop.detail};
    default:
        return (GuestSiginfo){
            .signal = SIGSEGV,
            .code = space_protection(process->space, stop.detail) ? SEGV_ACCERR : SEGV_MAPERR,
            .address = stop.detail,
        };
    }
}

static char *describe_access(const Process *process, uint64_t pc, Stop stop)
{
    const char *access = stop.reason == STOP_LOAD_FAULT    ? "load from"
                         : stop.reason == STOP_STORE_FAULT ? "store to"
                                                           : "jump to";
    return xasprintf(FAULT_AT "%s %s address 0x%" PRIx64 " (segmentation fault); check the program "
                              "and its arguments",
                     pc, access,
                     space_protection(process->space, stop.detail) ? "protected" : "unmapped",
                     stop.detail);
}

static char *describe(const Process *process, uint64_t pc, Stop stop)
{
    switch (stop.reason) {
    case STOP_EBREAK:
        return xasprintf(FAULT_AT "breakpoint or trap instruction; check the program", pc);
    case STOP_ILLEGAL:
        return xasprintf(FAULT_AT "unknown or illegal instruction 0x%08" PRIx64 "; " USE_MARCH, pc,
                         stop.detail);
    case STOP_VECTOR:
        return xasprintf("vector instruction 0x%08" PRIx64 " at pc 0x%" PRIx64
                         ": the V extension is not supported; " USE_MARCH,
                         stop.detail, pc);
    case STOP_MISALIGNED:
        return xasprintf(FAULT_AT "atomic access to misaligned address 0x%" PRIx64
                                  " (bus error); check the program",
                         pc, stop.detail);
    default: return describe_access(process, pc, stop);
    }
}

void signal_fault(Process *process, Thread *thread, Stop stop)
{
    Signals *signals = &process->signals;
    GuestSiginfo info = signal_for(process, thread->hart.pc, stop);
    free(signals->handled_fault_text);
    signals->handled_fault_text = describe(process, thread->hart.pc, stop);
    signals->handled_fault = info.signal;

    bool caught = signals->actions[info.signal].handler > GUEST_SIG_IGN &&
                  !(thread->signal_mask & signal_bit(info.signal));
    if (!caught || !signal_enter_handler(process, thread, &info))
        fail(process->name, "%s", signals->handled_fault_text);
    /* The handler may be a probe for the extension, or a runtime's report that hides the cause. */
    if (stop.reason == STOP_VECTOR)
        process_warn_once(process, "vector", "%s", signals->handled_fault_text);
}
