#include "tools/ckpt-make/traces.h"

#include <dirent.h>
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/file_set.h"
#include "common/base/output.h"
#include "common/base/parallel.h"
#include "common/source/chunks.h"
#include "common/traced/champsim/writer.h"

#define TRACE_NAME "interval-%" PRIu64 ".champsimtrace.xz"

typedef struct {
    size_t region;
    const char *path;
    ChunkList state;
} Task;

typedef struct {
    const Job *job;
    OrderedPool *pool;
    Task *current; /* the checkpoint that is being cut */
} Export;

static void require_empty(const char *folder)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            fail(folder, "the folder is not empty; name a new one for the traces");
    closedir(entries);
}

void traces_prepare(const char *folder)
{
    require_empty(folder);
    file_set_begin(folder);
}

static void write_trace(void *context, void *argument, unsigned worker)
{
    (void)worker;
    const Job *job = ((const Export *)context)->job;
    Task *task = argument;
    const Region *region = &job->request.regions[task->region];
    Source *source =
        job->driver->restore(chunk_list_reader(&task->state, job->origin), job->request.engine);
    champsim_write(source, region->warmup + region->length, task->path);
    source->close(source);
}

static void free_task(void *context, void *task)
{
    (void)context;
    buffer_free(&((Task *)task)->state.bytes);
    free(task);
}

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    (void)recency;
    Export *export = context;
    if (export->current)
        ordered_pool_submit(export->pool, export->current);
    const char *path = file_set_add(TRACE_NAME, export->job->study->sample.points[region].interval);
    export->current = xmemdup(&(Task){.region = region, .path = path}, 1, sizeof(Task));
}

static void write_state(void *context, const void *bytes, size_t size)
{
    chunk_list_add(&((Export *)context)->current->state, bytes, size);
}

static void write_weights(const Job *job)
{
    Output *output = output_open(file_set_add("weights.tsv"), OUTPUT_TEXT);
    FILE *file = output_file(output);
    fputs("trace\tinterval\tweight\tstart\twarmup\tinstructions\n", file);
    for (size_t i = 0; i < job->request.region_count; i++) {
        const Point *point = &job->study->sample.points[i];
        const Region *region = &job->request.regions[i];
        fprintf(file, TRACE_NAME "\t%" PRIu64 "\t%.12g\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\n",
                point->interval, point->interval, point->weight, region->start, region->warmup,
                region->length);
    }
    output_commit(output);
}

void traces_write(const Job *job, unsigned threads)
{
    Export export = {.job = job};
    export.pool = ordered_pool_new(threads > 1 ? threads : 0, write_trace, free_task, &export);
    CutRequest request = job->request;
    request.recency_bytes = 0;
    request.context = &export;
    request.begin = begin_checkpoint;
    request.state = (ChunkWriter){&export, write_state};
    job->driver->cut(job->recording, &request);
    ordered_pool_submit(export.pool, export.current);
    ordered_pool_free(export.pool);
    write_weights(job);
    file_set_keep();
}
