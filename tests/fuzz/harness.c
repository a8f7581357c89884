#include "tests/fuzz/harness.h"

#include <sanitizer/allocator_interface.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/base/caveats.h"
#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/base/overwrite.h"
#include "formats/stream/frame.h"

enum { MAX_HELD = 1 << 20 };

typedef enum { HELD_MEMORY, HELD_MAPPING, HELD_FILE } HeldKind;

typedef struct {
    HeldKind kind;
    void *start;
    size_t size;
} Held;

static _Thread_local bool tracking;
static Held held[MAX_HELD];
static size_t held_count;
static jmp_buf refused;
static int file_descriptor;
static char file_path[32];

static void hold(HeldKind kind, const volatile void *start, size_t size)
{
    if (tracking && held_count < MAX_HELD)
        held[held_count++] = (Held){kind, (void *)start, size};
}

static void drop(HeldKind kind, const volatile void *start)
{
    for (size_t i = held_count; tracking && i--;)
        if (held[i].kind == kind && held[i].start == start) {
            held[i] = held[--held_count];
            return;
        }
}

static void on_malloc(const volatile void *start, size_t size)
{
    hold(HELD_MEMORY, start, size);
}

static void on_free(const volatile void *start)
{
    drop(HELD_MEMORY, start);
}

/* The linker sends the library's calls here. */
void *__real_reserve_pages(size_t bytes, int protection, const char *purpose);
void *__wrap_reserve_pages(size_t bytes, int protection, const char *purpose);
int __real_munmap(void *start, size_t size);
int __wrap_munmap(void *start, size_t size);
FILE *__real_scratch_file(void);
FILE *__wrap_scratch_file(void);
int __real_fclose(FILE *file);
int __wrap_fclose(FILE *file);

void *__wrap_reserve_pages(size_t bytes, int protection, const char *purpose)
{
    void *start = __real_reserve_pages(bytes, protection, purpose);
    hold(HELD_MAPPING, start, bytes);
    return start;
}

/* Unmapping the middle of a range leaves two. */
int __wrap_munmap(void *start, size_t size)
{
    char *from = start, *to = from + size;
    for (size_t i = held_count; tracking && i--;) {
        char *first = held[i].start, *last = first + held[i].size;
        if (held[i].kind != HELD_MAPPING || last <= from || to <= first)
            continue;
        held[i] = held[--held_count];
        if (first < from)
            hold(HELD_MAPPING, first, (size_t)(from - first));
        if (to < last)
            hold(HELD_MAPPING, to, (size_t)(last - to));
    }
    return __real_munmap(start, size);
}

FILE *__wrap_scratch_file(void)
{
    FILE *file = __real_scratch_file();
    hold(HELD_FILE, file, 0);
    return file;
}

int __wrap_fclose(FILE *file)
{
    drop(HELD_FILE, file);
    return __real_fclose(file);
}

static void take_back(void)
{
    caveats_clear();
    /* Files first: closing one frees memory that is held too. */
    for (size_t i = 0; i < held_count; i++)
        if (held[i].kind == HELD_FILE) {
            __wrap_fclose(held[i].start);
            i = SIZE_MAX;
        }
    tracking = false;
    for (size_t i = 0; i < held_count; i++) {
        if (held[i].kind == HELD_MEMORY)
            free(held[i].start);
        else
            __real_munmap(held[i].start, held[i].size);
    }
    closefrom(file_descriptor + 1);
    release_output(NULL);
}

static void on_failure(const char *message)
{
    (void)message;
    longjmp(refused, 1);
}

/* What the C library and the tools allocate once and keep must exist before tracking starts. */
static void start_up(void)
{
    static char buffer[BUFSIZ];
    setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    file_descriptor = memfd_create("input", 0);
    snprintf(file_path, sizeof file_path, "/proc/self/fd/%d", file_descriptor);
    claim_input(file_path);
    diag_set_trap(on_failure);
    __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (!file_descriptor)
        start_up();
    held_count = 0;
    tracking = true;
    if (setjmp(refused))
        take_back();
    else
        fuzz_one(cursor_over(bytes, size, "input"));
    caveats_clear();
    tracking = false;
    return 0;
}

Input *fuzz_input(Cursor in)
{
    return input_from_memory(in.at, cursor_left(&in), "input");
}

const char *fuzz_file(Cursor in)
{
    ssize_t size = (ssize_t)cursor_left(&in);
    if (ftruncate(file_descriptor, 0) != 0 ||
        pwrite(file_descriptor, in.at, (size_t)size, 0) != size)
        abort();
    return file_path;
}

bool fuzz_next_frame(Cursor *in, uint8_t *type, Cursor *payload)
{
    if (cursor_left(in) < 1 + sizeof(uint32_t))
        return false;
    *type = get_u8(in);
    size_t size = get_u32(in);
    size = min_u64(size, cursor_left(in));
    *payload = cursor_over(get_bytes(in, size), size, in->origin);
    return true;
}

static uint64_t put_frame(Buffer *stream, uint64_t chain, uint32_t type, Cursor payload)
{
    Frame frame = {0};
    frame_pack(&frame, type, payload.at, cursor_left(&payload));
    put_frame_header(stream, &frame, frame.stored.size);
    put_bytes(stream, frame.stored.data, frame.stored.size);
    buffer_free(&frame.stored);
    return frame_chain(chain, &frame);
}

Buffer fuzz_stream(uint32_t kind, Cursor in)
{
    Buffer stream = {0}, end = {0};
    uint64_t chain = 0;
    put_stream_header(&stream, STREAM_VERSION, kind);
    Cursor payload;
    for (uint8_t type; fuzz_next_frame(&in, &type, &payload);)
        if (type != FRAME_RECORDING_LINK) /* which would open whatever path the fuzzer makes up */
            chain = put_frame(&stream, chain, type, payload);
    put_u64(&end, chain);
    put_frame(&stream, chain, FRAME_END, cursor_over(end.data, end.size, ""));
    buffer_free(&end);
    return stream;
}
