#include "common/traced/native/driver.h"

#include <elf.h>
#include <endian.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/traced/native/drift.h"
#include "common/traced/native/steps.h"
#include "common/traced/stored/cut.h"
#include "common/traced/stored/profile.h"

/* Of the counts that nobody needs when a program is only simulated. */
#define UNUSED_INTERVAL UINT64_C(1000000000)

static bool recognises(const Launch *launch)
{
    if (!launch->argv)
        return false;
    FILE *file = fopen(launch->argv[0], "rbe");
    Elf64_Ehdr header = {0};
    size_t size = file ? fread(&header, 1, sizeof header, file) : 0;
    if (file)
        fclose(file);
    return memcmp(header.e_ident, "#!", 2) == 0 ||
           (size == sizeof header && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
            header.e_ident[EI_CLASS] == ELFCLASS64 && le16toh(header.e_machine) == EM_X86_64);
}

static void check_options(const Launch *launch)
{
    if (launch->roi)
        fail(launch->argv[0], "--roi is for RV64 programs; use --skip and --limit for this one");
    if (launch->sysroot)
        fail(launch->argv[0], "--sysroot is for RV64 programs; leave it out for this one");
}

static void take_counts(HostRun *run, TraceProfile *profile)
{
    for (Message message; host_run_next(run, &message);) {
        const CountMessage *counts = message.payload;
        if (message.type == MESSAGE_COUNTS)
            for (size_t i = 0; i < message.bytes / sizeof *counts; i++)
                trace_profile_count(profile, counts[i].pc, counts[i].instructions);
    }
}

static ProfileOutcome profile(const Launch *launch, const ProfileRequest *request)
{
    check_options(launch);
    HostRun *run = host_run_first(launch, request->interval_length, request->recording,
                                  request->memory_features ? UINT64_MAX : 0);
    TraceProfile *counts = trace_profile_new(request);
    Walker *walker = request->memory_features ? host_run_walker(run) : NULL;
    if (walker)
        trace_profile_walk(counts, walker, NULL);
    else
        take_counts(run, counts);
    RunTotals totals = host_run_finish(run);
    trace_profile_finish(counts);
    if (walker)
        walker_close(walker);
    else
        host_run_close(run);
    return (ProfileOutcome){.threads = totals.threads};
}

static void cut(ChunkReader recording, const CutRequest *request)
{
    Journal *first = journal_read(recording);
    uint64_t certain = (uint64_t)((double)first->totals.instructions * (1 - DRIFT_MAX_LENGTH));
    Walker *walker = host_run_walker(
        host_run_again(first, request->regions, request->region_count, trace_cut_end(request)));
    trace_cut(walker, request, certain);
    walker_close(walker);
}

static Source *launch_source(const Launch *launch)
{
    check_options(launch);
    return trace_source(
        host_run_walker(host_run_first(launch, UNUSED_INTERVAL, (ChunkWriter){0}, UINT64_MAX)));
}

static Source *replay(ChunkReader recording, int engine)
{
    (void)engine;
    return trace_source(
        host_run_walker(host_run_again(journal_read(recording), NULL, 0, UINT64_MAX)));
}

const Driver native_driver = {
    .name = "x86-64",
    .recognises = recognises,
    .profile = profile,
    .cut = cut,
    .launch = launch_source,
    .replay = replay,
    .restore = stored_trace_source,
};
