#include "common/guest/linux/paths/special.h"

#include "common/guest/linux/files/directory.h"
#include "common/guest/linux/files/file_stream.h"
#include "common/guest/linux/files/inodes.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/special_files.h"
#include "common/guest/linux/threads/scheduler.h"

#include <limits.h>
#include <unistd.h>
#include <xxhash.h>

#define DESCRIPTORS "/proc/self/fd"
#define TASKS "/proc/self/task"
#define NAME_FILE "/comm"
#define CPUS "/sys/devices/system/cpu"

enum {
    DIRECTORY_MODE = S_IFDIR | 0555,
    TEXT_MODE = S_IFREG | 0444,
    DEVICE_MODE = S_IFCHR | 0666,
    LINK_MODE = S_IFLNK | 0777,
};

/* What follows `directory` in `path`: "" or "/...". NULL if the path is not at or under it. */
static const char *below(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    bool under = strncmp(path, directory, length) == 0 && (!path[length] || path[length] == '/');
    return under ? path + length : NULL;
}

bool special_covers(const char *path)
{
    return (below(path, "/dev") && !below(path, "/dev/shm")) || below(path, "/proc") ||
           below(path, "/sys");
}

/* The number that follows `prefix` and ends the path, or -1. */
static int number_after(const char *path, const char *prefix)
{
    size_t length = strlen(prefix);
    uint64_t number;
    bool found = strncmp(path, prefix, length) == 0 && parse_count(path + length, &number);
    return found && number <= INT_MAX ? (int)number : -1;
}

/* The thread in whose directory `path` lies, or NULL. `rest` is then as below() gives it. */
static Thread *task_of(const Process *process, const char *path, const char **rest)
{
    const char *task = below(path, TASKS);
    if (!task || !*task)
        return NULL;
    char *end;
    long id = strtol(task + 1, &end, 10);
    *rest = end;
    return below(end, "") && id == (int)id ? scheduler_find_thread(&process->scheduler, (int)id)
                                           : NULL;
}

static Thread *task_entry(const Process *process, const char *path, const char *entry)
{
    const char *rest;
    Thread *thread = task_of(process, path, &rest);
    return thread && strcmp(rest, entry) == 0 ? thread : NULL;
}

bool special_is_descriptor(const char *path, const char *target)
{
    return number_after(path, DESCRIPTORS "/") >= 0 && target[0] != '/';
}

static const SpecialFile *find_file(const char *path)
{
    for (const SpecialFile *file = special_files; file->path; file++)
        if (strcmp(file->path, path) == 0)
            return file;
    return NULL;
}

static bool is_directory(const char *path)
{
    for (const SpecialFile *file = special_files; file->path; file++)
        if (below(file->path, path) && *below(file->path, path))
            return true;
    return strcmp(path, DESCRIPTORS) == 0 || strcmp(path, TASKS) == 0;
}

static const char *link_target(const Process *process, const char *path)
{
    const SpecialFile *file = find_file(path);
    const File *open = descriptor_file(process, number_after(path, DESCRIPTORS "/"));
    if (open)
        return open->path;
    if (strcmp(path, "/proc/self/exe") == 0)
        return process->files.executable;
    if (strcmp(path, "/proc/self/cwd") == 0)
        return process->files.directory;
    if (number_after(path, "/proc/") == GUEST_PID)
        return "/proc/self";
    return file ? file->target : NULL;
}

int special_read_link(Process *process, const char *path, char *target)
{
    const char *found = link_target(process, path);
    if (found)
        return snprintf(target, PATH_MAX, "%s", found);
    /* A thread has only its name to itself. All else leads to the process's. */
    const char *rest;
    bool of_task = task_of(process, path, &rest);
    if (of_task && *rest && strcmp(rest, NAME_FILE) != 0)
        return snprintf(target, PATH_MAX, "/proc/self%s", rest);
    return of_task || find_file(path) || is_directory(path) ? -EINVAL : -ENOENT;
}

/* A shell's <(command) gives the program the name of a pipe that the tool has inherited. */
static int inherited_pipe(const char *path)
{
    int host = number_after(path, DESCRIPTORS "/");
    struct stat status;
    bool inherited = host > STDERR_FILENO && fcntl(host, F_GETFD) == 0 &&
                     (fcntl(host, F_GETFL) & O_ACCMODE) == O_RDONLY && fstat(host, &status) == 0 &&
                     S_ISFIFO(status.st_mode);
    return inherited ? host : -1;
}

/* 0 if there is no such file. */
static uint32_t mode_of(const Process *process, const char *path)
{
    const SpecialFile *file = find_file(path);
    if (link_target(process, path))
        return LINK_MODE;
    if (file)
        return file->device ? DEVICE_MODE : TEXT_MODE;
    if (task_entry(process, path, NAME_FILE))
        return TEXT_MODE | S_IWUSR;
    if (inherited_pipe(path) >= 0)
        return S_IFIFO | S_IRUSR;
    return is_directory(path) || task_entry(process, path, "") ? DIRECTORY_MODE : 0;
}

/* Far above the numbers that other files get by counting. */
static uint64_t inode_of(const char *path)
{
    return XXH3_64bits(path, strlen(path)) >> 16;
}

int special_stat(Process *process, const char *path, GuestStat *stat)
{
    const File *open = descriptor_file(process, number_after(path, DESCRIPTORS "/"));
    if (open)
        return file_stat(open, stat);
    *stat = made_up_stat(mode_of(process, path), inode_of(path));
    if (S_ISCHR(stat->mode))
        stat->special_device = 1 << 8 | find_file(path)->minor;
    return stat->mode ? 0 : -ENOENT;
}

typedef struct {
    char *bytes;
    size_t size;
} Text;

static int64_t text_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    const Text *text = file->state;
    if (offset >= text->size)
        return 0;
    size = min_u64(size, text->size - offset);
    memcpy(bytes, text->bytes + offset, size);
    return (int64_t)size;
}

static void text_release(File *file)
{
    free(((Text *)file->state)->bytes);
}

static File *open_text(Process *process, const SpecialFile *special, unsigned flags)
{
    static const FileKind kind = {.read = text_read, .release = text_release, .seekable = true};
    File *file = file_new(process, &kind, TEXT_MODE, flags, special->path, sizeof(Text));
    Text *text = file->state;
    FILE *stream = open_memstream(&text->bytes, &text->size);
    if (!stream)
        fail_errno(process->name, "cannot make %s", special->path);
    if (special->write_text)
        special->write_text(process, stream);
    else
        fputs(special->fixed_text, stream);
    fclose(stream);
    return file;
}

static void add_numbered(Names *names, const char *prefix, int number)
{
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%s%d", prefix, number);
    names_add(names, name);
}

static int list_special(File *directory, Names *names)
{
    const Process *process = directory->process;
    const char *path = directory->path;
    names_add(names, ".");
    names_add(names, "..");
    if (task_entry(process, path, ""))
        path = "/proc/self";
    for (const SpecialFile *file = special_files; file->path; file++) {
        const char *rest = below(file->path, path);
        if (!rest)
            continue;
        char *name = xstrndup(rest + 1, strcspn(rest + 1, "/"));
        if (names_find(names, name) == NAME_ABSENT)
            names_add(names, name);
        free(name);
    }
    const Scheduler *scheduler = &process->scheduler;
    if (strcmp(path, DESCRIPTORS) == 0) {
        for (int i = 0; i < process->files.descriptor_end; i++)
            if (descriptor_file(process, i))
                add_numbered(names, "", i);
    } else if (strcmp(path, TASKS) == 0) {
        for (size_t i = 0; i < scheduler->threads.count; i++)
            add_numbered(names, "", scheduler->threads.items[i]->id);
    } else if (strcmp(path, CPUS) == 0) {
        for (unsigned i = 0; i < scheduler->core_count; i++)
            add_numbered(names, "cpu", (int)i);
    }
    return 0;
}

int special_open(Process *process, const char *path, unsigned flags, File **file)
{
    static const FileKind directory_kind = {
        .release = directory_release, .list = list_special, .seekable = true};
    File *open = descriptor_file(process, number_after(path, DESCRIPTORS "/"));
    if (open && strcmp(open->path, NAMELESS) == 0)
        return host_file_reopen_nameless(open, flags, file);
    if (open) {
        *file = file_hold(open);
        return 0;
    }
    uint32_t mode = mode_of(process, path);
    if (!mode || S_ISLNK(mode))
        return mode ? -ELOOP : -ENOENT;
    if ((flags & O_ACCMODE) != O_RDONLY && !(mode & S_IWUSR))
        return -EACCES;
    if ((flags & process->abi->open_directory) && !S_ISDIR(mode))
        return -ENOTDIR;

    if (S_ISFIFO(mode))
        *file = stream_adopt(process, fcntl(inherited_pipe(path), F_DUPFD_CLOEXEC, 0), flags);
    else if (task_entry(process, path, NAME_FILE))
        *file = special_open_name(process, task_entry(process, path, NAME_FILE), path, flags);
    else if (S_ISREG(mode))
        *file = open_text(process, find_file(path), flags);
    else
        *file = file_new(process, S_ISDIR(mode) ? &directory_kind : find_file(path)->device, mode,
                         flags, path, 0);
    (*file)->inode = inode_of(path);
    return 0;
}
