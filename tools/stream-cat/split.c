#include <stdio.h>

#include "common/base/file_set.h"
#include "common/base/number.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/stream-cat/shards.h"

static StreamWriter *begin_shard(StreamKind kind, size_t index, size_t count)
{
    int digits = (int)max_u64(4, (uint64_t)snprintf(NULL, 0, "%zu", count - 1));
    const char *extension = kind == STREAM_CHECKPOINTS ? "ckpt" : "results";
    return stream_create(file_set_add("%0*zu.%s", digits, index, extension), kind);
}

static void split_checkpoints(StreamReader *reader, Study *study, const char *folder,
                              uint64_t limit)
{
    study_read_run(reader, study);
    Checkpoint *checkpoint = checkpoint_read(reader, study);
    size_t points = study->sample.point_count, shards = limit ? min_u64(limit, points) : points;
    file_set_begin(folder);
    for (size_t shard = 0, done = 0; checkpoint; shard++) {
        StreamWriter *writer = begin_shard(STREAM_CHECKPOINTS, shard, shards);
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
}

static void split_results(StreamReader *reader, Study *study, const char *folder)
{
    Results results = {0};
    results_read(reader, study, &results);
    file_set_begin(folder);
    for (size_t i = 0; i < results.machine_count; i++)
        results_write(begin_shard(STREAM_RESULTS, i, results.machine_count), study,
                      &(Results){.machines = &results.machines[i], .machine_count = 1});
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
