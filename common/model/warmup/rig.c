#include "common/model/warmup/rig.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"

enum {
    GATHERED_INSTRUCTIONS = 1 << 16, /* enough to outweigh starting the threads */
    LEAST_WORTH_THREADS = 1 << 13,
    SKIP_STEP = 1 << 27, /* between reports of progress */
};

void rig_init(Rig *rig, const Machine *machines, size_t count, const char *model, unsigned threads)
{
    *rig = (Rig){.simulators = xcalloc(count, sizeof(Simulator *)),
                 .count = count,
                 .threads = threads,
                 .counters = xcalloc(count * SIMULATOR_MAX_COUNTERS, sizeof(uint64_t))};
    for (size_t i = 0; i < count; i++)
        rig->simulators[i] = simulator_create(&machines[i], model);
    /* In a sweep of caches or cores, one machine predicts for all. That takes them in turn. */
    for (size_t i = 1; threads == 1 && i < count; i++)
        for (size_t j = 0;
             j < i && !simulator_share_predictors(rig->simulators[i], rig->simulators[j]); j++)
            continue;
}

void rig_free(Rig *rig)
{
    rig_for_each(rig, simulator_destroy);
    free(rig->simulators);
    free(rig->gathered);
    free(rig->counters);
    *rig = (Rig){0};
}

void rig_attach(Rig *rig, Source *source, uint64_t position)
{
    rig->source = source;
    rig->position = position;
    rig->ended = false;
}

void rig_for_each(const Rig *rig, void (*action)(Simulator *simulator))
{
    for (size_t i = 0; i < rig->count; i++)
        action(rig->simulators[i]);
}

static InsnBatch gather(Rig *rig, uint64_t limit)
{
    InsnBatch all = {0};
    while (all.instructions < limit) {
        InsnBatch batch = rig->source->next(rig->source, limit - all.instructions);
        if (batch.instructions == 0) {
            rig->ended = true;
            break;
        }
        GROW(rig->gathered, rig->gathered_capacity, all.count + batch.count);
        memcpy(rig->gathered + all.count, batch.records, batch.count * sizeof(Insn));
        all.count += batch.count;
        all.instructions += batch.instructions;
    }
    all.records = rig->gathered;
    return all;
}

typedef struct {
    const Rig *rig;
    Pace pace;
    InsnBatch batch;
} Feed;

static void feed_one(void *context, size_t machine, unsigned worker)
{
    (void)worker;
    const Feed *feed = context;
    if (feed->pace == PACE_WARM)
        simulator_warm(feed->rig->simulators[machine], feed->batch);
    else
        simulator_run(feed->rig->simulators[machine], feed->batch);
}

static uint64_t feed_some(Rig *rig, Pace pace, uint64_t limit)
{
    bool threaded = rig->threads > 1 && rig->count > 1 && limit >= LEAST_WORTH_THREADS;
    Feed feed = {rig, pace,
                 threaded
                     ? gather(rig, min_u64(limit, GATHERED_INSTRUCTIONS))
                     : rig->source->next(
                           rig->source, rig->count > 1 ? min_u64(limit, BRANCH_MOST_LEAD) : limit)};
    if (feed.batch.instructions == 0)
        rig->ended = true;
    else if (threaded)
        parallel_for(rig->count, rig->threads, feed_one, &feed);
    else
        for (size_t i = 0; i < rig->count; i++)
            feed_one(&feed, i, 0);
    return feed.batch.instructions;
}

static uint64_t skip_some(Rig *rig, uint64_t limit)
{
    limit = min_u64(limit, SKIP_STEP);
    uint64_t skipped = rig->source->skip(rig->source, limit);
    rig->ended = skipped < limit;
    return skipped;
}

void rig_advance(Rig *rig, Pace pace, uint64_t position)
{
    if (pace == PACE_SKIP && rig->position < position)
        rig_for_each(rig, simulator_mark_stale);
    for (size_t i = 0; i < rig->count; i++)
        simulator_set_position(rig->simulators[i], rig->position);
    while (rig->position < position && !rig->ended) {
        uint64_t left = position - rig->position;
        uint64_t done = pace == PACE_SKIP ? skip_some(rig, left) : feed_some(rig, pace, left);
        INVARIANT(done <= left);
        rig->position += done;
        rig->detailed += pace == PACE_DETAIL ? done : 0;
        if (rig->reports_progress)
            progress_advance(done);
    }
}

void rig_approach(Rig *rig, uint64_t start, uint64_t window, uint64_t detailed)
{
    rig_advance(rig, PACE_SKIP, start - min_u64(start, window));
    uint64_t warmed_until = start - min_u64(start, detailed);
    for (size_t i = 0; i < rig->count; i++)
        simulator_warm_unwatched_until(rig->simulators[i], warmed_until);
    rig_advance(rig, PACE_WARM, warmed_until);
    rig_advance(rig, PACE_DETAIL, start);
}

size_t rig_row_width(void)
{
    return simulator_counter_count() + 1;
}

uint64_t rig_measure(Rig *rig, uint64_t length, double *rows)
{
    size_t counters = simulator_counter_count();
    for (size_t i = 0; i < rig->count; i++)
        simulator_read(rig->simulators[i], rig->counters + i * counters);
    uint64_t start = rig->position, after[SIMULATOR_MAX_COUNTERS];
    rig_advance(rig, PACE_DETAIL, start + length);
    if (rig->position == start)
        return 0;
    for (size_t i = 0; i < rig->count; i++) {
        simulator_read(rig->simulators[i], after);
        INVARIANT(after[COUNTER_INSTRUCTIONS] -
                      rig->counters[i * counters + COUNTER_INSTRUCTIONS] ==
                  rig->position - start);
        for (size_t counter = 0; counter < counters; counter++) {
            uint64_t before = rig->counters[i * counters + counter];
            INVARIANT(after[counter] >= before);
            *rows++ = (double)(after[counter] - before);
        }
        *rows++ = (double)(rig->detailed - rig->reported);
    }
    rig->reported = rig->detailed;
    return rig->position - start;
}
