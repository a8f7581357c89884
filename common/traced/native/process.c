#include "common/traced/native/process.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "common/traced/native/x86.h"

enum { CHANNEL = 3, CANNOT_START = 127, SOCKET_BYTES = 1 << 20 };
/* A process that computes reports many times a second, and one that starts within a second. */
enum { SILENT_SECONDS = 3 };

struct HostProcess {
    HostStart start;
    Names arguments;
    int channel[2];
    pid_t id;
    pthread_t keeper;
    sem_t started;
    size_t at, word_count;
    uint64_t words[PACKET_BYTES / sizeof(uint64_t)];
};

static void add_installed(Names *arguments, const char *name)
{
    char *path = libexec_path(name);
    if (access(path, X_OK) != 0)
        fail_errno(path, "is needed to run a host program; install phasekit again");
    names_take(arguments, path);
}

static void add_number(Names *arguments, const char *name, uint64_t value)
{
    names_take(arguments, xasprintf("--%s=%" PRIu64, name, value));
}

static void add_all(Names *arguments, const Names *more)
{
    for (size_t i = 0; i < more->count; i++)
        names_add(arguments, more->items[i]);
}

static Names arguments_for(const HostStart *start)
{
    /* Fair scheduling hands threads their turns in order, so none starves while another spins. */
    static const char *const fixed[] = {
        "--tool=phasekit",  "--command-line-only=yes", "--quiet",       "--vgdb=no",
        "--fair-sched=yes", "--trace-children=yes",    "--in-region=1",
    };
    if (!x86_is_built)
        fail(start->command.count ? start->command.items[0] : NULL,
             "this build cannot run or replay a host program; on an x86-64 host, install the "
             "packages valgrind and libzydis-dev, and build phasekit again");
    Names arguments = {0};
    add_installed(&arguments, "phasekit-valgrind");
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        names_add(&arguments, fixed[i]);
    add_number(&arguments, "channel", CHANNEL);
    add_number(&arguments, "mode", start->mode);
    add_number(&arguments, "detail", start->detail);
    add_number(&arguments, "skip", start->skip);
    add_number(&arguments, "end", start->skip + (start->limit ? start->limit : HOST_MAX_POSITION));
    add_number(&arguments, "interval", start->interval_length);
    add_number(&arguments, "steps-until", 2 * HOST_MAX_POSITION);
    add_all(&arguments, &start->options);
    names_add(&arguments, "--");
    if (start->mode == MODE_REPLAY)
        add_installed(&arguments, "phasekit-blank");
    add_all(&arguments, &start->command);
    return arguments;
}

/* Between fork and exec only calls that are safe in a signal handler may be made. */
static _Noreturn void become_program(const HostProcess *process)
{
    const HostStart *start = &process->start;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGPIPE, SIG_DFL);
    const int *outputs = relay_program_ends(start->relay);
    const int wanted[] = {start->input, outputs[0], outputs[1], process->channel[1]};
    int copies[CHANNEL + 1];
    for (int i = 0; i <= CHANNEL; i++) /* out of the way first: any may be another's number */
        copies[i] = fcntl(wanted[i], F_DUPFD, CHANNEL + 1);
    for (int i = 0; i <= CHANNEL; i++)
        if (dup2(copies[i], i) < 0)
            _exit(CANNOT_START);
    closefrom(CHANNEL + 1);
    if (!start->folder || chdir(start->folder) == 0)
        execve(process->arguments.items[0], process->arguments.items,
               start->environment.count ? start->environment.items : (char *[]){NULL});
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
    close(process->start.input);
    sem_post(&process->started);
    relay_run(process->start.relay);
    return NULL;
}

static void make_channel(int ends[2])
{
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        fail_errno(NULL, "cannot make a socket");
    for (int i = 0; i < 2; i++)
        setsockopt(ends[i], SOL_SOCKET, SO_SNDBUF, &(int){SOCKET_BYTES}, sizeof(int));
    setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 1},
               sizeof(struct timeval));
}

HostProcess *host_process_start(HostStart start)
{
    HostProcess *process = xcalloc(1, sizeof *process);
    process->start = start;
    process->arguments = arguments_for(&start);
    make_channel(process->channel);
    sem_init(&process->started, 0, 0);
    if ((errno = pthread_create(&process->keeper, NULL, keep, process)))
        fail_errno(NULL, "cannot start a thread");
    while (sem_wait(&process->started) != 0)
        continue;
    return process;
}

static bool has_ended(const HostProcess *process)
{
    siginfo_t ended = {0};
    return waitid(P_PID, (id_t)process->id, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           ended.si_pid != 0;
}

static bool receive(HostProcess *process)
{
    for (int silences = 0; silences < SILENT_SECONDS;) {
        ssize_t size = recv(process->channel[0], process->words, sizeof process->words, 0);
        if (size >= 0) {
            process->at = 1;
            process->word_count = (size_t)size / sizeof *process->words;
            return size > 0;
        }
        /* A replay that ends with a packet unread resets the socket, ahead of its last words. */
        if (errno != EINTR && errno != EAGAIN && errno != ECONNRESET)
            fail_errno(NULL, "cannot read from Valgrind");
        silences += errno == EAGAIN && has_ended(process);
    }
    return false;
}

bool host_process_read(HostProcess *process, Message *message)
{
    while (process->at >= process->word_count)
        if (!receive(process))
            return false;
    MessageHead head;
    memcpy(&head, &process->words[process->at++], sizeof head);
    *message = (Message){head.type, process->words + process->at, head.bytes, process->words[0]};
    process->at += ((size_t)head.bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t);
    if (process->at > process->word_count)
        fail(NULL, "the Valgrind tool is not of this version; install phasekit again");
    return true;
}

/* A replay that has gone is found out by reading. */
void host_process_write(HostProcess *process, const void *bytes, size_t size)
{
    if (!size)
        shutdown(process->channel[0], SHUT_WR);
    while (size && send(process->channel[0], bytes, size, MSG_NOSIGNAL) < 0 && errno == EINTR)
        continue;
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
    relay_stop(process->start.relay);
    pthread_join(process->keeper, NULL);
    close(process->channel[0]);
    sem_destroy(&process->started);
    names_free(&process->arguments);
    names_free(&process->start.options);
    names_free(&process->start.command);
    names_free(&process->start.environment);
    free(process);
    return status;
}

char *describe_status(int status)
{
    if (WIFSIGNALED(status))
        return xasprintf("was killed by signal %d (%s)", WTERMSIG(status),
                         strsignal(WTERMSIG(status)));
    return xasprintf("exited with status %d", WEXITSTATUS(status));
}
