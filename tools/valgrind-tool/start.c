/* Registers the tool with Valgrind, and reads its options. */
#include "tools/valgrind-tool/tool.h"

#include <pub_tool_libcprint.h>
#include <pub_tool_libcproc.h>
#include <pub_tool_options.h>

Settings settings;

/* The linker sends Valgrind's own calls of two functions here (--wrap in tool.mk). */
HChar *__real_vgPlain_getenv(const HChar *name);
const HChar *__wrap_vgPlain_getenv(const HChar *name);
ULong __wrap_vgPlain_di_notify_mmap(Addr address, Bool allow_valgrind_files, Int descriptor);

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

static Bool take_option(const HChar *argument)
{
    static const struct {
        const HChar *prefix;
        Long *value;
    } options[] = {
        {"--channel=", &settings.channel},
        {"--executed=", &settings.executed},
        {"--skip=", &settings.skip},
        {"--end=", &settings.end},
        {"--interval=", &settings.interval},
        {"--steps-until=", &settings.steps_until},
        {"--input-inode=", &settings.input_inode},
    };
    for (SizeT i = 0; i < sizeof options / sizeof *options; i++) {
        SizeT length = VG_(strlen)(options[i].prefix);
        if (VG_(strncmp)(argument, options[i].prefix, length) == 0) {
            *options[i].value = VG_(strtoll10)(argument + length, NULL);
            return True;
        }
    }
    return False;
}

static void print_usage(void)
{
    VG_(printf)("    only phasekit's own tools run this one; see phasekit-native(7)\n");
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

static void start(void)
{
    if (!settings.channel || settings.interval <= 0) {
        print_usage();
        VG_(exit)(2);
    }
    /* Chasing branches runs some instructions ahead of their condition, which would count them. */
    VG_(clo_vex_control).guest_chase = False;
    VG_(clo_vex_control).iropt_unroll_thresh = 0;
    fix_random_bytes();
    channel_open();
    channel_send(MESSAGE_IMAGE, NULL, 0);
    counter_start();
}

static void finish(Int status)
{
    counter_finish();
}

static void describe_tool(void)
{
    VG_(details_name)("phasekit");
    VG_(details_description)("block counts and traces for sampled simulation");
    VG_(details_copyright_author)("Linked with Valgrind, under the GNU GPL, version 2 or later.");
    VG_(details_bug_reports_to)("the maintainers of phasekit");
    VG_(details_avg_translation_sizeB)(300);
    VG_(basic_tool_funcs)(start, instrument, finish);
    VG_(needs_command_line_options)(take_option, print_usage, print_usage);
    events_watch();
}

VG_DETERMINE_INTERFACE_VERSION(describe_tool)
