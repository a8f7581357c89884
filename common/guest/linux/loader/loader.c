#include "common/guest/linux/loader/loader.h"

#include "common/guest/linux/loader/elf.h"
#include "common/guest/linux/loader/loader_stack.h"
#include "common/guest/linux/memory/mappings.h"
#include "common/guest/linux/paths/file_host.h"
#include "common/guest/linux/paths/path.h"

#include <sys/mman.h>
#include <unistd.h>

/* Where a position-independent program goes: the heap above it can grow for most of the space. */
#define PROGRAM_BASE (UINT64_C(1) << 32)

typedef struct {
    File *file;
    ElfImage image;
    char *interpreter; /* a copy of the image's, or NULL */
    uint64_t bias;     /* added to the addresses that it was linked for */
} Executable;

static char *canonical_path(const char *path, const char *role)
{
    char *canonical = realpath(path, NULL);
    if (!canonical)
        fail_errno(path, "cannot open %s", role);
    return canonical;
}

static void open_executable(Process *process, const char *path, const char *name,
                            Executable *executable)
{
    struct stat status;
    int host = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (host < 0 || fstat(host, &status))
        fail_errno(name, "cannot open the program");
    if (!S_ISREG(status.st_mode))
        fail(name, "is %s, not an ELF executable; name a program for RV64, AArch64 or x86-64 Linux",
             S_ISDIR(status.st_mode) ? "a directory" : "a device or pipe");
    size_t size = (size_t)status.st_size;
    void *bytes = mmap(NULL, max_u64(size, 1), PROT_READ, MAP_PRIVATE, host, 0);
    if (bytes == MAP_FAILED)
        fail_errno(name, "cannot read the program");
    elf_parse(process->abi, bytes, size, name, &executable->image);
    const char *interpreter = executable->image.interpreter;
    executable->interpreter = interpreter ? xstrdup(interpreter) : NULL;
    munmap(bytes, max_u64(size, 1));
    inputs_note(&process->files.inputs, path, INPUT_READ);
    executable->file = host_file_adopt(process, host, O_RDONLY, path);
}

static void close_executable(Executable *executable)
{
    file_release(executable->file);
    free(executable->interpreter);
}

static void map_segment(Process *process, const Executable *executable, const ElfSegment *segment)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    uint64_t start = executable->bias + segment->address;
    uint64_t file_end = start + segment->file_size,
             end = page_ceiling(start + segment->memory_size);
    uint64_t anonymous = segment->file_size ? page_ceiling(file_end) : page_floor(start);
    /* A segment without contents may start in the last page of the one before it. */
    if (!segment->file_size && mappings_find(process, start))
        anonymous = page_ceiling(start);
    if (segment->file_size)
        mappings_add(process,
                     (Mapping){.start = page_floor(start),
                               .end = anonymous,
                               .file = executable->file,
                               .offset = page_floor(segment->offset)},
                     segment->protection);
    if (segment->memory_size > segment->file_size && file_end < anonymous)
        effects_write(process->effects, file_end, zeros, anonymous - file_end);
    if (anonymous < end)
        mappings_add(process, (Mapping){.start = anonymous, .end = end}, segment->protection);
}

static void map_executable(Process *process, Executable *executable, uint64_t hint)
{
    const ElfImage *image = &executable->image;
    uint64_t length = image->end - image->start;
    uint64_t start = image->relocatable ? mappings_place(process, hint, length) : image->start;
    if (!mappings_range_free(process, start, length))
        fail(executable->file->path,
             "its segments, from 0x%" PRIx64 " to 0x%" PRIx64 ", cannot be mapped; link it for "
             "addresses between 4 KiB and 256 GiB",
             image->start, image->end);
    executable->bias = start - image->start;
    for (size_t i = 0; i < image->segment_count; i++)
        map_segment(process, executable, &image->segments[i]);
}

static void choose_sysroot(Process *process, bool dynamic)
{
    const char *sysroot = process->launch->sysroot;
    struct stat status;
    char debian[PATH_MAX];
    snprintf(debian, sizeof debian, "/usr/%s", process->abi->triplet);
    if (!sysroot && dynamic && access(debian, F_OK) == 0)
        sysroot = debian;
    if (!sysroot)
        return;
    char *canonical = canonical_path(sysroot, "the sysroot");
    if (stat(canonical, &status) || !S_ISDIR(status.st_mode))
        fail(sysroot, "is not a directory; --sysroot takes the one that holds the program's lib/");
    if (strcmp(canonical, "/") == 0)
        free(canonical);
    else
        process->files.sysroot = canonical;
}

/* Returns its entry point. */
static uint64_t load_interpreter(Process *process, const char *name, LoadedProgram *program)
{
    const char *sysroot = process->files.sysroot;
    Path path;
    if (path_resolve(process, AT_FDCWD, name, 0, &path) || path.special || access(path.text, F_OK))
        fail(process->name,
             "is dynamically linked, and its loader %s is not %s%s; give --sysroot the directory "
             "that holds its libraries, or link it with -static",
             name, sysroot ? "under " : "installed", sysroot ? sysroot : "");
    Executable interpreter;
    open_executable(process, path.text, path.text, &interpreter);
    map_executable(process, &interpreter, 0);
    close_executable(&interpreter);
    program->interpreter_base = interpreter.bias;
    return interpreter.bias + interpreter.image.entry;
}

/* It gives way to an exported checkpoint, which brings a stack of its own. */
static void map_stack(Process *process, const ElfImage *image)
{
    Mappings *mappings = &process->mappings;
    uint64_t bytes = STACK_END - mappings->stack_start;
    uint64_t start = mappings_place(process, mappings->stack_start, bytes);
    if (!start)
        fail(process->name, "its segments leave no room for the stack; make either smaller");
    mappings->stack_start = start;
    mappings->stack_end = start + bytes;
    mappings_add(process, (Mapping){.start = start, .end = start + bytes},
                 SPACE_READ | SPACE_WRITE | (image->executable_stack ? SPACE_EXECUTE : 0));
}

static void map_signal_trampoline(Process *process)
{
    uint64_t start = mappings_place(process, 0, SPACE_PAGE_BYTES);
    mappings_add(process, (Mapping){.start = start, .end = start + SPACE_PAGE_BYTES},
                 SPACE_READ | SPACE_EXECUTE);
    effects_write(process->effects, start, process->abi->trampoline,
                  sizeof process->abi->trampoline);
    process->signals.trampoline = start;
}

void loader_load(Process *process, Hart *hart)
{
    Executable executable;
    const ElfImage *image = &executable.image;
    process->files.directory = canonical_path(".", "the working directory");
    process->files.executable = canonical_path(process->name, "the program");
    open_executable(process, process->files.executable, process->name, &executable);
    choose_sysroot(process, executable.interpreter);

    uint64_t stack_bytes =
        min_u64(max_u64(process->launch->stack_bytes, SMALLEST_STACK_BYTES), LARGEST_STACK_BYTES);
    process->mappings.stack_start = page_floor(STACK_END - stack_bytes);
    map_executable(process, &executable, PROGRAM_BASE);
    map_stack(process, image);
    map_signal_trampoline(process);
    process->mappings.heap_start = process->mappings.heap_end = executable.bias + image->end;

    LoadedProgram program = {.entry = executable.bias + image->entry,
                             .headers_address = executable.bias + image->headers_address,
                             .header_count = image->header_count};
    hart_jump(hart, executable.interpreter
                        ? load_interpreter(process, executable.interpreter, &program)
                        : program.entry);
    hart_set(hart, process->abi->stack_pointer, loader_build_stack(process, &program));
    close_executable(&executable);
}
