#include "common/source/queue.h"

#include "common/base/alloc.h"
#include "common/source/chunks.h"

typedef struct {
    CheckpointQueue *queue;
    Recency *recency;
    ChunkList chunks;
    bool released, ended;
} Waiting;

struct CheckpointQueue {
    const CutRequest *request;
    size_t oldest, begun;
    Waiting waiting[]; /* for each region */
};

CheckpointQueue *checkpoint_queue_new(const CutRequest *request)
{
    CheckpointQueue *queue = xcalloc(1, sizeof *queue + request->region_count * sizeof(Waiting));
    queue->request = request;
    return queue;
}

void checkpoint_queue_free(CheckpointQueue *queue)
{
    free(queue);
}

static void write_chunk(void *context, const void *bytes, size_t size)
{
    Waiting *waiting = context;
    ChunkWriter state = waiting->queue->request->state;
    if (waiting->released)
        state.write(state.context, bytes, size);
    else
        chunk_list_add(&waiting->chunks, bytes, size);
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
        write_chunk(waiting, chunk.at, cursor_left(&chunk));
    buffer_free(&waiting->chunks.bytes);
}

static void release_those_due(CheckpointQueue *queue)
{
    for (; queue->oldest < queue->begun; queue->oldest++) {
        Waiting *waiting = &queue->waiting[queue->oldest];
        if (!waiting->released && (waiting->recency || queue->request->recency_bytes == 0))
            release(queue->request, queue->oldest, waiting);
        if (!waiting->released || !waiting->ended)
            return;
    }
}

ChunkWriter checkpoint_queue_begin(CheckpointQueue *queue)
{
    Waiting *waiting = &queue->waiting[queue->begun++];
    waiting->queue = queue;
    release_those_due(queue);
    return (ChunkWriter){waiting, write_chunk};
}

void checkpoint_queue_give_recency(CheckpointQueue *queue, size_t region, Recency recency)
{
    queue->waiting[region].recency = xmemdup(&recency, 1, sizeof recency);
    release_those_due(queue);
}

void checkpoint_queue_end(CheckpointQueue *queue, size_t region)
{
    queue->waiting[region].ended = true;
    release_those_due(queue);
}
