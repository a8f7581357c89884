#include "common/source/locality/feature_pipe.h"

#include <string.h>

#include "common/base/alloc.h"

enum { BATCH = 2048 };

typedef struct {
    IntervalProfile interval;
    float features[FEATURE_COUNT];
    BlockCount blocks[];
} HeldInterval;

static void analyse(void *context, const uint64_t *touches, size_t count)
{
    FeaturePipe *pipe = context;
    if (!pipe->history) {
        features_add(pipe->features, touches, count);
        return;
    }
    history_add(pipe->history, touches, count);
    for (size_t done = 0; done < count;) {
        uint64_t passed[BATCH];
        size_t kept = 0;
        for (; done < count && kept < BATCH; done++) {
            uint64_t touch = passed[kept++] = touches[done];
            if (touch & RECENCY_CODE) {
                uint64_t *slot =
                    &pipe->code_filter[(touch >> LINE_SHIFT) % FEATURE_PIPE_CODE_LINES];
                kept -= *slot == touch;
                *slot = touch;
            }
        }
        features_add(pipe->features, passed, kept);
    }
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
