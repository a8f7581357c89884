#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/overwrite.h"
#include "common/guest/driver/guests.h"
#include "formats/drivers/drivers.h"
#include "formats/drivers/environment.h"

Option option_engine(int *engine)
{
    static const char *const names[] = {"jit", "interp", NULL};
    *engine = ENGINE_DEFAULT;
    return (Option){.name = "engine",
                    .help = "how to run emulated code; only speed differs (default: jit)",
                    .choice = engine,
                    .choices = names};
}

void launch_options(Launch *launch, Option rows[LAUNCH_OPTION_COUNT])
{
    *launch = (Launch){0};
    const Option table[LAUNCH_OPTION_COUNT] = {
        {"trace", 0, "FILE", "read a ChampSim or STF trace instead of running a program",
         .text = &launch->trace},
        {"stdout", 0, "FILE", "put the program's output in FILE (default: standard error)",
         .text = &launch->stdout_path},
        {"env", 0, "KEY[=VALUE]", "set or pass on a variable for the program; may be repeated",
         .list = &launch->environment},
        {"sysroot", 0, "DIR", "where an emulated program's shared libraries are",
         .text = &launch->sysroot},
        {"stack", 0, "SIZE", "the program's stack limit, or unlimited", .text = &launch->stack},
        {"no-children", 0, NULL, "let an emulated program go on when fork or exec fails",
         .flag = &launch->no_children},
        {"process", 0, "NAME", "which x86-64 process to measure (default: the largest)",
         .text = &launch->process},
        {"vlen", 0, "BITS", "an RV64 program's vector length, up to 1024 (default: 128)",
         .count = &launch->vector_bits, .min = 128, .max = 1024},
        option_engine(&launch->engine),
        {"skip", 0, "N", "do not count the first N instructions", .count = &launch->skip},
        {"limit", 0, "N", "stop after N counted instructions", .count = &launch->limit, .min = 1},
        {"roi", 0, NULL, "count only between the program's region-of-interest markers",
         .flag = &launch->roi},
        {"roi-from", 0, "FUNCTION", "start counting whenever this function is entered",
         .text = &launch->roi_from},
        {"roi-to", 0, "FUNCTION", "stop counting whenever this function is entered",
         .text = &launch->roi_to},
    };
    memcpy(rows, table, sizeof table);
}

static bool is_executable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

/* As a shell would, but the current folder comes last: emulated programs are seldom on PATH. */
static char *locate_program(const char *name)
{
    if (strchr(name, '/'))
        return xstrdup(name);
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/usr/bin:/bin";; at++) {
        int length = (int)strcspn(at, ":");
        char *path = length ? xasprintf("%.*s/%s", length, at, name) : xasprintf("./%s", name);
        if (is_executable(path))
            return path;
        free(path);
        at += length;
        if (!*at)
            break;
    }
    if (access(name, F_OK) != 0)
        fail(name, "no such program on PATH or in the current folder; give its path");
    return xasprintf("./%s", name);
}

/* A program is opened more than once, and opening a pipe may wait for ever. */
static void refuse_pipe(const char *program)
{
    struct stat status;
    if (stat(program, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
        fail(program, "is a pipe or a device, not a program; copy it to a file first");
}

static char **copy_command(char *const *words)
{
    Names command = {0};
    names_take(&command, locate_program(words[0]));
    refuse_pipe(command.items[0]);
    while (*++words)
        names_add(&command, *words);
    return command.items;
}

static bool has_program_options(const Launch *launch)
{
    return launch->vector_bits || launch->stdout_path || launch->environment.count ||
           launch->sysroot || launch->roi || launch->stack || launch->no_children ||
           launch->process;
}

static void settle_region(Launch *launch)
{
    const char *from = launch->roi_from, *to = launch->roi_to;
    if ((from && !*from) || (to && !*to))
        fail_usage("--roi-from and --roi-to need the name of a function");
    if (from && to && strcmp(from, to) == 0)
        fail_usage("--roi-from and --roi-to both name %s; give --roi-to a function that is called "
                   "after it, or leave that out",
                   from);
    if (launch->roi && (from || to))
        fail_usage("give either --roi, for markers, or --roi-from and --roi-to");
    launch->roi |= from || to;
}

static void settle_emulation(Launch *launch)
{
    if (launch->no_children && !driver_is_guest(driver_for(launch)))
        fail_usage("--no-children is for emulated programs; leave it out");
    if (launch->process && driver_is_guest(driver_for(launch)))
        fail_usage(
            "--process is for x86-64 programs, as an emulated one has only one; leave it out");
    if (launch->vector_bits && driver_for(launch) != &rv64_driver)
        fail_usage("--vlen is for RV64 programs; leave it out");
    if (launch->vector_bits & (launch->vector_bits - 1))
        fail_usage("--vlen: expected 128, 256, 512 or 1024");
    if (launch->stack && strcmp(launch->stack, "unlimited") == 0)
        launch->stack_bytes = UINT64_MAX;
    else if (launch->stack &&
             (!parse_size(launch->stack, &launch->stack_bytes) || launch->stack_bytes < 1 << 20 ||
              launch->stack_bytes > UINT64_C(64) << 30))
        fail_usage("--stack %s: expected a size from 1MiB to 64GiB, or unlimited", launch->stack);
}

/* Otherwise the next file opened would take a closed one's number, and the program would read or
 * write that. Standard output is opened for reading, so that writing to it still fails. */
static void fill_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDERR_FILENO ? O_WRONLY : O_RDONLY) < 0)
            fail_errno("/dev/null", "cannot open");
}

/* An argument that names a file is taken to be an input. */
static void claim_files(const Launch *launch)
{
    claim_input(NULL);
    if (launch->trace)
        claim_input(launch->trace);
    for (size_t i = 0; launch->argv && launch->argv[i]; i++)
        if (access(launch->argv[i], F_OK) == 0)
            claim_input(launch->argv[i]);
    /* Other drivers write it through output_open(), which makes the claim. */
    if (launch->stdout_path && driver_is_guest(driver_for(launch)))
        claim_output(launch->stdout_path);
}

bool launch_complete(Launch *launch, const Operands *operands)
{
    if (launch->trace && operands->program)
        fail_usage("give either --trace or a program, not both");
    settle_region(launch);
    if (!operands->program && has_program_options(launch))
        fail_usage("--stdout, --env, --sysroot, --stack, --no-children, --process and --roi need a "
                   "program, after --");
    if (!operands->program && !launch->trace) {
        if (launch->skip || launch->limit)
            fail_usage("--skip and --limit need a program, after --, or a --trace");
        return false;
    }
    if (operands->file_count)
        fail_usage("unexpected %s; the program and its arguments go after --", operands->files[0]);
    environment_settle(&launch->environment);
    if (operands->program) {
        fill_standard_descriptors();
        launch->argv = copy_command(operands->program);
        environment_report_dropped(&launch->environment, launch->argv[0]);
        settle_emulation(launch);
    }
    claim_files(launch);
    return true;
}

char *launch_label(const Launch *launch)
{
    if (!launch->argv)
        return xstrdup(launch->trace);
    Names command = {.items = launch->argv};
    while (launch->argv[command.count])
        command.count++;
    return names_join(&command, " ");
}

void launch_free(Launch *launch)
{
    for (size_t i = 0; launch->argv && launch->argv[i]; i++)
        free(launch->argv[i]);
    free(launch->argv);
    names_free(&launch->environment);
}
