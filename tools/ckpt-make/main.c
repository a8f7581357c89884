/* ckpt-make: replays a recording once, and cuts a self-contained checkpoint for each point. */
#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/progress.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/recording.h"
#include "tools/ckpt-make/folder.h"

enum { DEFAULT_WARMUP = 1000000, DEFAULT_RECENCY = 32 << 20, MAX_RECENCY = 1 << 30 };
enum { CORES_WARMUP = 4000000 }; /* the age of the oldest store sets on eight cores */

typedef struct {
    uint64_t warmup, recency_bytes, jobs;
    int format, engine;
    bool prelude, m5ops, all_memory, warmup_given;
    const char *input, *output, *snapshots;
} Settings;

static Settings parse_settings(int argc, char **argv)
{
    static const char *const formats[] = {"stream", "champsim", "elf", "stf", "zstf", NULL};
    Settings settings = {.warmup = DEFAULT_WARMUP, .recency_bytes = DEFAULT_RECENCY};
    const Option options[] = {
        {"warmup", 0, "N", "instructions to keep before each region (default: 1M)",
         .count = &settings.warmup, .given = &settings.warmup_given},
        {"recency", 0, "SIZE", "the largest cache to warm; 0 for none (default: 32MiB)",
         .size = &settings.recency_bytes, .max = MAX_RECENCY},
        {"all-memory", 0, NULL, "after bbv-profile --cores: keep every page in each checkpoint",
         .flag = &settings.all_memory},
        {"format", 0, NULL, "a checkpoints stream (the default), or files in the folder -o",
         .choice = &settings.format, .choices = formats},
        {"prelude", 0, NULL, "warm caches at the start of ChampSim traces, as executables do",
         .flag = &settings.prelude},
        {"m5ops", 0, NULL, "have executables tell gem5 where their regions lie",
         .flag = &settings.m5ops},
        {"snapshots", 0, "FILE", "replay only from these of bbv-profile, on several threads",
         .text = &settings.snapshots},
        option_jobs(&settings.jobs),
        option_engine(&settings.engine),
        option_output(&settings.output),
        {0},
    };
    Command command = {"ckpt-make", "[OPTION]... [POINTS]",
                       "Replay a run once, and cut a self-contained checkpoint for each point.",
                       options};
    Operands operands = options_parse(&command, argc, argv);
    settings.input = options_single_input(&operands);
    if (settings.format != FORMAT_STREAM && (!settings.output || strcmp(settings.output, "-") == 0))
        fail_usage("--format %s writes several files; name their folder with -o",
                   formats[settings.format]);
    if (settings.m5ops && settings.format != FORMAT_ELF)
        fail_usage("--m5ops is for executables; add --format elf");
    if (settings.prelude && settings.format != FORMAT_CHAMPSIM && settings.format != FORMAT_ELF)
        fail_usage("--prelude is for ChampSim traces; give --format champsim");
    settings.prelude |= settings.format == FORMAT_ELF;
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
    const Job *job;
    StreamWriter *writer;
} Destination;

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    const Destination *to = context;
    checkpoint_begin(to->writer, to->job->study->sample.points[region].interval,
                     to->job->request.regions[region].warmup, recency);
}

static void write_stream(const Job *job, StreamWriter *writer)
{
    study_write_run(writer, job->study);
    study_write_population(writer, job->study);
    study_write_sample(writer, job->study);
    CutRequest request = job->request;
    request.context = &(Destination){job, writer};
    request.begin = begin_checkpoint;
    request.state = checkpoint_state_writer(writer);
    job->driver->cut(job->recording, &request);
    stream_finish(writer);
}

/* Returns the readers, which the caller frees. */
static ChunkReader *use_snapshots(CutRequest *request, const Snapshots *snapshots,
                                  Recording *recording, uint64_t jobs)
{
    if (snapshots->count && request->recency_bytes > SNAPSHOT_RECENCY_BYTES) {
        inform("snapshots serve a --recency of up to %dMiB, so the whole run is replayed",
               SNAPSHOT_RECENCY_BYTES >> 20);
        return NULL;
    }
    unsigned count = (unsigned)min_u64(max_u64(jobs, 1) - 1, snapshots->count);
    ChunkReader *readers = xcalloc(count, sizeof *readers);
    for (unsigned i = 0; i < count; i++)
        readers[i] = recording_chunks(recording);
    request->snapshots = snapshots;
    request->more_readers = readers;
    request->more_reader_count = count;
    return readers;
}

/* `writer` is NULL for a folder. */
static void cut(const Settings *settings, const Study *study, Recording *recording,
                const char *origin, StreamWriter *writer)
{
    size_t count = study->sample.point_count;
    Region *regions = regions_of(study, settings->warmup);
    const Driver *on_cores = writer ? driver_on_cores_named(study->driver) : NULL;
    Job job = {origin,
               study,
               on_cores ? on_cores : driver_named(study->driver, origin),
               recording_chunks(recording),
               {regions, count, settings->recency_bytes, .engine = settings->engine,
                .all_memory = settings->all_memory}};
    Snapshots snapshots;
    ChunkReader *readers = NULL;
    if (settings->snapshots) {
        snapshots = snapshots_open(settings->snapshots, study->population.run_id);
        readers = use_snapshots(&job.request, &snapshots, recording, settings->jobs);
    }
    progress_begin("instructions", regions[count - 1].start + regions[count - 1].length);
    if (writer)
        write_stream(&job, writer);
    else
        folder_write(&job, &(FolderStyle){settings->format, settings->prelude, settings->m5ops},
                     (unsigned)settings->jobs);
    progress_end();
    if (settings->snapshots)
        snapshots_close(&snapshots);
    free(readers);
    free(regions);
}

int main(int argc, char **argv)
{
    Settings settings = parse_settings(argc, argv);
    alloc_keep_freed_memory();
    /* An output that cannot be written is refused now, not after the earlier stages have run. */
    StreamWriter *writer = NULL;
    if (settings.format == FORMAT_STREAM)
        writer = stream_create(settings.output, STREAM_CHECKPOINTS);
    else
        folder_prepare(settings.output);

    StreamReader *reader = stream_open(input_open(settings.input));
    stream_require(reader, KIND_BIT(STREAM_POINTS));
    Study study = {0};
    study_read_run(reader, &study);
    Recording *recording = recording_collect(reader, &study);
    /* Several cores share it, and simulate an interval's length of it in detail. */
    if (!settings.warmup_given && driver_on_cores_named(study.driver))
        settings.warmup = max_u64(CORES_WARMUP, 2 * study.population.interval_length);
    study_add_history(&study, "--warmup %" PRIu64 " --recency %" PRIu64, settings.warmup,
                      settings.recency_bytes);
    cut(&settings, &study, recording, stream_name(reader), writer);

    recording_free(recording);
    study_free(&study);
    stream_close(reader);
    return EXIT_SUCCESS;
}
