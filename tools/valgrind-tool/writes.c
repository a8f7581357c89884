/* Logs what others write to the program's memory, and reveals what they are about to use. */
#include "tools/valgrind-tool/log.h"

/* Valgrind does not announce a write to memory that it takes to be initialised, such as the sets of
 * select(), nor one by an ioctl() that it does not know. So whatever an argument points to is
 * compared before and after the call. */
enum { CALL_ARGUMENTS = 6, WATCHED_BYTES = 256, RED_ZONE_BYTES = 128 };

typedef struct {
    Addr start;
    SizeT bytes;
    UChar before[WATCHED_BYTES];
} Watch;

typedef struct {
    Watch watches[CALL_ARGUMENTS];
    Addr id_word, childs_id_word; /* which the kernel clears when the thread ends */
} Thread;

static Thread threads[MAX_THREADS];
static Addr frame_start; /* of a signal, once Valgrind has filled it */
static SizeT frame_bytes;

static void will_use(CorePart part, ThreadId thread, const HChar *what, Addr start, SizeT bytes)
{
    pages_reveal(start, bytes);
}

static void will_read_string(CorePart part, ThreadId thread, const HChar *what, Addr at)
{
    for (Addr start = at; is_recording; at++) {
        if (at == start || VG_IS_PAGE_ALIGNED(at)) {
            if (!VG_(am_is_valid_for_client)(at, 1, VKI_PROT_READ))
                return;
            pages_reveal(at, 1);
        }
        if (!*(const HChar *)at)
            return;
    }
}

static void written(CorePart part, ThreadId thread, Addr start, SizeT bytes)
{
    if (part == Vg_CoreSignal && start - frame_start < frame_bytes)
        return;
    record_memory(start, bytes);
    for (UInt i = 0; i < CALL_ARGUMENTS; i++) {
        Watch *watch = &threads[thread].watches[i];
        Addr from = VG_MAX(start, watch->start);
        Addr to = VG_MIN(start + bytes, watch->start + watch->bytes);
        if (from < to)
            copy_bytes(watch->before + (from - watch->start), (const void *)from, to - from);
    }
}

void writes_before_stint(void)
{
    if (frame_bytes)
        record_memory(frame_start, frame_bytes);
    frame_bytes = 0;
}

/* Valgrind announces the frame a red zone too low. */
static void will_push_frame(Addr start, SizeT bytes, ThreadId thread)
{
    writes_before_stint();
    frame_start = start + RED_ZONE_BYTES;
    frame_bytes = bytes;
    pages_reveal(frame_start, frame_bytes);
}

/* How many of the bytes can be both read and written. */
static SizeT writable_bytes(Addr start, SizeT most)
{
    SizeT bytes = 0;
    while (bytes < most) {
        const NSegment *segment = program_segment_at(start + bytes);
        if (!segment || !segment->hasR || !segment->hasW)
            break;
        pages_reveal(start + bytes, 1);
        if (segment->kind != SkAnonC && !page_is_readable(start + bytes))
            break;
        bytes = VG_PGROUNDDN(start + bytes) + VKI_PAGE_SIZE - start;
    }
    return VG_MIN(bytes, most);
}

/* For these Valgrind tells all, and either they are frequent or their ranges change. */
static Bool is_watched(UInt number)
{
    static const UInt others[] = {__NR_read,    __NR_write,         __NR_futex,      __NR_mmap,
                                  __NR_munmap,  __NR_mremap,        __NR_mprotect,   __NR_brk,
                                  __NR_madvise, __NR_clock_gettime, __NR_sched_yield};
    for (SizeT i = 0; i < COUNT_OF(others); i++)
        if (number == others[i])
            return False;
    return True;
}

void writes_before_call(const Call *call)
{
    Thread *thread = &threads[call->thread];
    const UWord *arguments = call->arguments;
    Bool watches = is_watched(call->number);
    for (UInt i = 0; i < CALL_ARGUMENTS; i++) {
        Watch *watch = &thread->watches[i];
        watch->start = arguments[i];
        watch->bytes = watches ? writable_bytes(watch->start, WATCHED_BYTES) : 0;
        copy_bytes(watch->before, (const void *)watch->start, watch->bytes);
    }
    if (call->number == __NR_set_tid_address)
        thread->id_word = arguments[0];
    else if (call->number == __NR_clone)
        thread->childs_id_word = arguments[0] & VKI_CLONE_CHILD_CLEARTID ? arguments[3] : 0;
}

void writes_after_call(const Call *call)
{
    for (UInt i = 0; i < CALL_ARGUMENTS; i++) {
        Watch *watch = &threads[call->thread].watches[i];
        const UChar *now = (const UChar *)watch->start;
        SizeT first = 0, end = writable_bytes(watch->start, watch->bytes);
        while (first < end && now[first] == watch->before[first])
            first++;
        while (first < end && now[end - 1] == watch->before[end - 1])
            end--;
        if (first < end)
            record_memory(watch->start + first, end - first);
        watch->bytes = 0;
    }
}

void writes_thread_created(ThreadId parent, ThreadId child)
{
    threads[child].id_word = threads[parent].childs_id_word;
}

/* The kernel would clear the word at a moment of its own, while another thread runs. */
static void thread_ends(ThreadId thread)
{
    Addr word = threads[thread].id_word;
    if (!is_recording || thread != VG_(get_running_tid)() ||
        writable_bytes(word, sizeof(Int)) < sizeof(Int))
        return;
    own_call(__NR_set_tid_address, 0, 0, 0, 0);
    *(Int *)word = 0;
    record_memory(word, sizeof(Int));
    own_call(__NR_futex, word, VKI_FUTEX_WAKE, 1, 0);
}

void writes_watch(void)
{
    VG_(track_pre_mem_read)(will_use);
    VG_(track_pre_mem_write)(will_use);
    VG_(track_pre_mem_read_asciiz)(will_read_string);
    VG_(track_post_mem_write)(written);
    VG_(track_new_mem_stack_signal)(will_push_frame);
    VG_(track_pre_thread_ll_exit)(thread_ends);
}
