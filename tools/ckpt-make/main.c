/* ckpt-make: replays a recording once, and cuts a self-contained checkpoint for each point. */
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "formats/drivers/drivers.h"
#include "formats/drivers/overwrite.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/recording.h"

enum { DEFAULT_WARMUP = 1000000, DEFAULT_RECENCY = 32 << 20, MAX_RECENCY = 1 << 30 };

typedef struct {
    uint64_t warmup, recency_bytes;
    int engine;
    const char *input, *output;
} Settings;

static Settings parse_settings(int argc, char **argv)
{
    Settings settings = {.warmup = DEFAULT_WARMUP, .recency_bytes = DEFAULT_RECENCY};
    const Option options[] = {
        {"warmup", 0, "N", "instructions to keep before each region (default: 1M)",
         .count = &settings.warmup},
        {"recency", 0, "SIZE", "the largest cache to warm; 0 for none (default: 32MiB)",
         .size = &settings.recency_bytes, .max = MAX_RECENCY},
        option_engine(&settings.engine),
        option_output(&settings.output),
        {0},
    };
    Command command = {"ckpt-make", "[OPTION]... [POINTS]",
                       "Replay a run once, and cut a self-contained checkpoint for each point.",
                       options};
    Operands operands = options_parse(&command, argc, argv);
    settings.input = options_single_input(&operands);
    return settings;
}

static Region *regions_of(const Study *study, uint64_t warmup)
{
    Region *regions = xcalloc(study->sample.point_count, sizeof *regions);
    for (size_t i = 0; i < study->sample.point_count; i++) {
        const Point *point = &study->sample.points[i];
        uint64_t start = population_start(&study->population, point->interval);
        uint64_t length = population_length(&study->population, point->interval, point->span);
        regions[i] = (Region){start, length, min_u64(warmup, start)};
    }
    return regions;
}

typedef struct {
    StreamWriter *writer;
    const Point *points;
    const Region *regions;
} Destination;

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    const Destination *to = context;
    checkpoint_begin(to->writer, to->points[region].interval, to->regions[region].warmup, recency);
}

static void write_checkpoints(StreamWriter *writer, const Study *study, const Driver *driver,
                              Recording *recording, CutRequest request)
{
    study_write_run(writer, study);
    study_write_population(writer, study);
    study_write_sample(writer, study);
    request.context = &(Destination){writer, study->sample.points, request.regions};
    request.begin = begin_checkpoint;
    request.state = checkpoint_state_writer(writer);
    driver->cut(recording_chunks(recording), &request);
    stream_finish(writer);
}

int main(int argc, char **argv)
{
    Settings settings = parse_settings(argc, argv);
    bool piped = !settings.input || strcmp(settings.input, "-") == 0;
    refuse_overwriting(settings.output, piped ? "/dev/stdin" : settings.input, "the input");
    StreamWriter *writer = stream_create(settings.output, STREAM_CHECKPOINTS);

    StreamReader *reader = stream_open(input_open(settings.input));
    stream_require(reader, KIND_BIT(STREAM_POINTS));
    Study study = {0};
    study_read_run(reader, &study);
    Recording *recording = recording_collect(reader, &study);
    if (recording_side_path(recording))
        refuse_overwriting(settings.output, recording_side_path(recording), "the recording");
    const Driver *driver = driver_named(study.driver, stream_name(reader));
    study_add_history(&study, "--warmup %" PRIu64 " --recency %" PRIu64, settings.warmup,
                      settings.recency_bytes);

    Region *regions = regions_of(&study, settings.warmup);
    CutRequest request = {.regions = regions,
                          .region_count = study.sample.point_count,
                          .recency_bytes = settings.recency_bytes,
                          .engine = settings.engine};
    const Region *last = &regions[request.region_count - 1];
    progress_begin("instructions", last->start + last->length);
    write_checkpoints(writer, &study, driver, recording, request);
    progress_end();

    free(regions);
    recording_free(recording);
    study_free(&study);
    stream_close(reader);
    return EXIT_SUCCESS;
}
