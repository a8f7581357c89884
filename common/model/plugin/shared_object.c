#include "common/model/plugin/shared_object.h"

#include <dlfcn.h>
#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/input.h"
#include "common/base/paths.h"

/* The caller frees it. A NUL follows the bytes. */
static Buffer read_whole(const char *path)
{
    enum { STEP = 1 << 16 };
    Buffer bytes = {0};
    Input *input = input_open(path);
    for (size_t got = STEP; got == STEP; bytes.size += got)
        got = input_read(input, buffer_reserve(&bytes, STEP), STEP);
    input_close(input);
    *buffer_reserve(&bytes, 1) = 0;
    return bytes;
}

static uint64_t add_to_hash(uint64_t hash, const char *path)
{
    Buffer bytes = read_whole(path);
    hash = XXH3_64bits_withSeed(bytes.data, bytes.size, hash);
    buffer_free(&bytes);
    return hash;
}

/* `rule` is the compiler's, for make: a target, and then the source and its headers. */
static uint64_t hash_prerequisites(char *rule)
{
    uint64_t hash = 0;
    char *word = rule, *end = word;
    for (char *at = rule + strcspn(rule, " "); *at; at++) {
        if ((at[0] == '\\' && (at[1] == ' ' || at[1] == '#')) || (at[0] == '$' && at[1] == '$')) {
            *end++ = *++at;
        } else if (*at != ' ' && *at != '\n' && !(at[0] == '\\' && at[1] == '\n')) {
            *end++ = *at;
        } else if (end > word) {
            *end = 0;
            hash = add_to_hash(hash, end = word);
        }
    }
    return hash;
}

/* The shell parts $CC into words, as make does. Fused multiply-adds would differ between hosts. */
static bool compile(const char *source, const char *object, const char *rule)
{
    char *headers = include_path();
    const char *arguments[] = {"sh",
                               "-c",
                               "exec ${CC:-cc} \"$@\" </dev/null >&2",
                               "sh",
                               "-O2",
                               "-g",
                               "-Wall",
                               "-Werror=implicit-function-declaration",
                               "-ffp-contract=off",
                               "-shared",
                               "-fPIC",
                               "-isystem",
                               headers,
                               "-MMD",
                               "-MT",
                               "plugin",
                               "-MF",
                               rule,
                               "-o",
                               object,
                               source,
                               "-lm",
                               NULL};
    pid_t child;
    int status = -1;
    if (posix_spawn(&child, "/bin/sh", NULL, NULL, (char **)arguments, environ) == 0)
        while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
        }
    free(headers);
    return status == 0;
}

/* An object of another version may lack only functions, and should be refused for its version. */
static void load(SharedObject *object, const char *file)
{
    if ((object->handle = dlopen(file, RTLD_NOW)))
        return;
    const char *why = dlerror();
    size_t named = strlen(file);
    object->unresolved = xstrdup(strncmp(why, file, named) == 0 ? why + named + 2 : why);
    object->handle = dlopen(file, RTLD_LAZY);
}

static void build_and_load(SharedObject *object, const char *source, const char *path)
{
    const char *scratch = getenv("TMPDIR");
    char *folder = xasprintf("%s/phasekit-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(folder))
        fail_errno(folder, "cannot make a scratch folder (TMPDIR names the place)");
    char *built = xasprintf("%s/plugin.so", folder), *rule = xasprintf("%s/rule", folder);
    bool compiled = compile(source, built, rule);
    Buffer text = compiled ? read_whole(rule) : (Buffer){0};
    if (compiled)
        load(object, built);
    unlink(built);
    unlink(rule);
    rmdir(folder);
    if (!compiled)
        fail(path, "cannot be compiled; mend what the compiler says above (CC names the compiler)");
    object->hash = hash_prerequisites((char *)text.data);
    buffer_free(&text);
    free(rule);
    free(built);
    free(folder);
}

SharedObject shared_object_open(const char *path)
{
    /* Neither the loader nor the compiler may search for it, or take it for an option. */
    char *file = xasprintf("%s%s", *path == '/' ? "" : "./", path);
    const char *extension = strrchr(file, '.');
    if (access(file, R_OK) != 0)
        fail_errno(path, "cannot open");
    SharedObject object = {.hash = add_to_hash(0, file)};
    if (extension && strcmp(extension, ".c") == 0)
        build_and_load(&object, file, path);
    else
        load(&object, file);
    if (!object.handle)
        fail(path, "cannot be loaded: %s; give a .c file, or an object built with -shared -fPIC",
             object.unresolved);
    free(file);
    return object;
}
