#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/results.h"
#include "tools/stream-cat/shards.h"

typedef struct {
    const char *first_path;
    Study study; /* the first shard's */
    Results results;
    Checkpoint **checkpoints; /* one for each point */
} Whole;

static void check_belongs(const Whole *whole, const Study *study, const char *path)
{
    if (whole->study.has_sample && !study_matches(&whole->study, study))
        fail(path, "not from the same run and sample as %s; join only the shards of one stream",
             whole->first_path);
}

static void keep_if_first(Whole *whole, Study *study)
{
    if (whole->study.has_sample)
        study_free(study);
    else
        whole->study = *study;
}

static bool same_names(const Names *a, const Names *b)
{
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = strcmp(a->items[i], b->items[i]) == 0;
    return same;
}

static void merge_machine(Results *into, MachineResults *part, const char *path)
{
    MachineResults *machine = results_find_machine(into, part->name);
    if (!machine) {
        machine = results_add_machine(into, part->name);
        MachineResults empty = *machine;
        *machine = *part;
        *part = empty;
        return;
    }
    if (!same_names(&machine->settings, &part->settings) ||
        (!results_setting(part, "simulator") && !same_names(&machine->columns, &part->columns)))
        fail(path, "machine %s has other settings here than in an earlier shard; simulate it again",
             part->name);
    results_merge_rows(machine, part);
    results_shelve(machine);
}

static void add_results(Whole *whole, StreamReader *reader)
{
    Study study = {0};
    Results results = {0};
    results_read(reader, &study, &results);
    check_belongs(whole, &study, stream_name(reader));
    keep_if_first(whole, &study);
    for (size_t i = 0; i < results.machine_count; i++)
        merge_machine(&whole->results, &results.machines[i], stream_name(reader));
    results_free(&results);
}

static void check_rows(MachineResults *machine, const Sample *sample)
{
    results_sort_rows(machine);
    for (size_t row = 1; row < machine->row_count; row++)
        if (machine->intervals[row] == machine->intervals[row - 1])
            fail(NULL, "machine %s has interval %" PRIu64 " twice; a shard is doubled",
                 machine->name, machine->intervals[row]);
    for (size_t i = 0; i < sample->point_count; i++)
        if (i == machine->row_count || machine->intervals[i] != sample->points[i].interval)
            fail(NULL, "machine %s lacks interval %" PRIu64 "; a shard is missing", machine->name,
                 sample->points[i].interval);
}

static void add_checkpoints(Whole *whole, StreamReader *reader)
{
    Study study = {0};
    study_read_run(reader, &study);
    Checkpoint *checkpoint = checkpoint_read(reader, &study);
    if (!whole->checkpoints)
        whole->checkpoints = xcalloc(study.sample.point_count, sizeof(Checkpoint *));
    check_belongs(whole, &study, stream_name(reader));
    for (; checkpoint; checkpoint = checkpoint_read(reader, &study)) {
        size_t i = (size_t)(sample_find(&study.sample, checkpoint->interval) - study.sample.points);
        if (whole->checkpoints[i])
            fail(stream_name(reader), "interval %" PRIu64 " has come before; a shard is doubled",
                 checkpoint->interval);
        whole->checkpoints[i] = checkpoint;
    }
    keep_if_first(whole, &study);
}

static void write_checkpoints(const Whole *whole, const char *output)
{
    const Sample *sample = &whole->study.sample;
    for (size_t i = 0; i < sample->point_count; i++)
        if (!whole->checkpoints[i])
            fail(NULL, "no shard has the checkpoint of interval %" PRIu64 "; one is missing",
                 sample->points[i].interval);
    StreamWriter *writer = stream_create(output, STREAM_CHECKPOINTS);
    study_write_run(writer, &whole->study);
    study_write_population(writer, &whole->study);
    study_write_sample(writer, &whole->study);
    for (size_t i = 0; i < sample->point_count; i++) {
        checkpoint_copy(writer, whole->checkpoints[i]);
        checkpoint_free(whole->checkpoints[i]);
    }
    stream_finish(writer);
}

void shards_join(const Names *paths, const char *output)
{
    Whole whole = {.first_path = paths->items[0]};
    unsigned kinds = KIND_BIT(STREAM_CHECKPOINTS) | KIND_BIT(STREAM_RESULTS);
    for (size_t i = 0; i < paths->count; i++) {
        StreamReader *reader = stream_open(input_open(paths->items[i]));
        stream_require(reader, kinds);
        kinds = KIND_BIT(stream_kind(reader));
        if (stream_kind(reader) == STREAM_RESULTS)
            add_results(&whole, reader);
        else
            add_checkpoints(&whole, reader);
        stream_close(reader);
    }
    if (whole.checkpoints) {
        write_checkpoints(&whole, output);
    } else {
        for (size_t i = 0; i < whole.results.machine_count; i++)
            check_rows(&whole.results.machines[i], &whole.study.sample);
        results_write(stream_create(output, STREAM_RESULTS), &whole.study, &whole.results);
    }
    free(whole.checkpoints);
    results_free(&whole.results);
    study_free(&whole.study);
}
