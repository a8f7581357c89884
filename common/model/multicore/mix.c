#include "common/model/multicore/mix.h"

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"

enum { TURN = 64, WARMING_TURN = 1024, REFILL = 4096 };

/* A job under way. Sources are read in long batches, and each turn takes a slice. */
typedef struct {
    const MixJob *job;
    ChunkReader reader;
    Source *source;
    InsnBatch unused;
    uint64_t read, taken; /* instructions, since the first start */
} Feed;

static uint64_t measured_from(const MixJob *job)
{
    return job->functional_warmup + job->detailed_warmup;
}

static uint64_t job_length(const MixJob *job)
{
    return measured_from(job) + job->measured;
}

static void close_feed(Feed *feed)
{
    if (!feed->source)
        return;
    feed->source->close(feed->source);
    feed->job->storage->close(feed->reader);
}

static void refill(Feed *feed)
{
    const MixJob *job = feed->job;
    uint64_t position = feed->read % job_length(job);
    if (position == 0) {
        close_feed(feed);
        feed->reader = job->storage->open(job->stored);
        feed->source = job->play(feed->reader, job->engine);
    }
    feed->unused = feed->source->next(feed->source, min_u64(REFILL, job_length(job) - position));
    if (feed->unused.instructions == 0)
        fail(job->name, "the run ends before the region that was to be measured does");
    if (feed->read < job_length(job))
        progress_advance(feed->unused.instructions);
    feed->read += feed->unused.instructions;
}

static InsnBatch take(Feed *feed, uint64_t limit)
{
    if (feed->unused.instructions == 0)
        refill(feed);
    InsnBatch *unused = &feed->unused;
    InsnBatch slice = {unused->records, 0, min_u64(limit, unused->instructions)};
    if (unused->count == unused->instructions) {
        slice.count = slice.instructions;
    } else {
        for (uint64_t begun = 0; slice.count < unused->count; slice.count++) {
            begun += !(slice.records[slice.count].flags & INSN_CONTINUES);
            if (begun > slice.instructions)
                break;
        }
    }
    *unused = (InsnBatch){slice.records + slice.count, unused->count - slice.count,
                          unused->instructions - slice.instructions};
    feed->taken += slice.instructions;
    return slice;
}

/* Warms the job with the most time left first, so that all finish together, and each brings lines
 * into the shared cache as fast as it would in detail. */
static void warm_functionally(Chip *chip, Feed *feeds, unsigned count)
{
    for (;;) {
        unsigned next = count;
        double longest = -1;
        for (unsigned core = 0; core < count; core++) {
            uint64_t left = feeds[core].job->functional_warmup - feeds[core].taken;
            double cycles = (double)left * feeds[core].job->expected_cpi;
            if (left && cycles > longest) {
                longest = cycles;
                next = core;
            }
        }
        if (next == count)
            return;
        uint64_t left = feeds[next].job->functional_warmup - feeds[next].taken;
        simulator_warm(chip->cores[next], take(&feeds[next], min_u64(left, WARMING_TURN)));
    }
}

/* Returns true if this turn finished the job's measurement. */
static bool run_turn(Chip *chip, unsigned core, Feed *feed, CoreCounters *counted)
{
    uint64_t from = measured_from(feed->job), to = job_length(feed->job);
    if (feed->taken == from)
        simulator_read(chip->cores[core], counted->values);
    chip_run(chip, core, take(feed, feed->taken < from ? min_u64(TURN, from - feed->taken) : TURN));
    if (feed->taken != to) /* a refill never reads past `to`, so no turn steps over it */
        return false;
    CoreCounters now;
    simulator_read(chip->cores[core], now.values);
    for (size_t i = 0; i < simulator_counter_count(); i++)
        counted->values[i] = now.values[i] - counted->values[i];
    return true;
}

static void prepare_tables(Simulator *core, const MixJob *job)
{
    Recency recency;
    simulator_set_position(core, job->position);
    if (job->position == 0) {
        simulator_mark_warm(core);
    } else if (job->storage->recency(job->stored, UINT64_MAX, &recency)) {
        simulator_rebuild(core, &recency);
        recency_free(&recency);
    }
}

void mix_run(const Machine *machine, const char *model, const MixJob *jobs, unsigned job_count,
             CoreCounters *counted)
{
    Chip chip;
    chip_init(&chip, machine, model, job_count, MEMORY_SEPARATE_SPACES);
    Feed *feeds = xcalloc(job_count, sizeof *feeds);
    unsigned awaited = 0;
    for (unsigned core = 0; core < job_count; core++) {
        awaited += !jobs[core].in_background;
        feeds[core].job = &jobs[core];
        memory_port(chip.memory, core)->line_age = jobs[core].line_age;
        prepare_tables(chip.cores[core], &jobs[core]);
    }
    warm_functionally(&chip, feeds, job_count);
    while (awaited > 0) {
        unsigned core = chip_next_core(&chip);
        awaited -= run_turn(&chip, core, &feeds[core], &counted[core]) && !jobs[core].in_background;
    }
    for (unsigned core = 0; core < job_count; core++)
        close_feed(&feeds[core]);
    free(feeds);
    chip_free(&chip);
}
