#include "common/source/locality/touch_pipe.h"

#include "common/base/alloc.h"
#include "common/base/parallel.h"

/* A parcel leaves when it has this much: enough to hide the cost of waking a thread. */
enum { PARCEL_TOUCHES = 1 << 17, PARCEL_NOTES = 64 };

typedef struct Parcel Parcel;
struct Parcel {
    Parcel *next_spare;
    struct {
        size_t after; /* this many touches */
        void *note;
    } notes[PARCEL_NOTES];
    size_t note_count, count;
    uint64_t touches[];
};

struct TouchPipe {
    TouchConsumer consumer;
    size_t room;
    OrderedPool *pool;
    Parcel *filling, *spares;
};

static void analyse_parcel(void *context, void *task, unsigned worker)
{
    (void)worker;
    const TouchConsumer *consumer = &((const TouchPipe *)context)->consumer;
    const Parcel *parcel = task;
    size_t done = 0;
    for (size_t i = 0; i < parcel->note_count; done = parcel->notes[i++].after) {
        consumer->analyse(consumer->context, parcel->touches + done, parcel->notes[i].after - done);
        consumer->reach_note(consumer->context, parcel->notes[i].note);
    }
    consumer->analyse(consumer->context, parcel->touches + done, parcel->count - done);
}

static void take_back(void *context, void *task)
{
    TouchPipe *pipe = context;
    Parcel *parcel = task;
    for (size_t i = 0; i < parcel->note_count; i++)
        pipe->consumer.return_note(pipe->consumer.context, parcel->notes[i].note);
    parcel->next_spare = pipe->spares;
    pipe->spares = parcel;
}

static void start_parcel(TouchPipe *pipe)
{
    Parcel *parcel = pipe->spares;
    if (parcel)
        pipe->spares = parcel->next_spare;
    else
        parcel = xmalloc(sizeof *parcel + (PARCEL_TOUCHES + pipe->room) * sizeof *parcel->touches);
    parcel->count = parcel->note_count = 0;
    pipe->filling = parcel;
}

void touch_pipe_send(TouchPipe *pipe)
{
    ordered_pool_submit(pipe->pool, pipe->filling);
    start_parcel(pipe);
}

void touch_pipe_drain(TouchPipe *pipe)
{
    touch_pipe_send(pipe);
    ordered_pool_drain(pipe->pool);
}

TouchPipe *touch_pipe_new(TouchConsumer consumer, size_t room)
{
    TouchPipe *pipe = xmalloc(sizeof *pipe);
    *pipe = (TouchPipe){.consumer = consumer, .room = room};
    pipe->pool = ordered_pool_new(parallel_cpu_count() > 1, analyse_parcel, take_back, pipe);
    start_parcel(pipe);
    return pipe;
}

void touch_pipe_free(TouchPipe *pipe)
{
    ordered_pool_submit(pipe->pool, pipe->filling);
    ordered_pool_free(pipe->pool);
    for (Parcel *next; pipe->spares; pipe->spares = next) {
        next = pipe->spares->next_spare;
        free(pipe->spares);
    }
    free(pipe);
}

uint64_t *touch_pipe_room(TouchPipe *pipe)
{
    return pipe->filling->touches + pipe->filling->count;
}

void touch_pipe_commit(TouchPipe *pipe, const uint64_t *end)
{
    pipe->filling->count = (size_t)(end - pipe->filling->touches);
    if (pipe->filling->count >= PARCEL_TOUCHES)
        touch_pipe_send(pipe);
}

void touch_pipe_note(TouchPipe *pipe, void *note)
{
    Parcel *parcel = pipe->filling;
    parcel->notes[parcel->note_count].after = parcel->count;
    parcel->notes[parcel->note_count++].note = note;
    if (parcel->note_count == PARCEL_NOTES)
        touch_pipe_send(pipe);
}
