#include <signal.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/output.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/stream-cat/shards.h"

/* Named in advance, so that a signal handler can remove those begun. */
static Names shard_paths;
static volatile sig_atomic_t shards_begun;
static const char *volatile made_folder;

static void remove_shards(void)
{
    for (sig_atomic_t i = 0; i < shards_begun; i++)
        unlink(shard_paths.items[i]);
    if (made_folder)
        rmdir(made_folder);
}

static void name_shards(const char *folder, size_t count, const char *extension)
{
    int digits = (int)max_u64(4, (uint64_t)snprintf(NULL, 0, "%zu", count - 1));
    for (size_t i = 0; i < count; i++) {
        char *path = xasprintf("%s/%0*zu.%s", folder, digits, i, extension);
        if (access(path, F_OK) == 0)
            fail(path, "exists already; split into an empty folder");
        names_take(&shard_paths, path);
    }
    diag_on_failure(remove_shards);
    made_folder = access(folder, F_OK) == 0 ? NULL : folder;
    output_make_folder(folder);
}

static StreamWriter *begin_shard(StreamKind kind)
{
    return stream_create(shard_paths.items[shards_begun++], kind);
}

static void split_checkpoints(StreamReader *reader, Study *study, const char *folder,
                              uint64_t limit)
{
    study_read_run(reader, study);
    Checkpoint *checkpoint = checkpoint_read(reader, study);
    size_t points = study->sample.point_count, shards = limit ? min_u64(limit, points) : points;
    name_shards(folder, shards, "ckpt");
    for (size_t done = 0; checkpoint;) {
        StreamWriter *writer = begin_shard(STREAM_CHECKPOINTS);
        study_write_run(writer, study);
        study_write_population(writer, study);
        study_write_sample(writer, study);
        for (; checkpoint && done < (size_t)shards_begun * points / shards; done++) {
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
    name_shards(folder, results.machine_count, "results");
    for (size_t i = 0; i < results.machine_count; i++)
        results_write(begin_shard(STREAM_RESULTS), study,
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
    shards_begun = 0;
    made_folder = NULL;
    names_free(&shard_paths);
    stream_close(reader);
    study_free(&study);
}
