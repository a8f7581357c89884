#include "common/guest/replay/order_pipe.h"

#include "common/base/alloc.h"

typedef struct {
    size_t region;
    Recency recency;
} Request;

static void add_to_history(void *context, const uint64_t *touches, size_t count)
{
    history_add(((OrderPipe *)context)->history, touches, count);
}

static void take_order(void *context, void *note)
{
    ((Request *)note)->recency = recency_copy(history_order(((OrderPipe *)context)->history));
}

static void deliver_order(void *context, void *note)
{
    Request *request = note;
    checkpoint_queue_give_recency(((OrderPipe *)context)->queue, request->region, request->recency);
    free(request);
}

OrderPipe *order_pipe_new(CheckpointQueue *queue, uint64_t capacity, size_t room)
{
    OrderPipe *pipe = xmalloc(sizeof *pipe);
    TouchConsumer consumer = {pipe, add_to_history, take_order, deliver_order};
    *pipe = (OrderPipe){touch_pipe_new(consumer, room), history_new(capacity), queue};
    return pipe;
}

void order_pipe_request(OrderPipe *pipe, size_t region)
{
    touch_pipe_note(pipe->touches, xmemdup(&(Request){.region = region}, 1, sizeof(Request)));
    touch_pipe_send(pipe->touches);
}

void order_pipe_drain(OrderPipe *pipe)
{
    touch_pipe_drain(pipe->touches);
}

void order_pipe_finish(OrderPipe *pipe)
{
    touch_pipe_free(pipe->touches);
    history_free(pipe->history);
    free(pipe);
}
