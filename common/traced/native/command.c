#include "common/traced/native/command.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"

enum { MAX_WORDS = 1 << 20 };
#define MAX_POSITION (UINT64_C(1) << 60)

static bool has_name(const Names *environment, const char *entry)
{
    size_t length = strcspn(entry, "=");
    for (size_t i = 0; i < environment->count; i++)
        if (strcspn(environment->items[i], "=") == length &&
            strncmp(environment->items[i], entry, length) == 0)
            return true;
    return false;
}

/* What programs need in order to behave as they do in the user's shell, and holds no secret. */
static bool is_inherited(const char *entry)
{
    static const char *const beginnings[] = {
        "PATH=",        "HOME=",
        "TMPDIR=",      "TZ=",
        "LANG=",        "LANGUAGE=",
        "LC_ALL=",      "LC_COLLATE=",
        "LC_CTYPE=",    "LC_MESSAGES=",
        "LC_MONETARY=", "LC_NUMERIC=",
        "LC_TIME=",     "LD_LIBRARY_PATH=",
    };
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(entry, beginnings[i], strlen(beginnings[i])) == 0)
            return true;
    return false;
}

static void add_unless_set(Names *environment, const char *entry)
{
    if (!has_name(environment, entry))
        names_add(environment, entry);
}

static Names environment_for(const Launch *launch)
{
    Names environment = {0};
    for (size_t i = 0; i < launch->environment.count; i++)
        names_add(&environment, launch->environment.items[i]);
    for (char **entry = environ; *entry; entry++)
        if (is_inherited(*entry))
            add_unless_set(&environment, *entry);
    /* These interpreters would lay out their hash tables differently in each pass. */
    add_unless_set(&environment, "PERL_HASH_SEED=0");
    add_unless_set(&environment, "PYTHONHASHSEED=0");
    return environment;
}

static void describe_input(HostCommand *command)
{
    struct stat status;
    command->input_kind = INPUT_NAMED;
    if (fstat(STDIN_FILENO, &status) != 0 || isatty(STDIN_FILENO)) {
        command->input_path = xstrdup("/dev/null");
        return;
    }
    bool is_piped = S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
    off_t offset = lseek(STDIN_FILENO, 0, SEEK_CUR);
    command->input_offset = offset > 0 ? offset : 0;
    command->input_path = realpath("/proc/self/fd/0", NULL);
    if (is_piped || !command->input_path || access(command->input_path, R_OK) != 0) {
        free(command->input_path);
        command->input_path = xstrdup("");
        command->input_kind = S_ISREG(status.st_mode) ? INPUT_COPIED : INPUT_PIPED;
    }
}

HostCommand command_from_launch(const Launch *launch, uint64_t interval_length)
{
    if (launch->skip > MAX_POSITION || launch->limit > MAX_POSITION ||
        interval_length > MAX_POSITION)
        fail_usage("--skip, --limit and -i go up to 2^60 for a host program");
    HostCommand command = {.environment = environment_for(launch),
                           .folder = getcwd(NULL, 0),
                           .skip = launch->skip,
                           .limit = launch->limit,
                           .interval_length = interval_length};
    if (!command.folder)
        fail_errno(NULL, "cannot tell the current folder");
    for (char **argument = launch->argv; *argument; argument++)
        names_add(&command.arguments, *argument);
    describe_input(&command);
    return command;
}

void command_free(HostCommand *command)
{
    names_free(&command->arguments);
    names_free(&command->environment);
    free(command->folder);
    free(command->input_path);
}

Names command_environment(const HostCommand *command)
{
    Names environment = {0};
    for (size_t i = 0; i < command->environment.count; i++) {
        const char *entry = command->environment.items[i];
        const char *value = strchr(entry, '=') ? NULL : getenv(entry);
        if (!value && !strchr(entry, '='))
            fail(command->arguments.items[0],
                 "takes %s from the environment in every pass, but it is not set; export it",
                 entry);
        names_take(&environment, value ? xasprintf("%s=%s", entry, value) : xstrdup(entry));
    }
    return environment;
}

void put_command(Buffer *out, const HostCommand *command)
{
    put_names(out, &command->arguments);
    put_names(out, &command->environment);
    put_string(out, command->folder);
    put_u8(out, command->input_kind);
    put_string(out, command->input_path);
    put_varint(out, command->input_offset);
    put_varint(out, command->skip);
    put_varint(out, command->limit);
    put_varint(out, command->interval_length);
}

HostCommand get_command(Cursor *in)
{
    HostCommand command = {0};
    get_names(in, &command.arguments, MAX_WORDS);
    get_names(in, &command.environment, MAX_WORDS);
    command.folder = get_string(in);
    command.input_kind = get_bounded(in, INPUT_COPIED, "the kind of standard input");
    command.input_path = get_string(in);
    command.input_offset = get_bounded(in, MAX_POSITION, "the offset of standard input");
    command.skip = get_bounded(in, MAX_POSITION, "the skip");
    command.limit = get_bounded(in, MAX_POSITION, "the limit");
    command.interval_length = get_bounded(in, MAX_POSITION, "the interval length");
    cursor_require(in, command.arguments.count && command.interval_length, "an empty command");
    return command;
}
