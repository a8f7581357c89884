#include "common/base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/overwrite.h"

enum { MAX_NAMED_TEMPORARIES = 1024 };

struct Output {
    FILE *file;
    char *name;
    char *target;    /* NULL when written directly */
    char *temporary; /* NULL while the file has no name */
};

/* Read by signal handlers, hence a fixed array of atomic pointers. */
static _Atomic(char *) named_temporaries[MAX_NAMED_TEMPORARIES];

static void remove_temporaries(void)
{
    for (size_t i = 0; i < MAX_NAMED_TEMPORARIES; i++) {
        const char *path = atomic_load(&named_temporaries[i]);
        if (path)
            unlink(path);
    }
}

static void replace_temporary(char *from, char *to)
{
    for (size_t i = 0; i < MAX_NAMED_TEMPORARIES; i++) {
        char *expected = from;
        if (atomic_compare_exchange_strong(&named_temporaries[i], &expected, to))
            return;
    }
    fail(to, "more than %d output files are open at once", MAX_NAMED_TEMPORARIES);
}

static char *folder_of(const char *path)
{
    char *copy = xstrdup(path), *folder = xstrdup(dirname(copy));
    free(copy);
    return folder;
}

/* The host's name keeps apart processes that share a network file system. */
static void name_temporary(Output *output)
{
    static atomic_uint serial;
    char host[64] = "", *folder = folder_of(output->target);
    gethostname(host, sizeof host - 1);
    output->temporary = xasprintf("%s/.phasekit-%s-%d-%u", folder, host, getpid(), serial++);
    free(folder);
    diag_on_failure(remove_temporaries);
    replace_temporary(NULL, output->temporary);
    unlink(output->temporary); /* only a killed process with our id can have left it */
}

static int open_unseen(Output *output, const struct stat *old)
{
    /* Through a symbolic link, replace the file and keep the link. */
    output->target = old ? realpath(output->name, NULL) : xstrdup(output->name);
    if (!output->target || (old && access(output->target, W_OK) != 0))
        return -1;
    char *folder = folder_of(output->target);
    int descriptor = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    free(folder);
    if (descriptor < 0) { /* NFS and some other file systems have no nameless files */
        name_temporary(output);
        descriptor = open(output->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    }
    if (descriptor >= 0 && old)
        fchmod(descriptor, old->st_mode & 0777);
    return descriptor;
}

static FILE *open_named(Output *output)
{
    struct stat old;
    bool exists = stat(output->name, &old) == 0;
    if (!exists && (errno != ENOENT || !*output->name))
        return NULL;
    int descriptor = exists && !S_ISREG(old.st_mode) ? open(output->name, O_WRONLY | O_CLOEXEC)
                                                     : open_unseen(output, exists ? &old : NULL);
    return descriptor < 0 ? NULL : fdopen(descriptor, "w");
}

Output *output_open(const char *path, OutputContent content)
{
    bool standard = !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    claim_output(standard ? NULL : path);
    Output *output = xcalloc(1, sizeof *output);
    output->name = xstrdup(standard ? "standard output" : path);
    output->file = standard ? stdout : open_named(output);
    if (!output->file)
        fail_errno(path, "cannot create");
    if (content == OUTPUT_BINARY && isatty(fileno(output->file)))
        fail_usage("the output is binary and would go to a terminal; pipe it on or use -o FILE");
    /* Only for speed, so it may fail: a whole frame then fits while the next stage is busy. */
    if (content == OUTPUT_BINARY)
        fcntl(fileno(output->file), F_SETPIPE_SZ, 1 << 20);
    return output;
}

const char *output_name(const Output *output)
{
    return output->name;
}

void output_write(Output *output, const void *bytes, size_t size)
{
    if (size && fwrite(bytes, 1, size, output->file) != size)
        fail_errno(output->name, "cannot write");
}

FILE *output_file(Output *output)
{
    return output->file;
}

static void release(Output *output)
{
    if (output->temporary)
        replace_temporary(output->temporary, NULL);
    free(output->temporary);
    free(output->target);
    free(output->name);
    free(output);
}

/* A link cannot replace a file, so a nameless one gets a name first and is then renamed. */
static void link_nameless(Output *output)
{
    char handle[32];
    snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(output->file));
    if (linkat(AT_FDCWD, handle, AT_FDCWD, output->target, AT_SYMLINK_FOLLOW) == 0)
        return;
    name_temporary(output);
    if (linkat(AT_FDCWD, handle, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0)
        fail_errno(output->name, "cannot create");
}

static void end_claim(const Output *output)
{
    release_output(output->file == stdout ? NULL : output->name);
}

void output_commit(Output *output)
{
    end_claim(output);
    if (fflush(output->file) != 0 || ferror(output->file))
        fail_errno(output->name, "cannot write");
    if (output->target && !output->temporary)
        link_nameless(output);
    if (output->file != stdout && fclose(output->file) != 0)
        fail_errno(output->name, "cannot write");
    if (output->temporary && rename(output->temporary, output->target) != 0)
        fail_errno(output->name, "cannot replace");
    release(output);
}

void output_make_folder(const char *path)
{
    struct stat status;
    if (mkdir(path, 0777) == 0)
        return;
    if (errno != EEXIST)
        fail_errno(path, "cannot make the folder");
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        fail(path, "exists and is not a folder; name another");
}

FILE *scratch_file(void)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    int descriptor = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0) {
        char *path = xasprintf("%s/phasekit-XXXXXX", folder);
        descriptor = mkostemp(path, O_CLOEXEC);
        if (descriptor >= 0)
            unlink(path);
        free(path);
    }
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w+");
    if (!file)
        fail_errno(folder, "cannot make a scratch file (TMPDIR names the folder)");
    return file;
}
