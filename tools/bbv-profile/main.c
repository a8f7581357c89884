/* bbv-profile: runs a program once, counts its basic blocks in each interval, and records it. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/progress.h"
#include "common/source/locality/core_features.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/profile.h"
#include "tools/bbv-profile/bb_text.h"
#include "tools/bbv-profile/cores.h"
#include "tools/bbv-profile/fitter.h"

enum { FORMAT_STREAM, FORMAT_BB };
enum { OWN_OPTION_COUNT = 7, MAX_CORES = 64 };

typedef struct {
    Launch launch;
    uint64_t interval_length, cores;
    int format;
    bool memory, length_given;
    const char *output, *record, *snapshots;
} Settings;

static void check_outputs(const Settings *settings)
{
    if (settings->format == FORMAT_BB && (settings->memory || settings->record || settings->cores))
        fail_usage(
            "--format bb holds block counts alone; leave out --memory, --cores and --record");
    if (settings->record && strcmp(settings->record, "-") == 0)
        fail_usage("--record needs a file, which later tools open by its name");
    if (settings->snapshots && (!settings->memory || strcmp(settings->snapshots, "-") == 0))
        fail_usage("--snapshots needs --memory, and a file that ckpt-make can open by its name");
}

static void parse_settings(Settings *settings, int argc, char **argv)
{
    static const char *const formats[] = {"stream", "bb", NULL};
    *settings = (Settings){.interval_length = LONGEST_FITTED_LENGTH};
    Option options[OWN_OPTION_COUNT + LAUNCH_OPTION_COUNT + 1] = {
        {"interval", 'i', "N", "instructions in an interval (1M, or fewer on a short run)",
         .count = &settings->interval_length, .min = 1, .max = POPULATION_MAX_INSTRUCTIONS,
         .given = &settings->length_given},
        {"memory", 0, NULL, "add features of data locality, for better samples",
         .flag = &settings->memory},
        {"cores", 0, "N", "run the threads side by side on N cores, and count only their work",
         .count = &settings->cores, .min = 1, .max = MAX_CORES},
        {"format", 0, NULL, "a profile stream (the default), or SimPoint's text",
         .choice = &settings->format, .choices = formats},
        {"record", 0, "FILE", "keep the recording in FILE, not in the stream",
         .text = &settings->record},
        {"snapshots", 0, "FILE", "with --memory: write snapshots, which speed up ckpt-make",
         .text = &settings->snapshots},
        option_output(&settings->output),
    };
    launch_options(&settings->launch, options + OWN_OPTION_COUNT);
    Command command = {"bbv-profile", "[OPTION]... (-- PROGRAM [ARGUMENT]... | --trace FILE)",
                       "Run a program once, count the instructions of each basic block in each\n"
                       "interval, and record the run for ckpt-make.",
                       options};
    Operands operands = options_parse(&command, argc, argv);
    if (!launch_complete(&settings->launch, &operands))
        fail_usage("nothing to profile; give a program after --, or --trace FILE");
    check_outputs(settings);
}

static ProfileOutcome run(const Settings *settings, const Driver *driver, ProfileRequest request)
{
    request.interval_length = settings->interval_length;
    request.memory_features = settings->memory;
    request.cores = (unsigned)settings->cores;
    progress_begin("instructions", settings->launch.limit);
    ProfileOutcome outcome = driver->profile(&settings->launch, &request);
    progress_end();
    return outcome;
}

static void interval_to_text(void *text, const IntervalProfile *interval)
{
    bb_text_write(text, interval);
}

static void write_text(const Settings *settings, const Driver *driver)
{
    BbText *text = bb_text_create(settings->output);
    ProfileRequest request = {.context = text, .interval = interval_to_text};
    ProfileOutcome outcome = run(settings, driver, request);
    names_free(&outcome.inputs);
    bb_text_finish(text);
}

static void add_named(Names *options, const char *option, const char *name)
{
    if (name)
        names_take(options, xasprintf(" %s %s", option, name));
}

static void add_history(Study *study, const Settings *settings)
{
    const Launch *launch = &settings->launch;
    char length[32] = STUDY_FITTED, skip[32] = "", limit[32] = "", cores[32] = "";
    if (settings->cores)
        snprintf(cores, sizeof cores, " --cores %" PRIu64, settings->cores);
    if (settings->length_given)
        snprintf(length, sizeof length, "-i %" PRIu64, settings->interval_length);
    if (launch->skip)
        snprintf(skip, sizeof skip, " --skip %" PRIu64, launch->skip);
    if (launch->limit)
        snprintf(limit, sizeof limit, " --limit %" PRIu64, launch->limit);
    Names options = {0};
    add_named(&options, "--process", launch->process);
    add_named(&options, "--roi-from", launch->roi_from);
    add_named(&options, "--roi-to", launch->roi_to);
    if (launch->vector_bits)
        names_take(&options, xasprintf(" --vlen %" PRIu64, launch->vector_bits));
    char *named = names_join(&options, "");
    study_add_history(study, "%s%s%s%s%s%s%s", length, cores, settings->memory ? " --memory" : "",
                      named, launch_obeys_markers(launch) ? " --roi" : "", skip, limit);
    free(named);
    names_free(&options);
}

static void interval_to_stream(void *writer, const IntervalProfile *interval)
{
    profile_write_interval(writer, interval);
}

static void write_stream(const Settings *settings, const Driver *driver)
{
    Study study = {.driver = xstrdup(driver->name),
                   .label = launch_label(&settings->launch),
                   .population.interval_length = settings->interval_length};
    if (settings->cores)
        core_features_add_names(&study.features, settings->memory);
    else if (settings->memory)
        features_add_names(&study.features);
    add_history(&study, settings);
    ProfileWriter *writer = profile_create(settings->output, settings->record, &study);
    ProfileRequest request = {
        .recording = profile_recording(writer), .context = writer, .interval = interval_to_stream};
    Fitter *fitter = settings->length_given || settings->cores ? NULL : fitter_new(writer, &study);
    CoresFitter cores_fitter = {writer, &study};
    if (settings->length_given)
        profile_begin(writer);
    else if (settings->cores)
        request = cores_fitted_request(&cores_fitter);
    else
        request = fitter_request(fitter);
    if (settings->snapshots)
        request.snapshots = snapshots_create(settings->snapshots);
    ProfileOutcome outcome = run(settings, driver, request);
    if (fitter)
        fitter_finish(fitter);
    study.population.threads = outcome.threads;
    study.inputs = outcome.inputs;
    profile_finish(writer);
    if (request.snapshots)
        snapshots_finish(request.snapshots, study.population.run_id);
    study_free(&study);
}

int main(int argc, char **argv)
{
    Settings settings;
    parse_settings(&settings, argc, argv);
    const Driver *driver = (settings.cores ? cores_driver : driver_for)(&settings.launch);
    if (settings.format == FORMAT_BB)
        write_text(&settings, driver);
    else
        write_stream(&settings, driver);
    launch_free(&settings.launch);
    return EXIT_SUCCESS;
}
