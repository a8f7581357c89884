#include "common/traced/native/command.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"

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

Names command_environment(const Launch *launch)
{
    Names environment = {0};
    for (size_t i = 0; i < launch->environment.count; i++) {
        const char *entry = launch->environment.items[i];
        const char *value = strchr(entry, '=') ? NULL : getenv(entry);
        if (value)
            inform("a recording holds what the program reads, and so the value of %s", entry);
        names_take(&environment, value ? xasprintf("%s=%s", entry, value) : xstrdup(entry));
    }
    for (char **entry = environ; *entry; entry++)
        if (is_inherited(*entry))
            add_unless_set(&environment, *entry);
    /* These interpreters would lay out their hash tables differently in each profile. */
    add_unless_set(&environment, "PERL_HASH_SEED=0");
    add_unless_set(&environment, "PYTHONHASHSEED=0");
    return environment;
}

/* A file is opened afresh, so that each program of a mix reads it from the same place. */
int command_input(void)
{
    struct stat status;
    int input = -1;
    if (fstat(STDIN_FILENO, &status) != 0 || isatty(STDIN_FILENO))
        input = open("/dev/null", O_RDONLY | O_CLOEXEC);
    else if (S_ISREG(status.st_mode) &&
             (input = open("/proc/self/fd/0", O_RDONLY | O_CLOEXEC)) >= 0)
        lseek(input, lseek(STDIN_FILENO, 0, SEEK_CUR), SEEK_SET);
    else
        input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    if (input < 0)
        fail_errno("standard input", "cannot pass it on to the program");
    return input;
}
