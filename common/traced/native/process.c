#include "common/traced/native/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/paths.h"
#include "common/traced/native/x86.h"

enum { CHANNEL = 3, CANNOT_START = 127 };
#define NEVER (UINT64_C(1) << 62)

struct HostProcess {
    Names arguments, environment;
    const char *folder;
    Relay *relay;
    int channel[2];
    pid_t id;
    pthread_t keeper;
    sem_t started;
    /* The head of the next message is read with the payload before it, which saves a call. */
    size_t head_at, head_bytes;
    uint64_t words[(MESSAGE_MAX_BYTES + sizeof(MessageHead)) / sizeof(uint64_t)];
};

static void add_tool(Names *arguments, const char *program)
{
    char *tool = libexec_path("phasekit-valgrind");
    if (!x86_is_built)
        fail(program, "is a host program, and this build cannot run those; on an x86-64 host, "
                      "install the packages valgrind and libzydis-dev, and build phasekit again");
    if (access(tool, X_OK) != 0)
        fail_errno(tool, "is needed to run a host program; install phasekit again");
    names_take(arguments, tool);
}

static void add_number(Names *arguments, const char *name, uint64_t value)
{
    names_take(arguments, xasprintf("--%s=%" PRIu64, name, value));
}

static Names arguments_for(const HostCommand *command, Watch watch)
{
    /* Fair scheduling hands threads their turns in the same order from run to run. */
    static const char *const fixed[] = {
        "--tool=phasekit",
        "--command-line-only=yes",
        "--quiet",
        "--vgdb=no",
        "--fair-sched=yes",
        "--trace-children=yes",
        "--sigill-diagnostics=yes",
    };
    Names arguments = {0};
    add_tool(&arguments, command->arguments.items[0]);
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        names_add(&arguments, fixed[i]);
    add_number(&arguments, "channel", CHANNEL);
    add_number(&arguments, "skip", command->skip);
    add_number(&arguments, "end", command->limit ? command->skip + command->limit : NEVER);
    add_number(&arguments, "interval", command->interval_length);
    if (watch.steps)
        add_number(&arguments, "steps-until", command->skip + min_u64(watch.steps, NEVER));
    struct stat input;
    if (watch.reports_input && command->input_kind == INPUT_PIPED && !fstat(STDIN_FILENO, &input))
        add_number(&arguments, "input-inode", input.st_ino);
    names_add(&arguments, "--");
    for (size_t i = 0; i < command->arguments.count; i++)
        names_add(&arguments, command->arguments.items[i]);
    return arguments;
}

/* Between fork and exec only calls that are safe in a signal handler may be made. */
static _Noreturn void become_program(const HostProcess *process)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    const int *streams = relay_program_ends(process->relay);
    const int wanted[] = {streams[0], streams[1], streams[2], process->channel[1]};
    int copies[CHANNEL + 1];
    for (int i = 0; i <= CHANNEL; i++) /* out of the way first: any may be another's number */
        copies[i] = fcntl(wanted[i], F_DUPFD, CHANNEL + 1);
    for (int i = 0; i <= CHANNEL; i++)
        if (dup2(copies[i], i) < 0)
            _exit(CANNOT_START);
    closefrom(CHANNEL + 1);
    if (chdir(process->folder) == 0)
        execve(process->arguments.items[0], process->arguments.items, process->environment.items);
    _exit(CANNOT_START);
}

/* The kernel kills the program when the thread that forked it ends, so that must be this one. */
static void *keep(void *context)
{
    HostProcess *process = context;
    process->id = fork();
    if (process->id < 0)
        fail_errno(NULL, "cannot start a process");
    if (process->id == 0)
        become_program(process);
    close(process->channel[1]);
    sem_post(&process->started);
    relay_run(process->relay);
    return NULL;
}

HostProcess *host_process_start(const HostCommand *command, Watch watch, Relay *relay)
{
    if (access(command->folder, X_OK) != 0)
        fail_errno(command->folder, "the program must run again in this folder");
    HostProcess *process = xcalloc(1, sizeof *process);
    process->arguments = arguments_for(command, watch);
    process->environment = command_environment(command);
    process->folder = command->folder;
    process->relay = relay;
    relay_make_pipe(process->channel);
    sem_init(&process->started, 0, 0);
    if ((errno = pthread_create(&process->keeper, NULL, keep, process)))
        fail_errno(NULL, "cannot start a thread");
    while (sem_wait(&process->started) != 0)
        continue;
    return process;
}

/* Returns fewer than `least` bytes only if the pipe has closed. */
static size_t read_some(const HostProcess *process, void *bytes, size_t least, size_t most)
{
    size_t done = 0;
    while (done < least) {
        ssize_t got = read(process->channel[0], (uint8_t *)bytes + done, most - done);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            fail_errno(NULL, "cannot read from Valgrind");
        done += got > 0 ? got : 0;
    }
    return done;
}

bool host_process_read(HostProcess *process, Message *message)
{
    MessageHead head;
    size_t missing = sizeof head - process->head_bytes;
    memcpy(&head, (uint8_t *)process->words + process->head_at, process->head_bytes);
    if (read_some(process, (uint8_t *)&head + process->head_bytes, missing, missing) < missing)
        return false;
    if (head.bytes > MESSAGE_MAX_BYTES)
        fail(NULL, "the Valgrind tool is not of this version; install phasekit again");
    size_t padded = (head.bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
    size_t got = read_some(process, process->words, padded, padded + sizeof head);
    if (got < padded)
        return false;
    process->head_at = padded;
    process->head_bytes = got - padded;
    *message = (Message){head.type, process->words, head.bytes};
    return true;
}

void host_process_kill(HostProcess *process)
{
    kill(process->id, SIGKILL);
}

int host_process_wait(HostProcess *process)
{
    int status;
    while (waitpid(process->id, &status, 0) < 0)
        if (errno != EINTR)
            fail_errno(NULL, "cannot wait for the program");
    relay_stop(process->relay);
    pthread_join(process->keeper, NULL);
    close(process->channel[0]);
    sem_destroy(&process->started);
    names_free(&process->arguments);
    names_free(&process->environment);
    free(process);
    return status;
}
