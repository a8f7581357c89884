/* Enters and leaves the region of interest, at a marker or at the entry of a named function. */
#include "common/source/roi.h"
#include "tools/valgrind-tool/log.h"

typedef struct {
    Addr pc;
    Bool begins;
} Edge;

typedef struct {
    Addr start;
    SizeT bytes;
    ULong offset; /* in the file */
    Bool begins;
} Search;

static Edge *edges;
static SizeT edge_count;

static void set_region(Bool inside)
{
    static ULong told_by; /* a forked child tells it again */
    if (inside == settings.in_region)
        return;
    if (!inside && told_by != channel_sender()) {
        channel_notice(NOTICE_LEFT_REGION, "");
        told_by = channel_sender();
    }
    RECORD(LOG_REGION, inside);
    counter_set_region(inside);
}

void region_before_call(const Call *call)
{
    const UWord *arguments = call->arguments;
    if (settings.markers && call->number == __NR_prctl && arguments[0] == ROI_PRCTL &&
        (arguments[1] == ROI_BEGIN || arguments[1] == ROI_END))
        set_region(arguments[1] == ROI_BEGIN);
}

static void add_edge(void *context, uint64_t offset)
{
    const Search *search = context;
    if (offset - search->offset >= search->bytes)
        return;
    edges = VG_(realloc)("edges", edges, (edge_count + 1) * sizeof *edges);
    edges[edge_count++] = (Edge){search->start + offset - search->offset, search->begins};
    channel_notice(NOTICE_FUNCTION, settings.functions[search->begins]);
}

void region_search(Addr start, SizeT bytes)
{
    const NSegment *segment = program_segment_at(start);
    if (!(settings.functions[0] || settings.functions[1]) || segment->kind != SkFileC ||
        !segment->hasX || !VG_(am_get_filename)(segment))
        return;
    ULong offset = segment->offset + (start - segment->start);
    struct vg_stat status;
    Int descriptor = VG_(fd_open)(VG_(am_get_filename)(segment), VKI_O_RDONLY, 0);
    if (descriptor < 0)
        return;
    SizeT size = VG_(fstat)(descriptor, &status) == 0 ? status.size : 0;
    SysRes file = VG_(am_mmap_file_float_valgrind)(size, VKI_PROT_READ, descriptor, 0);
    VG_(close)(descriptor);
    if (sr_isError(file))
        return;
    for (Int begins = 0; begins < 2; begins++)
        if (settings.functions[begins])
            roi_find_function((const void *)sr_Res(file), size, settings.functions[begins],
                              add_edge, &(Search){start, bytes, offset, begins});
    VG_(am_munmap_valgrind)(sr_Res(file), VG_PGROUNDUP(size));
}

void region_forget(Addr start, SizeT bytes)
{
    for (SizeT i = edge_count; i-- > 0;)
        if (edges[i].pc - start < bytes)
            edges[i] = edges[--edge_count];
}

Int region_edge_at(Addr pc)
{
    for (SizeT i = 0; i < edge_count; i++)
        if (edges[i].pc == pc)
            return edges[i].begins;
    return -1;
}

void region_arrive_at(Addr pc)
{
    Int edge = region_edge_at(pc);
    if (edge >= 0)
        set_region(edge);
}
