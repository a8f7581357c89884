/* replay_check CHECKPOINTS -- PROGRAM [ARGUMENT]...
 *
 * Runs the program again, live and uninterrupted. Every checkpoint must then yield the very
 * instruction records of its warm-up and region, and no more. It takes the options of bbv-profile
 * that say what to run; --engine applies to the checkpoints too. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "formats/drivers/drivers.h"
#include "formats/kinds/checkpoints.h"

typedef struct {
    Checkpoint *checkpoint;
    ChunkReader state;
    Source *source;
} Restored;

typedef struct {
    Source *live;
    uint64_t position;
    Restored *open;
    size_t open_count, open_capacity;
} Comparison;

static uint64_t end_of(const Restored *restored)
{
    return restored->checkpoint->region.start + restored->checkpoint->region.length;
}

static _Noreturn void mismatch(const Restored *restored, uint64_t position, const char *what)
{
    fail(restored->checkpoint->origin,
         "the checkpoint of interval %" PRIu64 " %s, near instruction %" PRIu64,
         restored->checkpoint->interval, what, position);
}

static void compare_batch(const Restored *restored, const InsnBatch *live, uint64_t position)
{
    const Insn *expected = live->records, *end = expected + live->count;
    for (uint64_t done = 0; done < live->instructions;) {
        InsnBatch batch = restored->source->next(restored->source, live->instructions - done);
        if (batch.count == 0)
            mismatch(restored, position + done, "ends early");
        for (size_t i = 0; i < batch.count; i++, expected++)
            if (expected == end ||
                memcmp(&batch.records[i], expected, offsetof(Insn, padding)) != 0)
                mismatch(restored, position + done + i, "differs from the live run");
        done += batch.instructions;
    }
}

static void close_finished(Comparison *comparison)
{
    for (size_t i = comparison->open_count; i-- > 0;) {
        Restored *restored = &comparison->open[i];
        if (end_of(restored) > comparison->position)
            continue;
        if (restored->source->next(restored->source, 1).count)
            mismatch(restored, comparison->position, "runs past its region");
        restored->source->close(restored->source);
        checkpoint_state_close(restored->state);
        checkpoint_free(restored->checkpoint);
        *restored = comparison->open[--comparison->open_count];
    }
}

/* Stops at `until`, or sooner if no checkpoint is left open. */
static void compare_until(Comparison *comparison, uint64_t until)
{
    while (comparison->open_count && comparison->position < until) {
        uint64_t stop = until;
        for (size_t i = 0; i < comparison->open_count; i++)
            stop = min_u64(stop, end_of(&comparison->open[i]));
        InsnBatch batch = comparison->live->next(comparison->live, stop - comparison->position);
        if (batch.count == 0)
            mismatch(comparison->open, comparison->position, "outlasts the live run");
        for (size_t i = 0; i < comparison->open_count; i++)
            compare_batch(&comparison->open[i], &batch, comparison->position);
        comparison->position += batch.instructions;
        close_finished(comparison);
    }
}

static void add_checkpoint(Comparison *comparison, Restored restored)
{
    uint64_t first = restored.checkpoint->region.start - restored.checkpoint->region.warmup;
    compare_until(comparison, first);
    comparison->position += comparison->live->skip(comparison->live, first - comparison->position);
    GROW(comparison->open, comparison->open_capacity, comparison->open_count + 1);
    comparison->open[comparison->open_count++] = restored;
}

int main(int argc, char **argv)
{
    Launch launch;
    Option options[LAUNCH_OPTION_COUNT + 1] = {0};
    launch_options(&launch, options);
    Command command = {"replay_check", "[OPTION]... CHECKPOINTS -- PROGRAM [ARGUMENT]...",
                       "Compare every checkpoint with a live run.", options};
    Operands operands = options_parse(&command, argc, argv);
    if (operands.file_count != 1 ||
        !launch_complete(&launch, &(Operands){.program = operands.program}))
        fail_usage("expected checkpoints and a program");

    StreamReader *reader = stream_open(input_open(operands.files[0]));
    stream_require(reader, KIND_BIT(STREAM_CHECKPOINTS));
    Study study = {0};
    study_read_run(reader, &study);
    const Driver *driver = driver_named(study.driver, stream_name(reader));
    Comparison comparison = {.live = driver->launch(&launch)};
    size_t count = 0;
    for (Checkpoint *checkpoint; (checkpoint = checkpoint_read(reader, &study)); count++) {
        ChunkReader state = checkpoint_state_open(checkpoint);
        add_checkpoint(&comparison,
                       (Restored){checkpoint, state, driver->restore(state, launch.engine)});
    }
    compare_until(&comparison, UINT64_MAX);
    if (count != study.sample.point_count)
        fail(stream_name(reader), "%zu checkpoints for %zu points", count,
             study.sample.point_count);
    printf("%zu checkpoints match the live run\n", count);

    comparison.live->close(comparison.live);
    free(comparison.open);
    study_free(&study);
    stream_close(reader);
    launch_free(&launch);
    return EXIT_SUCCESS;
}
