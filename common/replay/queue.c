#include "common/replay/queue.h"

#include "common/base/alloc.h"
#include "common/replay/chunks.h"

typedef struct {
    CheckpointQueue *queue;
    Recency *recency;
    ChunkList chunks;
    bool ended;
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
    const CheckpointQueue *queue = waiting->queue;
    if (waiting == &queue->waiting[queue->oldest])
        queue->request->state.write(queue->request->state.context, bytes, size);
    else
        chunk_list_add(&waiting->chunks, bytes, size);
}

static RecencyList copy_of(RecencyList list)
{
    list.entries = xmemdup(list.entries, list.count, sizeof *list.entries);
    return list;
}

ChunkWriter checkpoint_queue_begin(CheckpointQueue *queue, const Recency *recency)
{
    size_t region = queue->begun++;
    Waiting *waiting = &queue->waiting[region];
    waiting->queue = queue;
    if (region == queue->oldest) {
        queue->request->begin(queue->request->context, region, recency);
    } else if (recency) {
        Recency copy = {copy_of(recency->lines), copy_of(recency->pages)};
        waiting->recency = xmemdup(&copy, 1, sizeof copy);
    }
    return (ChunkWriter){waiting, write_chunk};
}

static void release_oldest(CheckpointQueue *queue)
{
    Waiting *waiting = &queue->waiting[queue->oldest];
    queue->request->begin(queue->request->context, queue->oldest, waiting->recency);
    if (waiting->recency) {
        free(waiting->recency->lines.entries);
        free(waiting->recency->pages.entries);
        free(waiting->recency);
    }
    ChunkReader chunks = chunk_list_reader(&waiting->chunks, NULL);
    for (Cursor chunk; chunks.read(chunks.context, &chunk);)
        write_chunk(waiting, chunk.at, cursor_left(&chunk));
    buffer_free(&waiting->chunks.bytes);
}

void checkpoint_queue_end(CheckpointQueue *queue, size_t region)
{
    queue->waiting[region].ended = true;
    while (queue->waiting[queue->oldest].ended && ++queue->oldest < queue->begun)
        release_oldest(queue);
}
