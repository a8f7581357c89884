#include "common/source/queue.h"

#include <pthread.h>

#include "common/base/alloc.h"
#include "common/source/chunks.h"

enum { MOST_HELD_BYTES = 256 << 20 };

typedef struct {
    CheckpointQueue *queue;
    Recency *recency;
    ChunkList chunks;
    size_t held_bytes;
    bool begun, released, ended;
} Waiting;

struct CheckpointQueue {
    const CutRequest *request;
    pthread_mutex_t lock;
    pthread_cond_t advanced;
    size_t oldest, held_bytes;
    Waiting waiting[]; /* for each region */
};

CheckpointQueue *checkpoint_queue_new(const CutRequest *request)
{
    CheckpointQueue *queue = xcalloc(1, sizeof *queue + request->region_count * sizeof(Waiting));
    queue->request = request;
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->advanced, NULL);
    return queue;
}

void checkpoint_queue_free(CheckpointQueue *queue)
{
    pthread_mutex_destroy(&queue->lock);
    pthread_cond_destroy(&queue->advanced);
    free(queue);
}

static void hold(Waiting *waiting, size_t bytes)
{
    waiting->held_bytes += bytes;
    waiting->queue->held_bytes += bytes;
}

static void write_chunk(void *context, const void *bytes, size_t size)
{
    Waiting *waiting = context;
    ChunkWriter state = waiting->queue->request->state;
    pthread_mutex_lock(&waiting->queue->lock);
    if (waiting->released) {
        state.write(state.context, bytes, size);
    } else {
        chunk_list_add(&waiting->chunks, bytes, size);
        hold(waiting, size);
    }
    pthread_mutex_unlock(&waiting->queue->lock);
}

static void release(const CutRequest *request, size_t region, Waiting *waiting)
{
    request->begin(request->context, region, waiting->recency);
    if (waiting->recency)
        recency_free(waiting->recency);
    free(waiting->recency);
    waiting->released = true;
    ChunkReader chunks = chunk_list_reader(&waiting->chunks, NULL);
    for (Cursor chunk; chunks.read(chunks.context, &chunk);)
        request->state.write(request->state.context, chunk.at, cursor_left(&chunk));
    buffer_free(&waiting->chunks.bytes);
    waiting->queue->held_bytes -= waiting->held_bytes;
}

static void release_those_due_and_unlock(CheckpointQueue *queue)
{
    for (; queue->oldest < queue->request->region_count; queue->oldest++) {
        Waiting *waiting = &queue->waiting[queue->oldest];
        if (waiting->begun && !waiting->released &&
            (waiting->recency || queue->request->recency_bytes == 0))
            release(queue->request, queue->oldest, waiting);
        if (!waiting->released || !waiting->ended)
            break;
    }
    pthread_cond_broadcast(&queue->advanced);
    pthread_mutex_unlock(&queue->lock);
}

ChunkWriter checkpoint_queue_begin(CheckpointQueue *queue, size_t region)
{
    Waiting *waiting = &queue->waiting[region];
    pthread_mutex_lock(&queue->lock);
    waiting->queue = queue;
    waiting->begun = true;
    release_those_due_and_unlock(queue);
    return (ChunkWriter){waiting, write_chunk};
}

void checkpoint_queue_yield(CheckpointQueue *queue, size_t first)
{
    pthread_mutex_lock(&queue->lock);
    while (queue->held_bytes > MOST_HELD_BYTES && queue->oldest < first)
        pthread_cond_wait(&queue->advanced, &queue->lock);
    pthread_mutex_unlock(&queue->lock);
}

void checkpoint_queue_give_recency(CheckpointQueue *queue, size_t region, Recency recency)
{
    pthread_mutex_lock(&queue->lock);
    queue->waiting[region].recency = xmemdup(&recency, 1, sizeof recency);
    hold(&queue->waiting[region], recency.lines.count * sizeof *recency.lines.entries);
    release_those_due_and_unlock(queue);
}

void checkpoint_queue_end(CheckpointQueue *queue, size_t region)
{
    pthread_mutex_lock(&queue->lock);
    queue->waiting[region].ended = true;
    release_those_due_and_unlock(queue);
}
