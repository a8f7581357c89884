/* The recording runs in lockstep, and is copied where each warm-up begins. Under another schedule a
 * thread may get further than it does here, so a checkpoint is written only well past its region,
 * with the pages and answers that were used until then. If a rehearsal at unequal speeds needs
 * other pages still, the program's order of work is not fixed, and checkpoints keep them all from
 * then on. */
#include "common/guest/cores/cores.h"

#include "common/base/progress.h"
#include "common/guest/cores/replica.h"
#include "common/source/chunks.h"
#include "common/source/locality/shared_history.h"

/* In lengths of a region, for each core. One thread may do all the work of the region and of its
 * detailed warm-up. */
enum { MARGIN_PER_CORE = 2 };
/* The latest are kept in any case, for the rare paths that neither run takes. */
enum { SPARE_PAGES = 256 };
/* Where even the work varies with the schedule, as under a collector, such paths are not rare. */
enum { UNSTEADY_SPARE_PAGES = 4096 };
static const double STEADY = 1e-5;
enum { WORK_PER_STAMP = 1 << 18 };

typedef struct {
    ProcessImage image;
    ChunkList touches;
    Sequel sequel;
    size_t first_answer;
    uint32_t stamp;
} Window;

typedef struct {
    const Isa *isa;
    const CutRequest *request;
    Replica *replica;
    SharedHistory *history; /* NULL if no order is wanted */
    Window *windows;        /* by region */
    bool all_memory;
} Cutter;

typedef enum { AT_OPENING, AT_START, AT_END, AT_CLOSING, MOMENTS } Moment;

static void follow_stint(void *observer, const Stint *stint, TallyCounts blocks)
{
    (void)blocks;
    Cutter *cutter = observer;
    page_log_stamp(&cutter->replica->image.pages, stint);
    if (stint->counted && cutter->history)
        shared_history_add(cutter->history, stint->core, stint->touches, stint->touch_count);
}

static uint64_t position_of(const Cutter *cutter, size_t index, Moment moment)
{
    const Restored *run = &cutter->replica->image;
    const Region *region = &cutter->request->regions[index];
    uint64_t end = region->start + region->length, total = run->sequel.work.total;
    uint64_t margin = MARGIN_PER_CORE * run->threaded->process->scheduler.core_count;
    const uint64_t positions[] = {
        region->start - region->warmup, region->start, end,
        (total - end) / margin < region->length ? total : end + margin * region->length};
    return positions[moment];
}

static void open_window(Cutter *cutter, Window *window)
{
    Replica *replica = cutter->replica;
    Restored *run = &replica->image;
    window->image = process_image_take(run->threaded, &run->lockstep, &run->pages);
    window->sequel = (Sequel){replica->position, replica->instructions, .work = run->sequel.work};
    window->first_answer = outside_reached(replica->outside);
    window->stamp = ++run->pages.now;
    if (cutter->history)
        shared_history_write(cutter->history, chunk_list_writer(&window->touches));
}

static int compare_stamps(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a < b) - (a > b);
}

/* A page that is no longer in use was unmapped since, so it may well have been read before. */
static bool leave_out_pages(Window *window, const PageLog *log)
{
    ProcessImage *image = &window->image;
    uint32_t *stamps = xcalloc(image->page_count + 1, sizeof *stamps);
    size_t older = 0;
    for (size_t i = 0; i < image->page_count; i++) {
        uint32_t stamp = log->stamps[image->pages[i].number];
        if (stamp && stamp < window->stamp)
            stamps[older++] = stamp;
    }
    qsort(stamps, older, sizeof *stamps, compare_stamps);
    size_t spare = window->sequel.work.doubt > STEADY ? UNSTEADY_SPARE_PAGES : SPARE_PAGES;
    uint32_t oldest_kept = older > spare ? stamps[spare] : 0;
    free(stamps);
    bool any = false;
    for (ImagePage *page = image->pages; page < image->pages + image->page_count; page++) {
        uint32_t stamp = log->stamps[page->number];
        any |= page->left_out = stamp && stamp < oldest_kept && !page->is_code;
    }
    return any;
}

static bool rehearsal_strays(const Cutter *cutter, const Window *window, const Region *region)
{
    ChunkList chunks = {0};
    process_image_write(&window->image, &window->sequel, chunk_list_writer(&chunks));
    Replica *replica =
        replica_open(cutter->isa, chunk_list_reader(&chunks, cutter->replica->image.origin),
                     cutter->request->engine, "with its threads at unequal speeds");
    buffer_free(&chunks.bytes);
    replica_advance(replica, region->start - min_u64(region->warmup, region->length));
    replica->image.lockstep.pace = PACE_ODD_CORES_FAST;
    replica_advance(replica, region->start + region->length);
    bool strays = replica->stray;
    replica_close(replica);
    return strays;
}

static void close_window(Cutter *cutter, Window *window, size_t index)
{
    const CutRequest *request = cutter->request;
    const Replica *replica = cutter->replica;
    Sequel *sequel = &window->sequel;
    sequel->instructions = replica->instructions - sequel->instructions;
    size_t answered = outside_reached(replica->outside) - window->first_answer;
    if (answered)
        put_bytes(&sequel->answers, replica->image.sequel.answers.data + window->first_answer,
                  answered);
    if (!cutter->all_memory && leave_out_pages(window, &replica->image.pages))
        cutter->all_memory = rehearsal_strays(cutter, window, &request->regions[index]);
    for (size_t i = 0; cutter->all_memory && i < window->image.page_count; i++)
        window->image.pages[i].left_out = false;

    request->begin(request->context, index, NULL);
    process_image_write(&window->image, sequel, request->state);
    ChunkReader touches = chunk_list_reader(&window->touches, NULL);
    for (Cursor chunk; touches.read(touches.context, &chunk);)
        request->state.write(request->state.context, chunk.at, cursor_left(&chunk));
    process_image_free(&window->image);
    buffer_free(&window->touches.bytes);
    buffer_free(&sequel->answers);
}

static void advance(Cutter *cutter, uint64_t stop)
{
    Replica *replica = cutter->replica;
    while (replica->position < stop) {
        uint64_t from = replica->position, to = min_u64(stop, from + WORK_PER_STAMP);
        replica_advance(replica, to);
        if (replica->position != to)
            fail(replica->image.origin, "the replay has diverged; profile the program again with "
                                        "this version of phasekit");
        replica->image.pages.now++;
        progress_advance(to - from);
    }
}

static void reach_moment(Cutter *cutter, size_t index, Moment moment)
{
    Window *window = &cutter->windows[index];
    advance(cutter, position_of(cutter, index, moment));
    if (moment == AT_OPENING)
        open_window(cutter, window);
    else if (moment == AT_CLOSING)
        close_window(cutter, window, index);
    else /* the second time, this leaves the difference */
        for (unsigned core = 0; core < MAX_CORES; core++)
            window->sequel.shares[core] =
                cutter->replica->work_by_core[core] - window->sequel.shares[core];
}

void cores_cut(const Isa *isa, ChunkReader recording, const CutRequest *request)
{
    size_t count = request->region_count, passed[MOMENTS] = {0};
    Cutter cutter = {isa,
                     request,
                     replica_open(isa, recording, request->engine, "when it is replayed"),
                     request->recency_bytes ? shared_history_new(request->recency_bytes) : NULL,
                     xcalloc(count, sizeof(Window)),
                     request->all_memory};
    const Restored *run = &cutter.replica->image;
    const Region *last = &request->regions[count - 1];
    if (run->sequel.position || run->lacks_pages ||
        last->start + last->length > run->sequel.work.total)
        fail(run->origin, "the recording is not of the whole run; profile the program again");
    threaded_log_touches(run->threaded);
    cutter.replica->observe = follow_stint;
    cutter.replica->observer = &cutter;
    while (passed[AT_CLOSING] < count) {
        Moment next = MOMENTS;
        for (Moment moment = 0; moment < MOMENTS; moment++)
            if (passed[moment] < (moment ? passed[moment - 1] : count) &&
                (next == MOMENTS || position_of(&cutter, passed[moment], moment) <=
                                        position_of(&cutter, passed[next], next)))
                next = moment;
        reach_moment(&cutter, passed[next]++, next);
    }
    replica_close(cutter.replica);
    if (cutter.history)
        shared_history_free(cutter.history);
    free(cutter.windows);
}
