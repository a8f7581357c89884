#include "common/source/locality/feature_pipe.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { BATCH = 1024, TOUCHES_BETWEEN_FORGETTING = 1 << 14 };

typedef struct {
    IntervalProfile interval;
    float features[FEATURE_COUNT];
    BlockCount blocks[];
} HeldInterval;

/* The history needs less detail than the features, so most repeats are kept from it. */
static void analyse_batch(FeaturePipe *pipe, const uint64_t *touches, size_t count)
{
    uint64_t for_features[BATCH], for_history[BATCH];
    size_t featured = 0, remembered = 0;
    if ((pipe->since_forgetting += count) > TOUCHES_BETWEEN_FORGETTING) {
        memset(pipe->recent, 0, sizeof pipe->recent);
        pipe->since_forgetting = 0;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t touch = touches[i];
        uint32_t line = (uint32_t)(touch >> LINE_SHIFT), slot = line % FEATURE_PIPE_FILTER_LINES;
        uint32_t *recent = &pipe->recent[touch & RECENCY_MARKS][slot];
        for_history[remembered] = for_features[featured] = touch;
        remembered += *recent != line;
        *recent = line;
        if (touch & RECENCY_CODE) {
            featured -= pipe->code_filter[slot] == line;
            pipe->code_filter[slot] = line;
        }
        featured++;
    }
    history_add(pipe->history, for_history, remembered);
    features_add(pipe->features, for_features, featured);
}

static void analyse(void *context, const uint64_t *touches, size_t count)
{
    FeaturePipe *pipe = context;
    if (!pipe->history)
        features_add(pipe->features, touches, count);
    for (size_t done = 0; pipe->history && done < count; done += BATCH)
        analyse_batch(pipe, touches + done, min_u64(count - done, BATCH));
}

static void fill_features(void *context, void *note)
{
    HeldInterval *held = note;
    Features *features = ((FeaturePipe *)context)->features;
    memcpy(held->features, features_end_interval(features, held->interval.instructions),
           sizeof held->features);
}

static void pass_on(void *context, void *note)
{
    const ProfileRequest *request = ((FeaturePipe *)context)->request;
    request->interval(request->context, &((HeldInterval *)note)->interval);
    free(note);
}

FeaturePipe *feature_pipe_new(const ProfileRequest *request, size_t room)
{
    FeaturePipe *pipe = xmalloc(sizeof *pipe);
    TouchConsumer consumer = {pipe, analyse, fill_features, pass_on};
    *pipe =
        (FeaturePipe){touch_pipe_new(consumer, room), features_new(), request,
                      .history = request->snapshots ? history_new(SNAPSHOT_RECENCY_BYTES) : NULL};
    return pipe;
}

void feature_pipe_end_interval(FeaturePipe *pipe, const IntervalProfile *interval)
{
    size_t bytes = interval->block_count * sizeof *interval->blocks;
    HeldInterval *held = xmalloc(sizeof *held + bytes);
    memcpy(held->blocks, interval->blocks, bytes);
    held->interval = (IntervalProfile){interval->instructions, held->blocks, interval->block_count,
                                       held->features};
    touch_pipe_note(pipe->touches, held);
}

const Recency *feature_pipe_order(FeaturePipe *pipe)
{
    touch_pipe_drain(pipe->touches);
    return history_order(pipe->history);
}

void feature_pipe_finish(FeaturePipe *pipe)
{
    touch_pipe_free(pipe->touches);
    features_free(pipe->features);
    if (pipe->history)
        history_free(pipe->history);
    free(pipe);
}
