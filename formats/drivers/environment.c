#include "formats/drivers/environment.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"

static bool is_set_from(const Names *settings, size_t first, const char *setting)
{
    size_t length = strcspn(setting, "=");
    for (size_t i = first; i < settings->count; i++)
        if (strcspn(settings->items[i], "=") == length &&
            strncmp(settings->items[i], setting, length) == 0)
            return true;
    return false;
}

void environment_settle(Names *settings)
{
    Names kept = {0};
    for (size_t i = 0; i < settings->count; i++) {
        const char *setting = settings->items[i];
        if (*setting == '=' || (!strchr(setting, '=') && !getenv(setting)))
            fail_usage("--env %s: expected KEY=VALUE, or the name of a variable that is set",
                       setting);
        if (!is_set_from(settings, i + 1, setting))
            names_add(&kept, setting);
    }
    names_free(settings);
    *settings = kept;
}

/* Threads, allocators, and runtimes and tools that the program's name may not give away. */
static bool steers_many_programs(const char *name)
{
    static const char *const patterns[] = {
        "*THREADS",    "*THREADPOOL*",   "OMP_*",          "GOMP_*",         "KMP_*",
        "MKL_*",       "*MALLOC*",       "GLIBC_TUNABLES", "GLIBCXX_*",      "LD_PRELOAD",
        "LD_BIND_NOW", "GFORTRAN_*",     "GOMAXPROCS",     "GOGC",           "GOMEMLIMIT",
        "GODEBUG",     "RUST_MIN_STACK", "*JAVA*_OPTIONS", "PYTHONOPTIMIZE", "XZ_*",
        "GZIP",        "ZSTD_*",         "POSIXLY_CORRECT"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return false;
}

/* As PYTHONPATH is after python3.11, and LZ4_CLEVEL after lz4, but not SHELL after sh. */
static bool is_named_after(const char *name, const char *program)
{
    enum { DISTINCTIVE_LETTERS = 4 };
    const char *base = path_base(program);
    size_t letters = 0;
    while (isalpha((unsigned char)base[letters]))
        letters++;
    return letters && strncasecmp(name, base, letters) == 0 &&
           (letters >= DISTINCTIVE_LETTERS || !isalpha((unsigned char)name[letters]));
}

static bool is_exported_function(const char *name)
{
    return fnmatch("BASH_FUNC_*", name, 0) == 0;
}

void environment_report_dropped(const Names *settings, const char *program)
{
    Names dropped = {0};
    for (char **entry = environ; *entry; entry++) {
        char *name = xstrndup(*entry, strcspn(*entry, "="));
        if ((steers_many_programs(name) || is_named_after(name, program)) &&
            !is_exported_function(name) && !is_set_from(settings, 0, name))
            names_add(&dropped, name);
        free(name);
    }
    if (dropped.count) {
        char *list = names_join(&dropped, ", "), *options = names_join(&dropped, " --env ");
        inform("%s: set here, but not passed to the program: %s; if it is meant for the program, "
               "give --env %s",
               program, list, options);
        free(list);
        free(options);
    }
    names_free(&dropped);
}
