/* Registers the tool with Valgrind, reads its options, and passes on what Valgrind tells it. */
#include "tools/valgrind-tool/log.h"

Settings settings;

/* The linker sends Valgrind's own calls of some functions here (--wrap in tool.mk). */
HChar *__real_vgPlain_getenv(const HChar *name);
Int __real_vgPlain_unlink(const HChar *path);
const HChar *__wrap_vgPlain_getenv(const HChar *name);
ULong __wrap_vgPlain_di_notify_mmap(Addr address, Bool allow_valgrind_files, Int descriptor);
Int __wrap_vgPlain_mkstemp(const HChar *part_of_name, HChar *path);
Int __wrap_vgPlain_unlink(const HChar *path);
void __wrap_vgPlain_disp_run_translations(HWord why[2], VexGuestAMD64State *state, Addr code);
void __wrap_sanityCheckIRSB(const IRSB *code, const HChar *caller, Bool is_flat, IRType word);

/* The tool is started directly, and is its own launcher when the program calls exec. */
const HChar *__wrap_vgPlain_getenv(const HChar *name)
{
    return VG_(strcmp)(name, "VALGRIND_LAUNCHER") == 0 ? "/proc/self/exe"
                                                       : __real_vgPlain_getenv(name);
}

/* Nothing here needs symbols. Reading them is most of Valgrind's start-up time, and it gives up on
 * the debugging data of compilers newer than itself. */
ULong __wrap_vgPlain_di_notify_mmap(Addr address, Bool allow_valgrind_files, Int descriptor)
{
    return 0;
}

/* Valgrind checks the types of each translation several times over, in a seventh of the time that
 * it takes to make it. Take this out of tool.mk while changing the instrumentation. */
void __wrap_sanityCheckIRSB(const IRSB *code, const HChar *caller, Bool is_flat, IRType word)
{
}

/* Valgrind's scratch files stay in memory, so that a replay writes no file at all. */
Int __wrap_vgPlain_mkstemp(const HChar *part_of_name, HChar *path)
{
    Long descriptor = own_call(__NR_memfd_create, (Addr)part_of_name, 0, 0, 0);
    *path = '\0';
    return descriptor < 0 ? -1 : VG_(safe_fd)(descriptor);
}

Int __wrap_vgPlain_unlink(const HChar *path)
{
    return *path ? __real_vgPlain_unlink(path) : 0;
}

/* The kernel gives each process 16 random bytes. They seed the hash tables of some runtimes, and
 * the dynamic loader indexes a table with them when it reads past the end of the environment. */
static void fix_random_bytes(void)
{
    enum { AT_RANDOM = 25, RANDOM_BYTES = 16 };
    HChar **environment = VG_(client_envp);
    while (*environment)
        environment++;
    for (const UWord *entry = (const UWord *)(environment + 1); entry[0]; entry += 2)
        if (entry[0] == AT_RANDOM)
            VG_(memcpy)((void *)entry[1], "same in each run", RANDOM_BYTES);
}

/* A stint: see log.h. */
void __wrap_vgPlain_disp_run_translations(HWord why[2], VexGuestAMD64State *state, Addr code)
{
    if (settings.mode == MODE_REPLAY) {
        replay_stint(why, state, code);
        return;
    }
    writes_before_stint();
    region_arrive_at(state->guest_RIP);
    record_before_stint(state);
    __real_vgPlain_disp_run_translations(why, state, code);
    record_after_stint(state);
    processes_check(state, why[0]);
}

static void before_call(ThreadId thread, UInt number, UWord *arguments, UInt count)
{
    Call call = {thread, number, .arguments = arguments};
    region_before_call(&call);
    if (is_recording) {
        mappings_before_call(&call);
        writes_before_call(&call);
    }
    processes_before_call(&call);
}

static void after_call(ThreadId thread, UInt number, UWord *arguments, UInt count, SysRes result)
{
    Call call = {thread, number, arguments, result};
    if (is_recording) {
        writes_after_call(&call);
        mappings_after_call(&call);
    }
    files_after_call(&call);
    processes_after_call(&call);
}

static Bool take_option(const HChar *argument)
{
    static const struct {
        const HChar *prefix;
        Long *number;
        const HChar **text;
    } options[] = {
        {"--mode=", .number = &settings.mode},
        {"--detail=", .number = &settings.detail},
        {"--channel=", .number = &settings.channel},
        {"--skip=", .number = &settings.skip},
        {"--end=", .number = &settings.end},
        {"--interval=", .number = &settings.interval},
        {"--steps-until=", .number = &settings.steps_until},
        {"--markers=", .number = &settings.markers},
        {"--in-region=", .number = &settings.in_region},
        {"--continues=", .number = &settings.continues},
        {"--executed=", .number = &settings.executed},
        {"--reached=", .number = &settings.reached},
        {"--process=", .text = &settings.process},
        {"--region-to=", .text = &settings.functions[False]},
        {"--region-from=", .text = &settings.functions[True]},
    };
    for (SizeT i = 0; i < COUNT_OF(options); i++) {
        SizeT length = VG_(strlen)(options[i].prefix);
        if (VG_(strncmp)(argument, options[i].prefix, length) != 0)
            continue;
        if (options[i].text)
            *options[i].text = argument + length;
        else
            *options[i].number = VG_(strtoll10)(argument + length, NULL);
        return True;
    }
    return False;
}

static void print_usage(void)
{
    VG_(printf)("    only phasekit's own tools run this one; see phasekit-native(7)\n");
}

/* Valgrind has now loaded the program and set its handlers, and has translated nothing. */
static void first_instruction(ThreadId thread)
{
    static Bool has_started;
    if (has_started)
        return;
    has_started = True;
    if (settings.mode == MODE_REPLAY) {
        counter_start(0, 0, True);
        return;
    }
    if (settings.mode == MODE_RECORD)
        segments_reserve_tool_range();
    fix_random_bytes();
    mappings_watch();
    writes_watch();
    processes_start(((const HChar **)VG_(get_SP)(thread))[1]);
}

static void start(void)
{
    if (!settings.channel || settings.interval <= 0) {
        print_usage();
        VG_(exit)(2);
    }
    /* Chasing branches runs some instructions ahead of their condition, which would count them. */
    VG_(clo_vex_control).guest_chase = False;
    VG_(clo_vex_control).iropt_unroll_thresh = 0;
    VG_(clo_vex_control).guest_max_insns = 60; /* recordings stop between blocks of this length */
    channel_open();
    detail_start();
}

static void finish(Int status)
{
    if (settings.mode == MODE_REPLAY)
        replay_fail("it strayed from the recorded run");
    processes_finish();
}

static void describe_tool(void)
{
    VG_(details_name)("phasekit");
    VG_(details_description)("record, replay and block counts for sampled simulation");
    VG_(details_copyright_author)("Linked with Valgrind, under the GNU GPL, version 2 or later.");
    VG_(details_bug_reports_to)("the maintainers of phasekit");
    VG_(details_avg_translation_sizeB)(300);
    VG_(basic_tool_funcs)(start, instrument, finish);
    VG_(needs_command_line_options)(take_option, print_usage, print_usage);
    VG_(needs_syscall_wrapper)(before_call, after_call);
    VG_(track_pre_thread_first_insn)(first_instruction);
}

VG_DETERMINE_INTERFACE_VERSION(describe_tool)
