#include "common/guest/driver/rv64_driver.h"

#include "common/guest/driver/live.h"
#include "common/guest/driver/profiler.h"
#include "common/guest/linux/threaded.h"
#include "common/guest/replay/cut.h"
#include "common/guest/replay/replay.h"

static bool recognises(const Launch *launch)
{
    return launch->argv;
}

static Source *launch_program(const Launch *launch)
{
    return runner_source(live_open(launch, (ChunkWriter){0}));
}

static Source *replay_recording(ChunkReader recording, int engine)
{
    return runner_source(&replay_open(recording, engine, true)->runner);
}

static Source *restore_checkpoint(ChunkReader state, int engine)
{
    return runner_source(&replay_open(state, engine, false)->runner);
}

static Source *restore_over(Source *used, ChunkReader state)
{
    replay_reopen((Replay *)runner_of_source(used), state);
    return used;
}

const Driver rv64_driver = {
    .name = "rv64",
    .recognises = recognises,
    .profile = profile_program,
    .cut = cut_checkpoints,
    .launch = launch_program,
    .replay = replay_recording,
    .restore = restore_checkpoint,
    .restore_over = restore_over,
    .launch_threaded = threaded_launch,
};
