#include "common/base/child.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/parallel.h"

enum { FIRST_PAUSE = 1000000, LONGEST_PAUSE = 50000000, VACANT = 0, RESERVED = -1 };

static _Atomic pid_t groups[PARALLEL_MAX_THREADS + 1];
static atomic_bool stopping;

static void kill_all(void)
{
    stopping = true;
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        pid_t group = groups[i];
        if (group > 0)
            kill(-group, SIGKILL);
    }
}

static void arrange_cleanup(void)
{
    diag_on_failure(kill_all);
}

static _Atomic pid_t *reserve_slot(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, arrange_cleanup);
    for (size_t i = 0;; i++) {
        INVARIANT(i < COUNT_OF(groups));
        pid_t vacant = VACANT;
        if (atomic_compare_exchange_strong(&groups[i], &vacant, RESERVED))
            return &groups[i];
    }
}

static int start(const Child *child, pid_t *pid)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    int fresh = O_WRONLY | O_CREAT | O_TRUNC;
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, child->output, fresh, 0666);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, child->log, fresh, 0666);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int error = posix_spawn(pid, child->argv[0], &files, &attributes, child->argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

static uint64_t seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec;
}

/* Leaves the child unreaped, so that its group's number cannot go to another process. */
static bool ends_in_time(pid_t pid, uint64_t seconds)
{
    uint64_t began = seconds_now();
    for (uint64_t pause = FIRST_PAUSE; !stopping && seconds_now() - began <= seconds;
         pause = min_u64(pause + pause / 4, LONGEST_PAUSE)) {
        siginfo_t info = {0};
        if (waitid(P_PID, (id_t)pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = (long)pause}, NULL);
    }
    return false;
}

char *child_run(const Child *child, bool *timed_out)
{
    _Atomic pid_t *slot = reserve_slot();
    signal(SIGCHLD, SIG_DFL); /* if our parent ignored it, there would be no status */
    *timed_out = false;
    pid_t pid;
    int error = start(child, &pid), status = 0;
    if (error) {
        *slot = VACANT;
        return xasprintf("could not be started (%s)", strerror(error));
    }
    *slot = pid;
    *timed_out = !ends_in_time(pid, child->seconds);
    kill(-pid, SIGKILL);
    *slot = VACANT;
    waitpid(pid, &status, 0);
    while (stopping)
        pause(); /* it was we who killed it, and the tool is ending */
    if (*timed_out)
        return xasprintf("was stopped after %" PRIu64 " seconds", child->seconds);
    if (WIFSIGNALED(status))
        return xasprintf("was killed by a signal (%s)", strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status) ? xasprintf("exited with status %d", WEXITSTATUS(status)) : NULL;
}
