/* Follows a process from its start, through fork and exec, to its end. */
#include <elf.h>

#include "tools/valgrind-tool/log.h"

static Bool is_candidate, is_forked, has_exited;
static Int exit_status, descriptor_for_exec = -1;
static Long reported_at;

static void report(Fate fate)
{
    record_flush();
    counter_report(fate, exit_status);
    reported_at = counter_executed();
}

static void match_name(const HChar *path)
{
    is_candidate |= path && VG_(strcmp)(VG_(basename)(path), settings.process) == 0;
}

static void take_file(const NSegment *segment, void *unused)
{
    if (VG_(am_get_filename)(segment))
        files_report(VG_(am_get_filename)(segment), FILE_MAPPED);
    if (!is_forked)
        region_search(segment->start, segment->end + 1 - segment->start);
}

static void announce(void)
{
    static StartMessage start;
    start.continues = settings.continues;
    start.is_candidate = is_candidate;
    VG_(strncpy)(start.program, VG_(args_the_exename), sizeof start.program - 1);
    channel_send(MESSAGE_START, &start,
                 offsetof(StartMessage, program) + VG_(strlen)(start.program) + 1);
    channel_flush();
}

static void begin(void)
{
    announce();
    segments_visit(SkFileC, take_file, NULL);
    counter_start(settings.executed, settings.reached, is_candidate);
    if (is_candidate && settings.mode == MODE_RECORD)
        record_start();
}

/* In a rerun a child is neither counted nor stopped, and leaves Valgrind if it calls exec. */
static void forked(ThreadId thread)
{
    is_forked = True;
    settings.continues = settings.executed = settings.reached = reported_at = 0;
    if (settings.mode == MODE_RERUN) {
        channel_abandon();
        is_candidate = False;
    } else {
        channel_restart();
    }
    writes_thread_created(thread, thread);
    begin();
}

static void forking(ThreadId thread)
{
    channel_flush();
}

static void thread_created(ThreadId parent, ThreadId child)
{
    channel_send(MESSAGE_THREAD, NULL, 0);
    writes_thread_created(parent, child);
}

static void match_file(const NSegment *segment, void *unused)
{
    match_name(VG_(am_get_filename)(segment));
}

/* A script also goes by its interpreter's name, and a link by its target's. */
void processes_start(const HChar *first_argument)
{
    is_candidate = !settings.process;
    if (settings.process) {
        match_name(VG_(args_the_exename));
        match_name(first_argument);
        segments_visit(SkFileC, match_file, NULL);
    }
    VG_(track_pre_thread_ll_create)(thread_created);
    VG_(atfork)(forking, NULL, forked);
    pages_watch();
    begin();
    files_report(VG_(args_the_exename), FILE_READ);
}

/* Valgrind would refuse a 32-bit or set-user-ID program, so that is left to run unwatched. */
static Bool can_follow(const HChar *path)
{
    Elf64_Ehdr header = {0};
    struct vg_stat status;
    if (!VG_(am_is_valid_for_client)((Addr)path, 1, VKI_PROT_READ) || !VG_(strlen)(path) ||
        sr_isError(VG_(stat)(path, &status)) || !VKI_S_ISREG(status.mode))
        return True;
    Int descriptor = VG_(fd_open)(path, VKI_O_RDONLY, 0);
    if (descriptor >= 0) {
        VG_(read)(descriptor, &header, sizeof header);
        VG_(close)(descriptor);
    }
    Bool is_foreign =
        VG_(memcmp)(header.e_ident, ELFMAG, SELFMAG) == 0 && header.e_machine != EM_X86_64;
    Bool follows = !is_foreign && !(status.mode & (VKI_S_ISUID | VKI_S_ISGID));
    if (!follows)
        channel_notice(
            is_foreign && header.e_machine != EM_386 ? NOTICE_EMULATED : NOTICE_UNFOLLOWED, path);
    return follows;
}

/* Valgrind passes its options on to the new program, and the later of two options wins. What a
 * child does before its exec is its parent's business, and needs its parent's memory, so the new
 * program starts afresh. */
static void prepare_exec(const HChar *path)
{
    static HChar options[5][48];
    if (!options[0][0])
        for (SizeT i = 0; i < COUNT_OF(options); i++)
            VG_(addToXA)(VG_(args_for_valgrind), &(HChar *){options[i]});
    Bool continues = !is_forked && !settings.process;
    VG_(clo_trace_children) = !(is_forked && settings.mode == MODE_RERUN) && can_follow(path);
    report(FATE_EXEC);
    descriptor_for_exec = VG_(clo_trace_children) ? channel_duplicate() : -1;
    VG_(sprintf)(options[0], "--channel=%d", descriptor_for_exec);
    VG_(sprintf)(options[1], "--continues=%d", continues);
    VG_(sprintf)(options[2], "--executed=%lld", continues ? counter_executed() : 0);
    VG_(sprintf)(options[3], "--reached=%lld", continues ? counter_reached() : 0);
    VG_(sprintf)(options[4], "--in-region=%lld", settings.in_region);
}

static Bool is_exec(UInt number)
{
    return number == __NR_execve || number == __NR_execveat;
}

void processes_before_call(const Call *call)
{
    if (is_exec(call->number))
        prepare_exec((const HChar *)call->arguments[call->number == __NR_execveat]);
    if (call->number == __NR_exit_group || call->number == __NR_exit)
        exit_status = call->arguments[0] & 0xff;
    has_exited |=
        call->number == __NR_exit_group || (call->number == __NR_exit && call->thread == 1);
}

static Bool sets_fault_handler(const UWord *arguments)
{
    const vki_sigaction_toK_t *action = (const vki_sigaction_toK_t *)arguments[1];
    return (arguments[0] == VKI_SIGSEGV || arguments[0] == VKI_SIGBUS) && action &&
           action->ksa_handler != VKI_SIG_DFL && action->ksa_handler != VKI_SIG_IGN;
}

void processes_after_call(const Call *call)
{
    if (is_exec(call->number)) {
        if (descriptor_for_exec >= 0)
            VG_(close)(descriptor_for_exec);
        report(FATE_RUNNING);
    }
    if (call->number == __NR_rt_sigaction && !sr_isError(call->result) &&
        sets_fault_handler(call->arguments)) {
        RECORD(LOG_EXACT, True);
        instrument_keep_registers_exact(True);
    }
}

static void report_undecoded(Addr pc)
{
    HChar code[MAX_CODE_BYTES] = {0};
    for (UInt i = 0; i < sizeof code && VG_(am_is_valid_for_client)(pc + i, 1, VKI_PROT_READ); i++)
        code[i] = *(const HChar *)(pc + i);
    channel_notice(NOTICE_UNDECODED, code);
}

void processes_check(const VexGuestAMD64State *state, HWord why)
{
    static UChar ignored[PACKET_BYTES];
    if (is_candidate && counter_reached() >= settings.end) {
        /* No system call has been made since the limit. An exit would set the parent going. */
        report(FATE_LIMIT);
        channel_receive(ignored);
        VG_(exit)(0);
    }
    if (why == VEX_TRC_JMP_NODECODE)
        report_undecoded(state->guest_RIP);
    if (counter_executed() - reported_at >= REPORT_INSTRUCTIONS)
        report(FATE_RUNNING);
}

void processes_finish(void)
{
    report(has_exited ? FATE_EXIT : FATE_SIGNAL);
}
