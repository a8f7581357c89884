#include "common/guest/driver/guests.h"

#include <elf.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/guest/cores/cores.h"
#include "common/guest/driver/live.h"
#include "common/guest/driver/profiler.h"
#include "common/guest/export/export.h"
#include "common/guest/linux/state/isa_abi.h"
#include "common/guest/linux/threaded.h"
#include "common/guest/replay/cut.h"
#include "common/guest/replay/replay.h"

#define ISA_DECLARATION(name) extern const Isa name##_isa;
#define ISA_ADDRESS(name) &name##_isa,
GUEST_ISAS(ISA_DECLARATION)
static const Isa *const isas[] = {GUEST_ISAS(ISA_ADDRESS)};

const Isa *isa_of_program(const char *path)
{
    Elf64_Ehdr header;
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool whole = file >= 0 && pread(file, &header, sizeof header, 0) == sizeof header;
    if (file >= 0)
        close(file);
    for (size_t i = 0; whole && i < COUNT_OF(isas); i++)
        if (isas[i]->abi->elf_machine == header.e_machine)
            return isas[i];
    return isas[0];
}

static Source *restore_over(Source *used, ChunkReader state)
{
    replay_reopen((Replay *)runner_of_source(used), state);
    return used;
}

/* A driver's functions are not told whose they are, so each instruction set gets its own. */
#define DEFINE_DRIVER(isa)                                                                         \
    static bool isa##_recognises(const Launch *launch)                                             \
    {                                                                                              \
        return launch->argv && isa_of_program(launch->argv[0]) == &isa##_isa;                      \
    }                                                                                              \
    static ProfileOutcome isa##_profile(const Launch *launch, const ProfileRequest *request)       \
    {                                                                                              \
        return profile_program(&isa##_isa, launch, request);                                       \
    }                                                                                              \
    static void isa##_cut(ChunkReader recording, const CutRequest *request)                        \
    {                                                                                              \
        cut_checkpoints(&isa##_isa, recording, request);                                           \
    }                                                                                              \
    static Source *isa##_launch(const Launch *launch)                                              \
    {                                                                                              \
        return runner_source(live_open(&isa##_isa, launch, (ChunkWriter){0}));                     \
    }                                                                                              \
    static Source *isa##_replay(ChunkReader recording, int engine)                                 \
    {                                                                                              \
        return runner_source(&replay_open(&isa##_isa, recording, engine, true)->runner);           \
    }                                                                                              \
    static Source *isa##_restore(ChunkReader state, int engine)                                    \
    {                                                                                              \
        return runner_source(&replay_open(&isa##_isa, state, engine, false)->runner);              \
    }                                                                                              \
    static ThreadedSource *isa##_launch_threaded(const Launch *launch, unsigned cores)             \
    {                                                                                              \
        return threaded_launch(&isa##_isa, launch, cores);                                         \
    }                                                                                              \
    static ExportedRegion isa##_export(ChunkReader state, const ExportRequest *request)            \
    {                                                                                              \
        return export_executable(&isa##_isa, state, request);                                      \
    }                                                                                              \
    static ProfileOutcome isa##_cores_profile(const Launch *launch, const ProfileRequest *request) \
    {                                                                                              \
        return cores_profile(&isa##_isa, launch, request);                                         \
    }                                                                                              \
    static void isa##_cores_cut(ChunkReader recording, const CutRequest *request)                  \
    {                                                                                              \
        cores_cut(&isa##_isa, recording, request);                                                 \
    }                                                                                              \
    static ThreadedRegion *isa##_cores_restore(ChunkReader state, Region region, int engine)       \
    {                                                                                              \
        return cores_restore(&isa##_isa, state, region, engine);                                   \
    }                                                                                              \
    static const Driver isa##_cores_driver = {                                                     \
        .name = #isa "-cores",                                                                     \
        .profile = isa##_cores_profile,                                                            \
        .cut = isa##_cores_cut,                                                                    \
        .restore_threads = isa##_cores_restore,                                                    \
    };                                                                                             \
    const Driver isa##_driver = {                                                                  \
        .name = #isa,                                                                              \
        .recognises = isa##_recognises,                                                            \
        .profile = isa##_profile,                                                                  \
        .cut = isa##_cut,                                                                          \
        .launch = isa##_launch,                                                                    \
        .replay = isa##_replay,                                                                    \
        .restore = isa##_restore,                                                                  \
        .restore_over = restore_over,                                                              \
        .launch_threaded = isa##_launch_threaded,                                                  \
        .on_cores = &isa##_cores_driver,                                                           \
        .export_executable = isa##_export,                                                         \
    };

GUEST_ISAS(DEFINE_DRIVER)

bool driver_is_guest(const Driver *driver)
{
    return driver->restore_over == restore_over;
}
