/* A replay's memory is all private and anonymous. Valgrind is told of it as the first pass told it,
 * since that decides what it translates, and when it translates again. */
#include "tools/valgrind-tool/log.h"

#define MISPLACED "its log names memory that the program cannot have"

enum { READ_WRITE = VKI_PROT_READ | VKI_PROT_WRITE };

static void check_pages(Addr start, SizeT bytes)
{
    if (!is_replayable_range(start, bytes) || !VG_IS_PAGE_ALIGNED(start | bytes))
        replay_fail(MISPLACED);
}

static void require(Long result)
{
    if (result < 0)
        replay_fail("this host cannot give it the memory that it had");
}

static void discard_if(Bool had_code, Addr start, SizeT bytes)
{
    if (had_code)
        VG_(discard_translations)(start, bytes, "a replayed mapping");
}

void memory_map(Addr start, SizeT bytes, UInt flags)
{
    UInt protection = flags & ~MAPS_FILE, private = VKI_MAP_PRIVATE | VKI_MAP_FIXED;
    check_pages(start, bytes);
    require(own_call(__NR_mmap, start, bytes, protection,
                     private | VKI_MAP_ANONYMOUS | VKI_MAP_NORESERVE));
    discard_if(VG_(am_notify_client_mmap)(start, bytes, protection,
                                          private | (flags & MAPS_FILE ? 0 : VKI_MAP_ANONYMOUS), -1,
                                          0),
               start, bytes);
}

void memory_unmap(Addr start, SizeT bytes)
{
    check_pages(start, bytes);
    require(own_call(__NR_munmap, start, bytes, 0, 0));
    discard_if(VG_(am_notify_munmap)(start, bytes), start, bytes);
}

static void unmap_segment(const NSegment *segment, void *unused)
{
    memory_unmap(segment->start, segment->end + 1 - segment->start);
}

void memory_clear(void)
{
    segments_visit(PROGRAM_SEGMENTS, unmap_segment, NULL);
}

void memory_protect(Addr start, SizeT bytes, UInt protection)
{
    check_pages(start, bytes);
    require(own_call(__NR_mprotect, start, bytes, protection, 0));
    discard_if(VG_(am_notify_mprotect)(start, bytes, protection), start, bytes);
}

void memory_write(Addr start, const void *source, SizeT bytes)
{
    const NSegment *segment = program_segment_at(start);
    if (!segment || !is_replayable_range(start, bytes) || start + bytes > segment->end + 1)
        replay_fail(MISPLACED);
    Addr pages = VG_PGROUNDDN(start);
    if (!segment->hasW)
        require(own_call(__NR_mprotect, pages, start + bytes - pages, READ_WRITE, 0));
    copy_bytes((void *)start, source, bytes);
    if (!segment->hasW)
        own_call(__NR_mprotect, pages, start + bytes - pages, segment_protection(segment), 0);
}

void memory_copy(Addr to, Addr from, SizeT bytes)
{
    memory_protect(from, bytes, VKI_PROT_READ);
    memory_write(to, (const void *)from, bytes);
}

void memory_zero(Addr start, SizeT bytes)
{
    check_pages(start, bytes);
    require(own_call(__NR_madvise, start, bytes, MADV_DONTNEED, 0));
}
