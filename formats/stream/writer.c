#include "formats/stream/writer.h"

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/number.h"
#include "common/base/output.h"
#include "common/base/parallel.h"

enum { MAX_DEFLATE_THREADS = 4 };

struct StreamWriter {
    Output *output;
    OrderedPool *pool;
    Buffer header;
    uint64_t chain;
    bool begun;
    size_t caveats_written;
};

typedef struct {
    Frame frame;
    Buffer payload;
    bool packed;
} Pending;

static void pack(void *context, void *task, unsigned worker)
{
    (void)context, (void)worker;
    Pending *pending = task;
    if (!pending->packed)
        frame_pack(&pending->frame, pending->frame.type, pending->payload.data,
                   pending->payload.size);
    buffer_free(&pending->payload);
}

static void emit(void *context, void *task)
{
    StreamWriter *writer = context;
    Pending *pending = task;
    Frame *frame = &pending->frame;
    put_frame_header(&writer->header, frame, frame->stored.size);
    output_write(writer->output, writer->header.data, writer->header.size);
    writer->header.size = 0;
    output_write(writer->output, frame->stored.data, frame->stored.size);
    writer->chain = frame_chain(writer->chain, frame);
    buffer_free(&frame->stored);
    free(pending);
}

StreamWriter *stream_create(const char *path, StreamKind kind)
{
    StreamWriter *writer = xcalloc(1, sizeof *writer);
    writer->output = output_open(path, OUTPUT_BINARY);
    unsigned cpus = parallel_cpu_count();
    unsigned threads = cpus > 1 ? (unsigned)min_u64(cpus, MAX_DEFLATE_THREADS) : 0;
    writer->pool = ordered_pool_new(threads, pack, emit, writer);
    put_stream_header(&writer->header, STREAM_VERSION, kind); /* leaves with the first frame */
    return writer;
}

static void enqueue(StreamWriter *writer, Pending pending)
{
    ordered_pool_submit(writer->pool, xmemdup(&pending, 1, sizeof pending));
}

static void write_caveats(StreamWriter *writer)
{
    Names texts = caveats_list();
    if (texts.count > writer->caveats_written) {
        Pending pending = {.frame.type = FRAME_CAVEATS};
        put_names(&pending.payload, &texts);
        enqueue(writer, pending);
    }
    writer->caveats_written = texts.count;
    names_free(&texts);
}

/* What is known at the start goes first, for readers that act before the end. */
static void submit(StreamWriter *writer, Pending pending)
{
    if (!writer->begun)
        write_caveats(writer);
    writer->begun = true;
    enqueue(writer, pending);
}

void stream_write_buffer(StreamWriter *writer, uint32_t type, Buffer *payload)
{
    submit(writer, (Pending){.frame.type = type, .payload = *payload});
    *payload = (Buffer){0};
}

void stream_write(StreamWriter *writer, uint32_t type, const void *bytes, size_t size)
{
    Buffer payload = {0};
    put_bytes(&payload, bytes, size);
    stream_write_buffer(writer, type, &payload);
}

void stream_copy(StreamWriter *writer, const Frame *frame)
{
    submit(writer, (Pending){.frame = frame_duplicate(frame), .packed = true});
}

uint64_t stream_finish(StreamWriter *writer)
{
    write_caveats(writer);
    ordered_pool_drain(writer->pool);
    uint64_t hash = writer->chain;
    Buffer end = {0};
    put_u64(&end, hash);
    stream_write_buffer(writer, FRAME_END, &end);
    ordered_pool_free(writer->pool);
    output_commit(writer->output);
    buffer_free(&writer->header);
    free(writer);
    return hash;
}
