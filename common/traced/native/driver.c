#include "common/traced/native/driver.h"

#include <elf.h>
#include <endian.h>
#include <stdio.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/traced/native/rerun.h"
#include "common/traced/native/tree.h"
#include "common/traced/stored/cut.h"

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

static ProfileOutcome profile(const Launch *launch, const ProfileRequest *request)
{
    ToolDetail detail = request->memory_features ? DETAIL_TOUCHES : DETAIL_NONE;
    TreeResult result = tree_finish(tree_start(launch, request, detail), request->recording.write);
    if (request->recording.write)
        host_recording_write(request->recording, result.head, spool_reader(result.log));
    spool_free(result.log);
    return result.outcome;
}

static void ignore_interval(void *context, const IntervalProfile *interval)
{
    (void)context, (void)interval;
}

/* Which process to simulate is known only at the end, so it is recorded first. */
static Source *launch_source(const Launch *launch)
{
    ProfileRequest request = {.interval_length = HOST_MAX_POSITION, .interval = ignore_interval};
    TreeResult result = tree_finish(tree_start(launch, &request, DETAIL_NONE), true);
    names_free(&result.outcome.inputs);
    return trace_source(host_replay_walker(result.head, spool_reader(result.log), spool_free));
}

static Cursor first_chunk(ChunkReader recording)
{
    Cursor chunk;
    if (!recording.read(recording.context, &chunk) || !cursor_left(&chunk))
        fail(NULL, "the recording of the program is incomplete; profile it again");
    return chunk;
}

static bool is_of_first_release(Cursor first)
{
    return get_u8(&first) == 0;
}

static bool runs_again(ChunkReader recording)
{
    return is_of_first_release(first_chunk(recording));
}

static void cut(ChunkReader recording, const CutRequest *request)
{
    Cursor first = first_chunk(recording);
    if (is_of_first_release(first)) {
        rerun_cut(first, recording, request);
        return;
    }
    Walker *walker = host_replay_walker(host_recording_read_head(first), recording, NULL);
    trace_cut(walker, request, UINT64_MAX);
    walker_close(walker);
}

static Source *replay(ChunkReader recording, int engine)
{
    (void)engine;
    Cursor first = first_chunk(recording);
    if (is_of_first_release(first))
        return rerun_source(first, recording);
    return trace_source(host_replay_walker(host_recording_read_head(first), recording, NULL));
}

const Driver native_driver = {
    .name = "x86-64",
    .recognises = recognises,
    .profile = profile,
    .cut = cut,
    .launch = launch_source,
    .replay = replay,
    .restore = stored_trace_source,
    .runs_again = runs_again,
};
