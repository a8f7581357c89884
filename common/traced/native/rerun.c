#include "common/traced/native/run.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/traced/native/drift.h"

struct HostRun {
    HostCommand own_command;
    const HostCommand *command;
    JournalWriter *journal; /* in a first run that is recorded */
    Journal *first;         /* in a later run, with `drift` */
    Drift *drift;
    Relay *relay;
    HostProcess *process; /* NULL once it has ended */
    SignatureSum interval;
    RunTotals totals;
    bool reported_end;
};

static void note_file(JournalWriter *journal, char *path)
{
    FileStamp stamp;
    char *whole = realpath(path, NULL);
    if (whole && file_stamp_take(whole, &stamp))
        journal_add_file(journal, stamp, false);
    free(whole);
}

static void copy_input(JournalWriter *journal)
{
    uint8_t bytes[1 << 16];
    ssize_t size;
    for (off_t at = 0; (size = pread(STDIN_FILENO, bytes, sizeof bytes, at)) > 0; at += size)
        journal_add_input(journal, bytes, size);
    if (size < 0)
        fail_errno("standard input", "cannot read");
}

static HostRun *start(HostRun *run, uint64_t steps, const char *stdout_path)
{
    run->totals.threads = 1;
    run->relay = relay_new(run->command, run->first, stdout_path);
    run->process = host_process_start(run->command, (Watch){steps, run->journal}, run->relay);
    return run;
}

HostRun *host_run_first(const Launch *launch, uint64_t interval_length, ChunkWriter recording,
                        uint64_t steps)
{
    HostRun *run = xcalloc(1, sizeof *run);
    run->own_command = command_from_launch(launch, interval_length);
    run->command = &run->own_command;
    if (recording.write) {
        run->journal = journal_create(recording, run->command);
        note_file(run->journal, run->command->arguments.items[0]);
        note_file(run->journal, run->command->input_path);
        if (run->command->input_kind == INPUT_COPIED)
            copy_input(run->journal);
    }
    return start(run, steps, launch->stdout_path);
}

HostRun *host_run_again(Journal *first, const Region *regions, size_t region_count, uint64_t steps)
{
    HostRun *run = xcalloc(1, sizeof *run);
    run->first = first;
    run->command = &first->command;
    run->drift = drift_new(first, regions, region_count);
    char *words = names_join(&run->command->arguments, " ");
    inform("running the program again, for real, in %s: %s", run->command->folder, words);
    free(words);
    return start(run, steps, NULL);
}

const HostCommand *host_run_command(const HostRun *run)
{
    return run->command;
}

static void end_interval(HostRun *run)
{
    Signature signature = signature_of(&run->interval, run->command->interval_length);
    if (run->journal)
        journal_add_signature(run->journal, &signature);
    if (run->drift)
        drift_add(run->drift, &signature);
    run->totals.instructions += run->interval.instructions;
    run->interval = (SignatureSum){0};
}

static void take_counts(HostRun *run, const CountMessage *counts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        signature_add(&run->interval, counts[i].pc, counts[i].instructions);
    if (run->interval.instructions == run->command->interval_length)
        end_interval(run);
}

static void take_file(HostRun *run, const FileMessage *file)
{
    if (run->journal)
        journal_add_file(run->journal, (FileStamp){(char *)file->path, file->size, file->modified},
                         file->for_writing);
}

static void take_message(HostRun *run, const Message *message)
{
    switch (message->type) {
    case MESSAGE_COUNTS:
        take_counts(run, message->payload, message->bytes / sizeof(CountMessage));
        break;
    case MESSAGE_INPUT: journal_add_input(run->journal, message->payload, message->bytes); break;
    case MESSAGE_FILE: take_file(run, message->payload); break;
    case MESSAGE_THREAD: run->totals.threads++; break;
    case MESSAGE_CHILD: run->totals.children++; break;
    case MESSAGE_END: run->reported_end = true; break;
    default: break;
    }
}

static _Noreturn void report_failure(HostRun *run, int status)
{
    const char *program = run->command->arguments.items[0];
    char how[100];
    if (WIFSIGNALED(status))
        snprintf(how, sizeof how, "was killed by signal %d (%s)", WTERMSIG(status),
                 strsignal(WTERMSIG(status)));
    else
        snprintf(how, sizeof how, "exited with status %d", WEXITSTATUS(status));
    if (run->drift)
        fail(program, "this run diverged from the profiled one (it %s, saying \"%s\"): likely, %s",
             how, relay_last_words(run->relay), drift_cause(run->drift));
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGILL)
        fail(program, "%s; if it uses AVX-512, which Valgrind lacks, build it for x86-64-v3", how);
    if (!run->reported_end)
        fail(program, "%s before Valgrind had run it to its end; see any message above", how);
    fail(program, "%s; only a run that succeeds is sampled", how);
}

static void end_run(HostRun *run)
{
    const char *program = run->command->arguments.items[0];
    int status = host_process_wait(run->process);
    run->process = NULL;
    if (status != 0 || !run->reported_end)
        report_failure(run, status);
    if (run->interval.instructions)
        end_interval(run);
    if (run->drift)
        drift_judge(run->drift, run->totals.instructions);
    else if (!run->totals.instructions)
        fail(program, "ended before anything was counted; lower --skip");
    else if (run->totals.children)
        warn(program,
             "started %" PRIu64 " child process%s, whose instructions are not counted; "
             "if the work is done there, name that program instead",
             run->totals.children, run->totals.children == 1 ? "" : "es");
    if (run->journal)
        journal_finish(run->journal, &run->totals);
}

bool host_run_next(HostRun *run, Message *message)
{
    if (!run->process)
        return false;
    if (!host_process_read(run->process, message)) {
        end_run(run);
        return false;
    }
    take_message(run, message);
    return true;
}

RunTotals host_run_finish(HostRun *run)
{
    for (Message message; host_run_next(run, &message);)
        continue;
    return run->totals;
}

void host_run_close(HostRun *run)
{
    if (run->first) {
        host_run_finish(run);
    } else if (run->process) {
        host_process_kill(run->process);
        host_process_wait(run->process);
    }
    relay_close(run->relay);
    if (run->first) {
        drift_free(run->drift);
        journal_free(run->first);
    }
    command_free(&run->own_command);
    free(run);
}
