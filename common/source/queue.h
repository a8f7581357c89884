/* Lets a driver write overlapping checkpoints at once, though a CutRequest takes them one by one.
 * The oldest goes straight through, and the others wait in memory for their turn. Several threads
 * may write, each its own checkpoints. */
#ifndef PHASEKIT_SOURCE_QUEUE_H
#define PHASEKIT_SOURCE_QUEUE_H

#include "common/source/driver.h"

typedef struct CheckpointQueue CheckpointQueue;

/* Borrows the request. */
CheckpointQueue *checkpoint_queue_new(const CutRequest *request);
/* Every checkpoint must have ended, and have its recency order. */
void checkpoint_queue_free(CheckpointQueue *queue);

/* Begins a region's checkpoint, and returns where its chunks go. */
ChunkWriter checkpoint_queue_begin(CheckpointQueue *queue, size_t region);
/* Bounds memory: waits while much is held, and a region before `first` has not gone out. Those must
 * all be other threads'. */
void checkpoint_queue_yield(CheckpointQueue *queue, size_t first);
/* If the request wants recency orders, each checkpoint waits for its own, which may come at any
 * time after it begins. The queue takes the arrays. */
void checkpoint_queue_give_recency(CheckpointQueue *queue, size_t region, Recency recency);
/* Checkpoints may end in any order. */
void checkpoint_queue_end(CheckpointQueue *queue, size_t region);

#endif
