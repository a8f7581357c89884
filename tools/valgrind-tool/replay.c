/* Follows the log. The program's system calls do nothing, and its threads take turns in one. */
#include "tools/valgrind-tool/log.h"

#define DAMAGED "its log is damaged"
#define STRAYED "it strayed from the recorded run"

ULong stop_rcx;
static LogEntry awaited; /* one of the three that run */
static Long awaited_at, reported_at;
static ULong expected; /* the check, or the value */
static Registers threads[MAX_THREADS];
static ULong thread, highest_thread;
static VG_MINIMAL_JMP_BUF(after_fault);
static Bool is_running;

static UChar packet[PACKET_BYTES];
static SizeT packet_at, packet_bytes;

void replay_fail(const HChar *how)
{
    channel_notice(NOTICE_REPLAY_FAILED, how);
    VG_(exit)(1);
}

static void ask_for_more(void)
{
    channel_send(MESSAGE_HUNGRY, NULL, 0);
    channel_flush();
}

/* The next packet is asked for at once, so that it is there when it is needed. */
static Bool has_more(void)
{
    if (packet_at == packet_bytes) {
        packet_at = 0;
        if ((packet_bytes = channel_receive(packet)))
            ask_for_more();
    }
    return packet_at < packet_bytes;
}

static ULong get_number(void)
{
    ULong number = 0;
    for (UInt shift = 0; shift < 64 && has_more(); shift += 7) {
        UChar byte = packet[packet_at++];
        number |= (ULong)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    replay_fail(DAMAGED);
}

static ULong get_below(ULong limit)
{
    ULong number = get_number();
    if (number >= limit)
        replay_fail(DAMAGED);
    return number;
}

static void get_memory(Addr start, SizeT bytes)
{
    for (SizeT part; bytes; start += part, bytes -= part, packet_at += part) {
        if (!has_more())
            replay_fail(DAMAGED);
        part = VG_MIN(bytes, packet_bytes - packet_at);
        memory_write(start, packet + packet_at, part);
    }
}

static void change_memory(LogEntry entry)
{
    Addr start = get_number();
    Addr source = entry == LOG_COPY ? get_number() : 0;
    SizeT bytes = get_number();
    switch (entry) {
    case LOG_MAP: memory_map(start, bytes, get_below(2 * MAPS_FILE)); break;
    case LOG_UNMAP: memory_unmap(start, bytes); break;
    case LOG_PROTECT: memory_protect(start, bytes, get_below(MAPS_FILE)); break;
    case LOG_COPY: memory_copy(start, source, bytes); break;
    case LOG_WRITE: get_memory(start, bytes); break;
    default: memory_zero(start, bytes); break;
    }
}

static void apply(LogEntry entry)
{
    switch (entry) {
    case LOG_IMAGE:
        memory_clear();
        VG_(memset)(threads, 0, (highest_thread + 1) * sizeof *threads);
        break;
    case LOG_THREAD:
        thread = get_below(MAX_THREADS);
        highest_thread = VG_MAX(highest_thread, thread);
        break;
    case LOG_REGISTERS:
        for (ULong number; (number = get_below(REGISTER_COUNT + 1));)
            threads[thread].words[number - 1] = get_number();
        break;
    case LOG_REGION: counter_set_region(get_below(2)); break;
    case LOG_EXACT: instrument_keep_registers_exact(get_below(2)); break;
    default: change_memory(entry); break;
    }
}

static _Noreturn void finish(void)
{
    counter_report(FATE_EXIT, 0);
    VG_(exit)(0);
}

/* Up to the next entry that runs. Within a block, only untouched pages can come before it. */
static void read_on(Bool is_within_block)
{
    LogEntry entry;
    for (;; apply(entry)) {
        if (!has_more())
            finish();
        entry = get_below(LOG_EXACT + 1);
        if (entry <= LOG_RUN_TO_VALUE)
            break;
        if (is_within_block && entry != LOG_WRITE && entry != LOG_ZERO)
            replay_fail(DAMAGED);
    }
    awaited = entry;
    awaited_at += get_below(UNREACHED - awaited_at);
    stop_rcx = entry == LOG_RUN ? get_number() : 0;
    expected = entry == LOG_RUN_TO_FAULT ? 0 : get_number();
    counter_stop_at(awaited_at + (entry != LOG_RUN));
}

static Bool is_at(LogEntry entry)
{
    return awaited == entry && counter_executed() == awaited_at;
}

ULong replay_value(ULong ignored)
{
    ULong value = expected;
    if (!is_at(LOG_RUN_TO_VALUE))
        replay_fail(STRAYED);
    read_on(True);
    return value;
}

static void on_fault(Int signal)
{
    if (!is_running || !is_at(LOG_RUN_TO_FAULT))
        replay_fail(STRAYED);
    VG_MINIMAL_LONGJMP(after_fault);
}

static void start(void)
{
    static const Int faults[] = {VKI_SIGSEGV, VKI_SIGBUS, VKI_SIGFPE, VKI_SIGILL};
    for (SizeT i = 0; i < COUNT_OF(faults); i++) {
        vki_sigaction_toK_t action;
        VG_(sigaction)(faults[i], NULL, &action);
        action.ksa_handler = on_fault;
        action.sa_flags |= VKI_SA_NODEFER;
        action.sa_mask = (vki_sigset_t){0};
        VG_(sigaction)(faults[i], &action, NULL);
    }
    if (!sandbox_enter())
        replay_fail("this kernel has no seccomp filters, to keep a replay from the host");
    ask_for_more();
}

/* Returns False if the program faulted. */
static Bool run(HWord why[2], VexGuestAMD64State *state, Addr code)
{
    if (VG_MINIMAL_SETJMP(after_fault))
        return is_running = False;
    is_running = True;
    __real_vgPlain_disp_run_translations(why, state, code);
    is_running = False;
    return True;
}

static Bool is_at_stop(const VexGuestAMD64State *state)
{
    if (!is_at(LOG_RUN) || state->guest_RCX != stop_rcx)
        return False;
    registers_get(&threads[thread], state);
    if (registers_check(&threads[thread]) != expected)
        replay_fail(STRAYED);
    /* Only now is it known that the steps so far are the recorded run's. */
    if (awaited_at - reported_at >= REPORT_INSTRUCTIONS / 2) {
        counter_report(FATE_RUNNING, 0);
        reported_at = awaited_at;
    }
    return True;
}

static Bool concerns_only_translations(HWord why)
{
    return why == TRC_FAST_MISS || why == TRC_TIME_SLICE || why == TRC_CHAIN_SLOW ||
           why == TRC_CHAIN_FAST || why == VEX_TRC_JMP_INVALICACHE;
}

void replay_stint(HWord why[2], VexGuestAMD64State *state, Addr code)
{
    static Bool has_started;
    Bool is_due = !has_started || !run(why, state, code) || is_at_stop(state);
    if (!has_started)
        start();
    has_started = True;
    if (!is_due && concerns_only_translations(why[0]))
        return;
    if (!is_due && why[0] == VEX_TRC_JMP_SYS_INT210)
        replay_fail(STRAYED);
    for (; is_due; is_due = is_at_stop(state)) {
        read_on(False);
        registers_set(state, &threads[thread]);
    }
    why[0] = TRC_BORING;
    why[1] = 0;
}
