#include <stdio.h>

#include "common/base/caveats.h"
#include "common/base/file_set.h"
#include "common/base/number.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/stream-cat/shards.h"

enum { READ_STEP = 1 << 20 };

static const char *add_shard(StreamKind kind, size_t index, size_t count)
{
    int digits = (int)max_u64(4, (uint64_t)snprintf(NULL, 0, "%zu", count - 1));
    const char *extension = kind == STREAM_CHECKPOINTS ? "ckpt" : "results";
    return file_set_add("%0*zu.%s", digits, index, extension);
}

static size_t count_caveats(void)
{
    Names caveats = caveats_list();
    size_t count = caveats.count;
    names_free(&caveats);
    return count;
}

/* By way of memory, since a tool may not write a file that it has opened as input. */
static void write_again(const char *path)
{
    Buffer bytes = {0};
    FILE *file = fopen(path, "rb");
    while (file && !feof(file) && !ferror(file))
        bytes.size += fread(buffer_reserve(&bytes, READ_STEP), 1, READ_STEP, file);
    if (!file || ferror(file) || fclose(file))
        fail_errno(path, "cannot read it back");
    StreamReader *reader = stream_open(input_from_memory(bytes.data, bytes.size, path));
    StreamWriter *writer = stream_create(path, STREAM_CHECKPOINTS);
    for (const Frame *frame; (frame = stream_next(reader));)
        stream_copy(writer, frame);
    stream_finish(writer);
    stream_close(reader);
    buffer_free(&bytes);
}

static void split_checkpoints(StreamReader *reader, Study *study, const char *folder,
                              uint64_t limit)
{
    study_read_run(reader, study);
    Checkpoint *checkpoint = checkpoint_read(reader, study);
    size_t points = study->sample.point_count, shards = limit ? min_u64(limit, points) : points;
    size_t early_caveats = count_caveats();
    Names paths = {0};
    file_set_begin(folder);
    for (size_t shard = 0, done = 0; checkpoint; shard++) {
        names_add(&paths, add_shard(STREAM_CHECKPOINTS, shard, shards));
        StreamWriter *writer = stream_create(paths.items[shard], STREAM_CHECKPOINTS);
        study_write_run(writer, study);
        study_write_population(writer, study);
        study_write_sample(writer, study);
        for (; checkpoint && done < (shard + 1) * points / shards; done++) {
            checkpoint_copy(writer, checkpoint);
            checkpoint_free(checkpoint);
            checkpoint = checkpoint_read(reader, study);
        }
        stream_finish(writer);
    }
    /* A doubt that arose while cutting, such as drift, stands at the stream's end. */
    for (size_t i = 0; i < paths.count && count_caveats() > early_caveats; i++)
        write_again(paths.items[i]);
    names_free(&paths);
}

static void split_results(StreamReader *reader, Study *study, const char *folder)
{
    Results results = {0};
    results_read(reader, study, &results);
    file_set_begin(folder);
    for (size_t i = 0; i < results.machine_count; i++)
        results_write(
            stream_create(add_shard(STREAM_RESULTS, i, results.machine_count), STREAM_RESULTS),
            study, &(Results){.machines = &results.machines[i], .machine_count = 1});
    results_free(&results);
}

void shards_split(const char *path, const char *folder, uint64_t limit)
{
    Study study = {0};
    StreamReader *reader = stream_open(input_open(path));
    stream_require(reader, KIND_BIT(STREAM_CHECKPOINTS) | KIND_BIT(STREAM_RESULTS));
    if (stream_kind(reader) == STREAM_CHECKPOINTS)
        split_checkpoints(reader, &study, folder, limit);
    else
        split_results(reader, &study, folder);
    file_set_keep();
    stream_close(reader);
    study_free(&study);
}
