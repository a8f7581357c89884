/* first_pass_check [--then COMMAND] [--every N] -- PROGRAM [ARGUMENT]...
 *
 * Records a host program while taking the instruction records of that very run. It then runs the
 * shell command, which may delete the program and its inputs, and cuts checkpoints from the
 * recording: each must yield the records of the first pass. In a tree, give --process. */
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/source/chunks.h"
#include "common/traced/native/driver.h"
#include "common/traced/native/steps.h"
#include "common/traced/native/tree.h"
#include "formats/drivers/drivers.h"

enum { INTERVAL = 100000 };

typedef struct {
    Tree *tree;
    uint64_t watched; /* the first process that may be measured */
    Region *regions;
    uint64_t *digests;
    size_t count, region_capacity, digest_capacity, begun;
    ChunkList checkpoint;
} Check;

static bool next_watched(void *context, Message *message)
{
    Check *check = context;
    while (tree_next(check->tree, message)) {
        const StartMessage *start = message->payload;
        if (!check->watched && message->type == MESSAGE_START && start->is_candidate)
            check->watched = message->sender;
        if (message->sender == check->watched)
            return true;
    }
    return false;
}

static void leave_open(void *context)
{
    (void)context;
}

static void ignore_interval(void *context, const IntervalProfile *interval)
{
    (void)context, (void)interval;
}

/* Of the next interval, whose length it returns. */
static uint64_t digest_of(Source *source, uint64_t *digest)
{
    uint64_t done = 0;
    *digest = 0;
    for (InsnBatch batch; done < INTERVAL && (batch = source->next(source, INTERVAL - done)).count;
         done += batch.instructions)
        for (size_t i = 0; i < batch.count; i++)
            *digest = XXH3_64bits_withSeed(&batch.records[i], offsetof(Insn, padding), *digest);
    return done;
}

static void watch_first_pass(Check *check, const Launch *launch, uint64_t every)
{
    Source *source = trace_source(
        host_walker((MessageSource){check, next_watched, leave_open}, launch->skip, launch->limit));
    for (uint64_t start = 0, digest, length; (length = digest_of(source, &digest));) {
        GROW(check->regions, check->region_capacity, check->count + 1);
        GROW(check->digests, check->digest_capacity, check->count + 1);
        check->regions[check->count] = (Region){start, length, 0};
        check->digests[check->count++] = digest;
        start += length + source->skip(source, (every - 1) * INTERVAL);
    }
    source->close(source);
}

static void compare_checkpoint(Check *check)
{
    size_t index = check->begun - 1;
    uint64_t digest;
    Source *source = native_driver.restore(chunk_list_reader(&check->checkpoint, NULL), 0);
    if (digest_of(source, &digest) != check->regions[index].length ||
        digest != check->digests[index])
        fail(NULL, "the checkpoint at instruction %" PRIu64 " differs from the first pass",
             check->regions[index].start);
    source->close(source);
    check->checkpoint.bytes.size = 0;
}

static void begin_checkpoint(void *context, size_t region, const Recency *recency)
{
    Check *check = context;
    (void)recency;
    if (region)
        compare_checkpoint(check);
    check->begun = region + 1;
}

int main(int argc, char **argv)
{
    Launch launch;
    const char *then = "true";
    uint64_t every = 1;
    Option options[LAUNCH_OPTION_COUNT + 3] = {
        {"then", 0, "COMMAND", "run it between the passes", .text = &then},
        {"every", 0, "N", "compare one interval in N", .count = &every, .min = 1},
    };
    launch_options(&launch, options + 2);
    Command command = {"first_pass_check", "[OPTION]... -- PROGRAM [ARGUMENT]...",
                       "Compare a host program's checkpoints with its first pass.", options};
    Operands operands = options_parse(&command, argc, argv);
    if (!launch_complete(&launch, &operands) || !launch.argv)
        fail_usage("expected a program");

    ProfileRequest request = {.interval_length = HOST_MAX_POSITION, .interval = ignore_interval};
    Check check = {.tree = tree_start(&launch, &request, DETAIL_STEPS)};
    watch_first_pass(&check, &launch, every);
    TreeResult result = tree_finish(check.tree, false);
    ChunkList recording = {0};
    host_recording_write(chunk_list_writer(&recording), result.head, spool_reader(result.log));
    if (system(then) != 0) /* NOLINT(cert-env33-c): the test's own command */
        fail(then, "failed");

    native_driver.cut(chunk_list_reader(&recording, NULL),
                      &(CutRequest){check.regions, check.count, .context = &check,
                                    .begin = begin_checkpoint,
                                    .state = chunk_list_writer(&check.checkpoint)});
    compare_checkpoint(&check);
    if (check.begun != check.count)
        fail(NULL, "%zu checkpoints for %zu regions", check.begun, check.count);
    printf("%zu checkpoints match the first pass\n", check.count);

    spool_free(result.log);
    names_free(&result.outcome.inputs);
    buffer_free(&recording.bytes);
    buffer_free(&check.checkpoint.bytes);
    free(check.regions);
    free(check.digests);
    launch_free(&launch);
    return EXIT_SUCCESS;
}
