/* Logs mappings as they come and go, and hides those whose contents come from outside. */
#include "tools/valgrind-tool/log.h"

enum { ALL_ACCESS = VKI_PROT_READ | VKI_PROT_WRITE | VKI_PROT_EXEC };

static Bool shares_anonymous_memory;
static HChar first_doubt[PATH_BYTES]; /* a forked child inherits it */
static UChar mapped_inodes[1 << 12];  /* by their low bits: spares most writes a search */

/* Whether memory really changed unseen is found out by a replay, once the run is over. */
static void doubt(const HChar *what, const HChar *name)
{
    HChar text[sizeof first_doubt];
    VG_(snprintf)(text, sizeof text, "%s%s", what, name);
    channel_notice(NOTICE_UNSURE, text);
    if (!first_doubt[0])
        VG_(strcpy)(first_doubt, text);
}

static void log_mapping(Addr start, SizeT bytes, const NSegment *segment)
{
    if (!is_replayable_range(start, bytes))
        channel_notice(NOTICE_UNRECORDABLE,
                       "maps memory where Valgrind keeps its own, as it must beyond some 60 GiB");
    RECORD(LOG_MAP, start, bytes,
           segment_protection(segment) | (segment->kind == SkFileC ? MAPS_FILE : 0));
    if (segment->kind == SkFileC)
        mapped_inodes[segment->ino % sizeof mapped_inodes] = True;
}

static void log_segment(const NSegment *segment, void *unused)
{
    SizeT bytes = segment->end + 1 - segment->start;
    if (segment->kind != SkResvn) {
        log_mapping(segment->start, bytes, segment);
        pages_hide(segment->start, bytes);
    } else if (segment->smode != SmFixed && bytes > VKI_PAGE_SIZE) {
        /* The stack and the heap grow into these unannounced, up to the last page. */
        RECORD(LOG_MAP, segment->start + (segment->smode == SmUpper ? VKI_PAGE_SIZE : 0),
               bytes - VKI_PAGE_SIZE, ALL_ACCESS);
    }
}

void mappings_start(void)
{
    segments_visit(PROGRAM_SEGMENTS | SkResvn, log_segment, NULL);
    if (first_doubt[0])
        channel_notice(NOTICE_UNSURE, first_doubt);
}

static void mapped(Addr start, SizeT bytes, Bool reads, Bool writes, Bool runs, ULong debug_info)
{
    NSegment segment = *program_segment_at(start);
    bytes = VG_PGROUNDUP(bytes);
    region_forget(start, bytes);
    region_search(start, bytes);
    if (!is_recording)
        return;
    pages_forget(start, bytes);
    log_mapping(start, bytes, &segment);
    if (segment.kind != SkAnonC)
        pages_hide(start, bytes);
}

static void unmapped(Addr start, SizeT bytes)
{
    bytes = VG_PGROUNDUP(bytes);
    region_forget(start, bytes);
    pages_forget(start, bytes);
    if (is_replayable_range(start, bytes))
        RECORD(LOG_UNMAP, start, bytes);
}

static void protected(Addr start, SizeT bytes, Bool reads, Bool writes, Bool runs)
{
    RECORD(LOG_PROTECT, start, bytes,
           reads * VKI_PROT_READ | writes * VKI_PROT_WRITE | runs * VKI_PROT_EXEC);
    pages_hide_again(start, bytes);
}

/* The source has been revealed, and is unmapped next. */
static void moved(Addr from, Addr to, SizeT bytes)
{
    if (!is_recording)
        return;
    pages_forget(to, bytes);
    log_mapping(to, bytes, program_segment_at(to));
    RECORD(LOG_COPY, to, from, bytes);
}

/* A replay has no file whose end it could pass. */
static void signalled(ThreadId thread, Int signal, Bool on_other_stack)
{
    if (is_recording && signal == VKI_SIGBUS)
        doubt("a mapped file that raised SIGBUS", "");
}

void mappings_watch(void)
{
    VG_(track_new_mem_mmap)(mapped);
    VG_(track_die_mem_munmap)(unmapped);
    VG_(track_change_mem_mprotect)(protected);
    VG_(track_copy_mem_remap)(moved);
    VG_(track_die_mem_brk)(record_memory); /* Valgrind clears what is given back */
    VG_(track_pre_deliver_signal)(signalled);
}

static void discard(Addr start, SizeT bytes)
{
    for (Addr end = start + VG_PGROUNDUP(bytes), next; start < end; start = next) {
        const NSegment *segment = program_segment_at(start);
        next = segment ? VG_MIN(segment->end + 1, end) : start + VKI_PAGE_SIZE;
        if (segment && segment->kind == SkAnonC && !shares_anonymous_memory) {
            RECORD(LOG_ZERO, start, next - start);
        } else if (segment) {
            record_flush(); /* the new contents must not be given before this place */
            pages_hide(start, next - start);
        }
    }
}

static Bool discards(const Call *call)
{
    UWord advice = call->arguments[2];
    return call->number == __NR_madvise && VG_IS_PAGE_ALIGNED(call->arguments[0]) &&
           (advice == MADV_DONTNEED || advice == MADV_FREE || advice == MADV_REMOVE ||
            advice == MADV_DONTNEED_LOCKED);
}

void mappings_before_call(const Call *call)
{
    /* The kernel moves only a range of one protection. */
    if (call->number == __NR_mremap)
        pages_reveal(call->arguments[0], call->arguments[1]);
}

typedef struct {
    ULong device, inode;
    Long start, end; /* in the file */
} FileChange;

static void hide_changed(const NSegment *segment, void *context)
{
    const FileChange *change = context;
    Long start = VG_MAX((Long)VG_PGROUNDDN(change->start), segment->offset) - segment->offset;
    Long end = VG_MIN((Long)VG_PGROUNDUP(change->end) - segment->offset,
                      (Long)(segment->end + 1 - segment->start));
    if (segment->ino == change->inode && segment->dev == change->device && start < end) {
        record_flush();
        pages_hide(segment->start + start, end - start);
    }
}

/* The program sees its own writes to a file in its mappings of that file. */
static void file_changed(Int descriptor, Long start, Long bytes)
{
    struct vg_stat status;
    if (VG_(fstat)(descriptor, &status) != 0 || !VKI_S_ISREG(status.mode) ||
        !mapped_inodes[status.ino % sizeof mapped_inodes])
        return;
    if (start < 0)
        start = VG_(lseek)(descriptor, 0, VKI_SEEK_CUR) - bytes;
    segments_visit(SkFileC, hide_changed,
                   &(FileChange){status.dev, status.ino, start, start + bytes});
}

static void mapped_shared(UWord flags, Int descriptor)
{
    if (flags & VKI_MAP_ANONYMOUS) {
        shares_anonymous_memory = True;
        doubt("anonymous shared memory", "");
        return;
    }
    const HChar *path = path_of_descriptor(descriptor);
    if ((VG_(fcntl)(descriptor, VKI_F_GETFL, 0) & VKI_O_ACCMODE) != VKI_O_RDONLY ||
        VG_(strncmp)(path, "/dev/", 5) == 0 || VG_(strstr)(path, " (deleted)"))
        doubt("the shared mapping of ", path);
}

void mappings_after_call(const Call *call)
{
    const UWord *arguments = call->arguments;
    Long result = sr_Res(call->result);
    if (discards(call) && !sr_isError(call->result)) {
        /* The kernel could otherwise take freed pages at any later time. */
        if (arguments[2] == MADV_FREE)
            own_call(__NR_madvise, arguments[0], arguments[1], MADV_DONTNEED, 0);
        discard(arguments[0], arguments[1]);
    }
    switch (sr_isError(call->result) ? -1 : (Int)call->number) {
    case __NR_mmap:
        if (arguments[3] & VKI_MAP_SHARED)
            mapped_shared(arguments[3], arguments[4]);
        break;
    case __NR_shmat: doubt("System V shared memory", ""); break;
    case __NR_io_setup: doubt("asynchronous input, by io_setup", ""); break;
    case __NR_io_uring_setup: doubt("an io_uring", ""); break;
    case __NR_write:
    case __NR_writev: file_changed(arguments[0], -1, result); break;
    case __NR_pwrite64:
    case __NR_pwritev: file_changed(arguments[0], arguments[3], result); break;
    case __NR_ftruncate: file_changed(arguments[0], arguments[1], UNREACHED / 2); break;
    default: break;
    }
}
