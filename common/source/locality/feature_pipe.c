#include "common/source/locality/feature_pipe.h"

#include <string.h>

#include "common/base/alloc.h"

typedef struct {
    IntervalProfile interval;
    float features[FEATURE_COUNT];
    BlockCount blocks[];
} HeldInterval;

static void analyse(void *context, const uint64_t *touches, size_t count)
{
    features_add(((FeaturePipe *)context)->features, touches, count);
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
    *pipe = (FeaturePipe){touch_pipe_new(consumer, room), features_new(), request};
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

void feature_pipe_finish(FeaturePipe *pipe)
{
    touch_pipe_free(pipe->touches);
    features_free(pipe->features);
    free(pipe);
}
