#include "tools/valgrind-tool/tool.h"

/* The tool lies in the first range, with room to grow, and Valgrind allocates from the second. */
static const struct {
    Addr start, end;
} valgrinds[] = {{0x58000000, 0x60000000}, {0x1002000000, 0x1202000000}};

void segments_visit(UInt kinds, void (*visit)(const NSegment *segment, void *context),
                    void *context)
{
    Int count = -256;
    Addr *starts = NULL;
    while (count < 0) {
        Int room = 16 - count; /* allocating may add a segment */
        starts = VG_(realloc)("segments", starts, room * sizeof *starts);
        count = VG_(am_get_segment_starts)(kinds, starts, room);
    }
    for (Int i = 0; i < count; i++) {
        const NSegment *found = VG_(am_find_nsegment)(starts[i]);
        NSegment segment = found ? *found : (NSegment){0};
        /* Valgrind gives the program a page of the tool, for returning from a signal. */
        if (segment.kind & kinds && is_replayable_range(segment.start, 1))
            visit(&segment, context);
    }
    VG_(free)(starts);
}

const NSegment *program_segment_at(Addr address)
{
    const NSegment *segment = VG_(am_find_nsegment)(address);
    return segment && segment->kind & PROGRAM_SEGMENTS ? segment : NULL;
}

UInt segment_protection(const NSegment *segment)
{
    return segment->hasR * VKI_PROT_READ | segment->hasW * VKI_PROT_WRITE |
           segment->hasX * VKI_PROT_EXEC;
}

Bool is_replayable_range(Addr start, SizeT bytes)
{
    for (SizeT i = 0; i < COUNT_OF(valgrinds); i++)
        if (start < valgrinds[i].end && start + bytes > valgrinds[i].start)
            return False;
    return start + bytes >= start && start + bytes <= 1ULL << 47;
}

void segments_reserve_tool_range(void)
{
    Addr start = valgrinds[0].end;
    while (!VG_(am_find_nsegment)(start - 1))
        start -= 1 << 20;
    start = VG_(am_find_nsegment)(start - 1)->end + 1;
    while (VG_(am_find_nsegment)(start))
        start = VG_(am_find_nsegment)(start)->end + 1;
    VG_(am_create_reservation)(start, valgrinds[0].end - start, SmFixed, 0);
}
