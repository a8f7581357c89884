/* A mix of programs that are known by their checkpoints. */
#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/checkpoints.h"
#include "tools/detail-run/cores_mix.h"

typedef struct {
    StreamReader *reader;
    Study study;
    Checkpoint **checkpoints;
    size_t count, capacity;
} CheckpointSet;

static void read_set(CheckpointSet *set, const char *path)
{
    *set = (CheckpointSet){.reader = stream_open(input_open(path))};
    stream_require(set->reader, KIND_BIT(STREAM_CHECKPOINTS));
    study_read_run(set->reader, &set->study);
    for (Checkpoint *checkpoint; (checkpoint = checkpoint_read(set->reader, &set->study));) {
        GROW(set->checkpoints, set->capacity, set->count + 1);
        set->checkpoints[set->count++] = checkpoint;
    }
    if (set->count != set->study.sample.point_count)
        fail(stream_name(set->reader),
             "it holds %zu of its sample's %zu checkpoints; a mix needs them all, so join the "
             "shards with stream-cat --join",
             set->count, set->study.sample.point_count);
}

static void free_set(CheckpointSet *set)
{
    for (size_t i = 0; i < set->count; i++)
        checkpoint_free(set->checkpoints[i]);
    free(set->checkpoints);
    study_free(&set->study);
    stream_close(set->reader);
}

static void add_set(Mix *mix, const CheckpointSet *set)
{
    const Study *study = &set->study;
    const char *name = stream_name(set->reader);
    const Driver *driver = driver_named(study->driver, name);
    double weights = 0;
    for (size_t i = 0; i < set->count; i++)
        weights += study->sample.points[i].weight;
    if (!(weights > 0))
        fail(name, "its points have no weight; pick them again");
    MixJob *regions = mix_add_sampled(mix, study);
    for (size_t i = 0; i < set->count; i++) {
        Region region = set->checkpoints[i]->region;
        if (region.length == 0)
            fail(name, "a region has no instructions; pick the points again");
        regions[i] = (MixJob){
            name,
            &checkpoint_storage,
            set->checkpoints[i],
            driver->restore,
            mix->job->launch.engine,
            .position = region.start - region.warmup,
            .functional_warmup = region.warmup,
            .measured = region.length,
        };
    }
}

MixCost *cores_run_checkpoints(const Job *job, Names *labels)
{
    size_t count = job->operands.file_count, programs = max_u64(count, 1);
    Mix mix = mix_begin(job, labels, programs);
    CheckpointSet sets[MEMORY_MAX_CORES];
    for (size_t i = 0; i < programs; i++) {
        read_set(&sets[i], count ? job->operands.files[i] : NULL);
        add_set(&mix, &sets[i]);
    }
    MixCost *costs = mix_finish(&mix);
    for (size_t i = 0; i < programs; i++)
        free_set(&sets[i]);
    return costs;
}
