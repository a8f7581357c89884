#include "tools/ckpt-make/folder.h"

#include <dirent.h>
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/file_set.h"
#include "common/base/output.h"
#include "common/base/parallel.h"
#include "common/guest/driver/guests.h"
#include "common/source/chunks.h"
#include "common/traced/champsim/writer.h"
#include "formats/stf/writer.h"

#define FILE_NAME "interval-%" PRIu64 ".%s"

static const char *const EXTENSIONS[] = {[FORMAT_CHAMPSIM] = "champsimtrace.xz",
                                         [FORMAT_ELF] = "elf",
                                         [FORMAT_STF] = "stf",
                                         [FORMAT_ZSTF] = "zstf"};

/* The share of a region's instructions that can be ours before they show in its cycles. */
static const double HARMLESS_SHARE = 0.01;

typedef struct {
    size_t region;
    const char *path;
    Recency recency;
    ChunkList state;
} Task;

typedef struct {
    const Job *job;
    const FolderStyle *style;
    const char *extension;
    OrderedPool *pool;
    Task *current; /* the checkpoint that is being cut */
    ExportedRegion *regions;
} Export;

static void require_empty(const char *folder)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return;
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            fail(folder, "the folder is not empty; name a new one");
    closedir(entries);
}

void folder_prepare(const char *folder)
{
    require_empty(folder);
    file_set_begin(folder);
}

static ExportedRegion export_as(int format, const Driver *driver, ChunkReader state,
                                const ExportRequest *request)
{
    if (format == FORMAT_ELF)
        return driver->export_executable(state, request);
    if (format != FORMAT_CHAMPSIM)
        return stf_export(state, request, format == FORMAT_ZSTF);
    Source *source = driver->restore(state, request->engine);
    ExportedRegion region = champsim_export(source, request, true);
    source->close(source);
    return region;
}

static void write_file(void *context, void *argument, unsigned worker)
{
    (void)worker;
    const Export *export = context;
    const Job *job = export->job;
    Task *task = argument;
    ExportRequest request = {
        .path = task->path,
        .region = job->request.regions[task->region],
        .recency = &task->recency,
        .prelude_bytes = export->style->prelude ? job->request.recency_bytes : 0,
        .warmup = UINT64_MAX,
        .m5ops = export->style->m5ops,
        .bare = !export->style->prelude,
        .engine = job->request.engine,
    };
    ChunkReader state = chunk_list_reader(&task->state, job->origin);
    export->regions[task->region] = export_as(export->style->format, job->driver, state, &request);
}

static void free_task(void *context, void *argument)
{
    (void)context;
    Task *task = argument;
    recency_free(&task->recency);
    buffer_free(&task->state.bytes);
    free(task);
}

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    Export *export = context;
    if (export->current)
        ordered_pool_submit(export->pool, export->current);
    uint64_t interval = export->job->study->sample.points[region].interval;
    Task task = {.region = region, .path = file_set_add(FILE_NAME, interval, export->extension)};
    if (recency)
        task.recency = recency_copy(recency);
    export->current = xmemdup(&task, 1, sizeof task);
}

static void write_state(void *context, const void *bytes, size_t size)
{
    chunk_list_add(&((Export *)context)->current->state, bytes, size);
}

static void warn_of_added(const Export *export)
{
    const Sample *sample = &export->job->study->sample;
    double mean = 0, worst = 0;
    size_t count = 0;
    for (size_t i = 0; i < sample->point_count; i++) {
        double share = (double)export->regions[i].added / (double)export->regions[i].instructions;
        mean += sample->points[i].weight * share;
        worst = share > worst ? share : worst;
        count += share > HARMLESS_SHARE;
    }
    if (mean > HARMLESS_SHARE)
        warn(NULL,
             "%.1f%% of the executables' measured instructions are not the program's (over 1%% in "
             "%zu of them, and up to %.1f%%); divide cycles by instructions less added, which "
             "errs high",
             100 * mean, count, 100 * worst);
}

/* Traces that have nothing to add keep to the files that scripts know. */
static void write_caveats(const Export *export)
{
    Names caveats = caveats_list();
    if (caveats.count || export->style->prelude) {
        StreamWriter *writer = stream_create(file_set_add("points"), STREAM_POINTS);
        study_write_run(writer, export->job->study);
        study_write_population(writer, export->job->study);
        study_write_sample(writer, export->job->study);
        stream_finish(writer);
    }
    if (caveats.count) {
        Output *output = output_open(file_set_add("caveats.txt"), OUTPUT_TEXT);
        for (size_t i = 0; i < caveats.count; i++)
            fprintf(output_file(output), "%s\n", caveats.items[i]);
        output_commit(output);
    }
    names_free(&caveats);
}

static void write_weights(const Export *export)
{
    const Job *job = export->job;
    bool is_elf = export->style->format == FORMAT_ELF, has_prelude = export->style->prelude;
    Output *output = output_open(file_set_add("weights.tsv"), OUTPUT_TEXT);
    FILE *file = output_file(output);
    fprintf(file, "%s\tinterval\tweight\tstart\t%swarmup\tinstructions%s\n",
            is_elf ? "file" : "trace", has_prelude ? "prelude\t" : "", is_elf ? "\tadded" : "");
    for (size_t i = 0; i < job->request.region_count; i++) {
        const Point *point = &job->study->sample.points[i];
        const ExportedRegion *region = &export->regions[i];
        fprintf(file, FILE_NAME "\t%" PRIu64 "\t%.12g\t%" PRIu64, point->interval,
                export->extension, point->interval, point->weight, job->request.regions[i].start);
        if (has_prelude)
            fprintf(file, "\t%" PRIu64, region->prelude);
        fprintf(file, "\t%" PRIu64 "\t%" PRIu64, region->warmup, region->instructions);
        if (is_elf)
            fprintf(file, "\t%" PRIu64, region->added);
        fputc('\n', file);
    }
    output_commit(output);
}

void folder_write(const Job *job, const FolderStyle *style, unsigned threads)
{
    if (style->format == FORMAT_ELF && !job->driver->export_executable)
        fail(job->origin,
             "its checkpoints would be traces (%s), which cannot become executables; use --format "
             "champsim, or profile a build of the program for RV64 or AArch64",
             job->driver->name);
    if ((style->format == FORMAT_STF || style->format == FORMAT_ZSTF) &&
        job->driver != &rv64_driver)
        fail(job->origin,
             "its checkpoints (%s) hold no RV64 opcodes, which STF needs; use --format champsim, "
             "or profile a build of the program for RV64",
             job->driver->name);
    Export export = {job, style, EXTENSIONS[style->format],
                     .regions = xcalloc(job->request.region_count, sizeof *export.regions)};
    export.pool = ordered_pool_new(threads > 1 ? threads : 0, write_file, free_task, &export);
    CutRequest request = job->request;
    request.recency_bytes = style->prelude ? request.recency_bytes : 0;
    request.context = &export;
    request.begin = begin_checkpoint;
    request.state = (ChunkWriter){&export, write_state};
    job->driver->cut(job->recording, &request);
    ordered_pool_submit(export.pool, export.current);
    ordered_pool_free(export.pool);
    warn_of_added(&export);
    write_caveats(&export);
    write_weights(&export);
    file_set_keep();
    free(export.regions);
}
