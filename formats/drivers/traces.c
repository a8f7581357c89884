#include "formats/drivers/traces.h"

#include <string.h>
#include <sys/stat.h>

#include "common/base/diag.h"
#include "common/traced/champsim/reader.h"
#include "common/traced/stored/cut.h"
#include "common/traced/stored/profile.h"
#include "formats/stf/reader.h"
#include "formats/stf/steps.h"

static bool is_plain_file(const char *path)
{
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           strncmp(path, "/dev/", strlen("/dev/")) != 0;
}

static bool is_stf(const Launch *launch)
{
    if (!launch->trace || !is_plain_file(launch->trace))
        return false;
    Input *input = input_open(launch->trace);
    bool recognised = stf_recognises(input);
    input_close(input);
    return recognised;
}

static bool is_trace(const Launch *launch)
{
    return launch->trace != NULL;
}

static Walker *open_trace(const Launch *launch)
{
    Input *input = input_open(launch->trace);
    return walker_new(stf_recognises(input) ? stf_steps(input) : champsim_steps(input),
                      launch->skip, launch->limit);
}

static ProfileOutcome profile(const Launch *launch, const ProfileRequest *request)
{
    Walker *walker = open_trace(launch);
    TraceWriter *recording = request->recording.write ? trace_writer_new(request->recording) : NULL;
    TraceProfile *counts = trace_profile_new(request);
    trace_profile_walk(counts, walker, recording);
    if (trace_profile_finish(counts) == 0)
        fail(launch->trace, "the trace ends before anything is counted; lower --skip");
    if (recording)
        trace_writer_finish(recording);
    walker_close(walker);
    ProfileOutcome outcome = {.threads = 1};
    if (is_plain_file(launch->trace))
        names_add(&outcome.inputs, launch->trace);
    return outcome;
}

static void cut(ChunkReader recording, const CutRequest *request)
{
    Walker *walker = stored_trace_open(recording);
    trace_cut(walker, request, UINT64_MAX);
    walker_close(walker);
}

static Source *launch_source(const Launch *launch)
{
    return trace_source(open_trace(launch));
}

const Driver stf_driver = {
    .name = "stf",
    .recognises = is_stf,
    .profile = profile,
    .cut = cut,
    .launch = launch_source,
    .replay = stored_trace_source,
    .restore = stored_trace_source,
};

const Driver champsim_driver = {
    .name = "champsim",
    .recognises = is_trace,
    .profile = profile,
    .cut = cut,
    .launch = launch_source,
    .replay = stored_trace_source,
    .restore = stored_trace_source,
};
