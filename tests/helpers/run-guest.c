/* Runs a guest on the kernel alone, as qemu-user would: the guest's output is this program's,
 * and so is its exit status. --report adds what was executed, for comparing runs. */
#include "common/base/diag.h"
#include "common/base/options.h"
#include "common/base/rng.h"
#include "common/guest/driver/guests.h"
#include "common/guest/linux/process.h"
#include "common/guest/linux/threaded.h"

#include <inttypes.h>
#include <stdio.h>

enum { IDLE_NANOSECONDS = 100 };

typedef struct {
    uint64_t slice, cores;
    bool report;
} Settings;

/* A digest of which blocks ran, and how often. */
static uint64_t digest_blocks(Engine *engine)
{
    TallyCounts counts = engine_harvest(engine);
    uint64_t digest = 0;
    for (size_t i = 0; i < counts.count; i++)
        digest += mix64(counts.blocks[i].pc) * counts.blocks[i].instructions;
    return digest;
}

static int run_on_one_core(const Launch *launch, const Settings *settings)
{
    Effects *effects =
        effects_create(isa_of_program(launch->argv[0]), launch->engine, (ChunkWriter){0});
    Process *process = process_create(launch, effects);
    uint64_t total = 0;
    for (ProcessProgress progress = {0}; progress.event != PROCESS_EXITED;) {
        progress = process_run(process, settings->slice);
        total += progress.instructions;
        if (progress.event == PROCESS_ROI_BEGIN || progress.event == PROCESS_ROI_END)
            fprintf(stderr, "%s %" PRIu64 "\n",
                    progress.event == PROCESS_ROI_BEGIN ? "begin" : "end", total);
    }
    if (settings->report)
        fprintf(stderr, "instructions %" PRIu64 " threads %u digest %016" PRIx64 "\n", total,
                process_thread_count(process), digest_blocks(effects->guest.engine));
    int status = process_exit_status(process);
    process_destroy(process);
    effects_finish(effects);
    return status;
}

/* Every instruction takes a nanosecond. */
static int run_on_cores(const Launch *launch, const Settings *settings)
{
    ThreadedSource *source =
        threaded_launch(isa_of_program(launch->argv[0]), launch, (unsigned)settings->cores);
    uint64_t clocks[MAX_CORES] = {0}, total = 0;
    unsigned core = 0;
    for (CoreActivity activity = CORE_RAN; activity != CORE_PROGRAM_ENDED;) {
        for (unsigned i = 0; i < settings->cores; i++)
            core = clocks[i] < clocks[core] ? i : core;
        InsnBatch batch;
        activity = source->step(source, core, clocks[core], settings->slice, &batch);
        total += batch.instructions;
        clocks[core] += activity == CORE_IDLE ? IDLE_NANOSECONDS : batch.instructions;
    }
    if (settings->report)
        fprintf(stderr, "instructions %" PRIu64 " nanoseconds %" PRIu64 "\n", total, clocks[core]);
    source->close(source);
    return 0;
}

int main(int argc, char **argv)
{
    static const char *const engines[] = {"jit", "interp", NULL};
    Launch launch = {.engine = ENGINE_DEFAULT, .stdout_path = "/dev/stdout"};
    Settings settings = {.slice = UINT64_MAX};
    const Option options[] = {
        {"slice", 0, "N", "run N instructions at a time", .count = &settings.slice, .min = 1},
        {"cores", 0, "N", "run threads on N cores", .count = &settings.cores, .max = MAX_CORES},
        {"report", 0, NULL, "say what was executed", .flag = &settings.report},
        {"engine", 0, "NAME", "jit or interp", .choice = &launch.engine, .choices = engines},
        {"env", 0, "K=V", "add to the environment", .list = &launch.environment},
        {"sysroot", 0, "DIR", "where libraries are", .text = &launch.sysroot},
        {"vlen", 0, "BITS", "the vector length", .count = &launch.vector_bits},
        {"roi", 0, NULL, "with --cores, count only the marked region", .flag = &launch.roi},
        {0},
    };
    const Command command = {"run-guest", "[OPTION]... -- PROGRAM [ARG]...",
                             "Runs a program of any instruction set that we emulate.", options};
    launch.argv = options_parse(&command, argc, argv).program;
    if (!launch.argv || !launch.argv[0])
        fail_usage("no program given");
    int status =
        settings.cores ? run_on_cores(&launch, &settings) : run_on_one_core(&launch, &settings);
    names_free(&launch.environment);
    return status;
}
