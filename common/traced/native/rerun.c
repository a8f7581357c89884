#include "common/traced/native/rerun.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/traced/native/rerun_drift.h"
#include "common/traced/native/rerun_input.h"
#include "common/traced/native/steps.h"
#include "common/traced/stored/cut.h"

typedef struct {
    Journal *first;
    Drift *drift;
    Feeder *feeder;
    Relay *relay;
    HostProcess *process; /* NULL once it has ended */
    SignatureSum interval;
    uint64_t instructions;
    Fate fate;
} Rerun;

static void end_interval(Rerun *run)
{
    Signature signature = signature_of(&run->interval, run->first->interval_length);
    drift_add(run->drift, &signature);
    run->instructions += run->interval.instructions;
    run->interval = (SignatureSum){0};
}

static void take_message(Rerun *run, const Message *message)
{
    const CountMessage *counts = message->payload;
    if (message->type == MESSAGE_COUNTS) {
        for (size_t i = 0; i < message->bytes / sizeof *counts; i++)
            signature_add(&run->interval, counts[i].pc, counts[i].instructions);
        if (run->interval.instructions == run->first->interval_length)
            end_interval(run);
    } else if (message->type == MESSAGE_FILE) {
        drift_take_file(run->drift, message->payload);
    } else if (message->type == MESSAGE_TOTALS) {
        run->fate = ((const TotalsMessage *)message->payload)->fate;
    }
}

static void end_run(Rerun *run)
{
    if (run->fate == FATE_LIMIT)
        host_process_kill(run->process);
    int status = host_process_wait(run->process);
    run->process = NULL;
    if (run->fate != FATE_LIMIT && (status != 0 || run->fate != FATE_EXIT))
        drift_refuse(run->drift, xasprintf("it %s, saying \"%s\"", describe_status(status),
                                           relay_last_words(run->relay)));
    if (run->interval.instructions)
        end_interval(run);
    drift_judge(run->drift, run->instructions);
}

static bool next(void *context, Message *message)
{
    Rerun *run = context;
    if (run->process && (run->fate == FATE_LIMIT || !host_process_read(run->process, message)))
        end_run(run);
    if (run->process)
        take_message(run, message);
    return run->process;
}

/* The run is finished first, since only then is it checked. */
static void close_run(void *context)
{
    Rerun *run = context;
    for (Message message; next(run, &message);)
        continue;
    feeder_close(run->feeder);
    relay_close(run->relay);
    drift_free(run->drift);
    journal_free(run->first);
    free(run);
}

/* A bare name is a secret: its value was never stored. */
static Names environment_of(const Journal *first)
{
    Names environment = {0};
    for (size_t i = 0; i < first->environment.count; i++) {
        const char *entry = first->environment.items[i];
        const char *value = strchr(entry, '=') ? NULL : getenv(entry);
        if (!value && !strchr(entry, '='))
            fail(first->command.items[0],
                 "takes %s from the environment in every pass, but it is not set; export it",
                 entry);
        names_take(&environment, value ? xasprintf("%s=%s", entry, value) : xstrdup(entry));
    }
    return environment;
}

/* Takes over the journal. The regions are as for drift_new(). */
static Walker *start(Journal *first, const Region *regions, size_t region_count, uint64_t steps)
{
    if (access(first->folder, X_OK) != 0)
        fail_errno(first->folder, "the program must run again in this folder");
    Rerun *run = xmalloc(sizeof *run);
    *run = (Rerun){first, drift_new(first, regions, region_count), .relay = relay_new_silent()};
    HostStart start = {.mode = MODE_RERUN,
                       .detail = DETAIL_STEPS,
                       .skip = first->skip,
                       .limit = first->limit,
                       .interval_length = first->interval_length,
                       .environment = environment_of(first),
                       .folder = first->folder,
                       .relay = run->relay};
    run->feeder = feeder_open(first, &start.input);
    names_take(&start.options, xasprintf("--steps-until=%" PRIu64, first->skip + steps));
    for (size_t i = 0; i < first->command.count; i++)
        names_add(&start.command, first->command.items[i]);
    char *words = names_join(&first->command, " ");
    inform("running the program again, for real, in %s: %s", first->folder, words);
    free(words);
    run->process = host_process_start(start);
    return host_walker((MessageSource){run, next, close_run}, first->skip, first->limit);
}

void rerun_cut(Cursor first, ChunkReader rest, const CutRequest *request)
{
    Journal *journal = journal_read(first, rest);
    uint64_t certain = (uint64_t)((double)journal->instructions * (1 - DRIFT_MAX_LENGTH));
    Walker *walker =
        start(journal, request->regions, request->region_count, trace_cut_end(request));
    trace_cut(walker, request, certain);
    walker_close(walker);
}

Source *rerun_source(Cursor first, ChunkReader rest)
{
    return trace_source(start(journal_read(first, rest), NULL, 0, HOST_MAX_POSITION));
}
