/* Keeps a replay's recency order on a second thread, and gives each checkpoint its own as soon as
 * that is ready, so that the replay need not wait. Only allocation and starting the thread fail. */
#ifndef PHASEKIT_REPLAY_ORDER_PIPE_H
#define PHASEKIT_REPLAY_ORDER_PIPE_H

#include "common/source/locality/history.h"
#include "common/source/locality/touch_pipe.h"
#include "common/source/queue.h"

typedef struct {
    TouchPipe *touches; /* for the replay to write to */
    History *history;
    CheckpointQueue *queue;
} OrderPipe;

/* Borrows the queue. `capacity` is as for history_new(), and `room` as for touch_pipe_new(). */
OrderPipe *order_pipe_new(CheckpointQueue *queue, uint64_t capacity, size_t room);
/* The region, which has begun in the queue, gets the order of the touches committed so far. */
void order_pipe_request(OrderPipe *pipe, size_t region);
/* Waits for the orders that are due, and delivers them. The history is then free to be changed. */
void order_pipe_drain(OrderPipe *pipe);
/* Delivers the orders that are still due, and frees the pipe. */
void order_pipe_finish(OrderPipe *pipe);

#endif
