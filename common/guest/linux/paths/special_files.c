#include "common/guest/linux/paths/special_files.h"

#include "common/guest/linux/memory/mapping_list.h"
#include "common/guest/linux/threads/scheduler.h"

enum { MAPS_NAME_COLUMN = 73, STAT_UNUSED_FIELDS = 28 };

static int64_t read_nothing(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)file, (void)bytes, (void)size, (void)offset;
    return 0;
}

static int64_t read_zeros(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)file, (void)offset;
    memset(bytes, 0, size);
    return (int64_t)size;
}

static int64_t read_random(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    process_random_bytes(file->process, bytes, size);
    return (int64_t)size;
}

static int64_t write_away(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)file, (void)bytes, (void)offset;
    return (int64_t)size;
}

static int64_t write_full(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)file, (void)bytes, (void)size, (void)offset;
    return -ENOSPC;
}

static const FileKind null_device = {.read = read_nothing, .write = write_away, .seekable = true};
static const FileKind zero_device = {.read = read_zeros, .write = write_away, .seekable = true};
static const FileKind full_device = {.read = read_zeros, .write = write_full, .seekable = true};
static const FileKind random_device = {.read = read_random, .write = write_away, .seekable = true};

static const char *mapping_name(const Process *process, const Mapping *mapping)
{
    if (mapping->file)
        return mapping->file->path;
    if (mapping->end == process->mappings.stack_end)
        return "[stack]";
    bool heap = mapping->start <= process->mappings.heap_start &&
                process->mappings.heap_start < mapping->end;
    return heap ? "[heap]" : "";
}

static void write_mapping(const Process *process, const Mapping *mapping, FILE *text)
{
    const char *name = mapping_name(process, mapping);
    unsigned bits = mapping->protection;
    const File *file = mapping->file;
    int width = fprintf(
        text, "%08" PRIx64 "-%08" PRIx64 " %c%c%c%c %08" PRIx64 " 00:0%d %" PRIu64 " ",
        mapping->start, mapping->end, bits & SPACE_READ ? 'r' : '-', bits & SPACE_WRITE ? 'w' : '-',
        bits & SPACE_EXECUTE ? 'x' : '-', mapping->shared ? 's' : 'p', file ? mapping->offset : 0,
        file != NULL, file ? file->inode : 0);
    fprintf(text, "%*s%s\n", *name ? MAPS_NAME_COLUMN - width : 0, "", name);
}

static void write_maps(const Process *process, FILE *text)
{
    for (size_t i = 0; i < process->mappings.count; i++)
        write_mapping(process, &process->mappings.items[i], text);
}

static const char *first_thread_name(const Process *process)
{
    return process->scheduler.threads.items[0]->name;
}

static void write_comm(const Process *process, FILE *text)
{
    fprintf(text, "%s\n", first_thread_name(process));
}

/* By its id, since the thread may end while the file is open. */
static Thread *named_thread(const File *file)
{
    return scheduler_find_thread(&file->process->scheduler, *(const int *)file->state);
}

static int64_t read_name(File *file, void *bytes, size_t size, uint64_t offset)
{
    const Thread *thread = named_thread(file);
    if (!thread)
        return -ESRCH;
    char line[NAME_BYTES + 1];
    size_t length = (size_t)snprintf(line, sizeof line, "%.*s\n", NAME_BYTES - 1, thread->name);
    offset = min_u64(offset, length);
    size = min_u64(size, length - offset);
    memcpy(bytes, line + offset, size);
    return (int64_t)size;
}

static int64_t write_name(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    Thread *thread = named_thread(file);
    if (!thread)
        return -ESRCH;
    memset(thread->name, 0, NAME_BYTES);
    memcpy(thread->name, bytes, min_u64(size, NAME_BYTES - 1));
    return (int64_t)size;
}

File *special_open_name(Process *process, const Thread *thread, const char *path, unsigned flags)
{
    static const FileKind kind = {.read = read_name, .write = write_name, .seekable = true};
    File *file = file_new(process, &kind, S_IFREG | 0644, flags, path, sizeof thread->id);
    *(int *)file->state = thread->id;
    return file;
}

static void write_status(const Process *process, FILE *text)
{
    static const char *const sizes[] = {"VmPeak", "VmSize", "VmHWM", "VmRSS"};
    const uint64_t bytes[] = {mappings_peak_bytes(process), mappings_usable_bytes(process)};
    fprintf(text, "Name:\t%s\nState:\tR (running)\nTgid:\t%d\nPid:\t%d\nPPid:\t%d\nTracerPid:\t0\n",
            first_thread_name(process), GUEST_PID, GUEST_PID, GUEST_PARENT_PID);
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        fprintf(text, "%s:\t%8" PRIu64 " kB\n", sizes[i], bytes[i % 2] >> 10);
    fprintf(text, "Threads:\t%zu\n", process->scheduler.threads.count);
}

static void write_stat(const Process *process, FILE *text)
{
    const Scheduler *scheduler = &process->scheduler;
    const uint64_t tick = NANOSECONDS / TICKS_PER_SECOND;
    uint64_t bytes = mappings_usable_bytes(process);
    fprintf(text,
            "%d (%s) R %d %d %d 0 -1 0 %" PRIu64 " 0 0 0 %" PRIu64 " %" PRIu64
            " 0 0 %d %d %zu 0 0 %" PRIu64 " %" PRIu64,
            GUEST_PID, first_thread_name(process), GUEST_PARENT_PID, GUEST_PID, GUEST_PID,
            mappings_peak_bytes(process) / SPACE_PAGE_BYTES,
            (scheduler->cpu_time - scheduler->system_time) / tick, scheduler->system_time / tick,
            20 + process->niceness, process->niceness, process->scheduler.threads.count, bytes,
            bytes / SPACE_PAGE_BYTES);
    for (unsigned i = 0; i < STAT_UNUSED_FIELDS; i++)
        fputs(" 0", text);
    fputc('\n', text);
}

static void write_statm(const Process *process, FILE *text)
{
    uint64_t pages = mappings_usable_bytes(process) / SPACE_PAGE_BYTES;
    fprintf(text, "%" PRIu64 " %" PRIu64 " 0 0 0 %" PRIu64 " 0\n", pages, pages, pages);
}

static void write_strings(char *const *strings, FILE *text)
{
    for (; strings && *strings; strings++)
        fwrite(*strings, 1, strlen(*strings) + 1, text);
}

static void write_cmdline(const Process *process, FILE *text)
{
    write_strings(process->launch->argv, text);
}

static void write_environ(const Process *process, FILE *text)
{
    write_strings(process->environment.items, text);
}

static void write_auxv(const Process *process, FILE *text)
{
    fwrite(process->auxiliary_vector.data, 1, process->auxiliary_vector.size, text);
}

static void write_cpuinfo(const Process *process, FILE *text)
{
    for (unsigned i = 0; i < process->scheduler.core_count; i++)
        process->abi->write_cpuinfo(text, i);
}

static void write_meminfo(const Process *process, FILE *text)
{
    static const char *const sizes[] = {"MemTotal", "MemFree", "MemAvailable"};
    (void)process;
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        fprintf(text, "%s: %" PRIu64 " kB\n", sizes[i], GUEST_RAM_BYTES >> 10);
}

static void write_uptime(const Process *process, FILE *text)
{
    fprintf(text, "%.2f 0.00\n", (double)process->scheduler.now / NANOSECONDS);
}

static void write_cpu_list(const Process *process, FILE *text)
{
    if (process->scheduler.core_count > 1)
        fputs("0-", text);
    fprintf(text, "%u\n", process->scheduler.core_count - 1);
}

const SpecialFile special_files[] = {
    {"/dev/fd", .target = "/proc/self/fd"},
    {"/dev/full", .device = &full_device, .minor = 7},
    {"/dev/null", .device = &null_device, .minor = 3},
    {"/dev/random", .device = &random_device, .minor = 8},
    {"/dev/stderr", .target = "/proc/self/fd/2"},
    {"/dev/stdin", .target = "/proc/self/fd/0"},
    {"/dev/stdout", .target = "/proc/self/fd/1"},
    {"/dev/urandom", .device = &random_device, .minor = 9},
    {"/dev/zero", .device = &zero_device, .minor = 5},
    {"/proc/cpuinfo", .write_text = write_cpuinfo},
    {"/proc/loadavg", .fixed_text = "0.00 0.00 0.00 1/1 1000\n"},
    {"/proc/meminfo", .write_text = write_meminfo},
    {"/proc/self/auxv", .write_text = write_auxv},
    {"/proc/self/cmdline", .write_text = write_cmdline},
    {"/proc/self/comm", .write_text = write_comm},
    {"/proc/self/environ", .write_text = write_environ},
    {"/proc/self/maps", .write_text = write_maps},
    {"/proc/self/stat", .write_text = write_stat},
    {"/proc/self/statm", .write_text = write_statm},
    {"/proc/self/status", .write_text = write_status},
    {"/proc/sys/vm/overcommit_memory", .fixed_text = "0\n"},
    {"/proc/thread-self", .target = "/proc/self"},
    {"/proc/uptime", .write_text = write_uptime},
    {"/sys/devices/system/cpu/online", .write_text = write_cpu_list},
    {"/sys/devices/system/cpu/possible", .write_text = write_cpu_list},
    {"/sys/devices/system/cpu/present", .write_text = write_cpu_list},
    {0},
};
