#include "common/traced/native/rerun_input.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/traced/native/relay.h"

enum { PAUSE_MICROSECONDS = 50 };

struct Feeder {
    const Journal *first;
    int ends[2]; /* both stay open, so that a program that stops reading raises no SIGPIPE */
    pthread_t thread;
    atomic_bool is_closing;
};

static bool is_empty(const Feeder *feeder)
{
    int unread = 0;
    return ioctl(feeder->ends[1], FIONREAD, &unread) != 0 || unread == 0;
}

/* Each recorded read goes in only when the pipe is empty, so it comes out at its old size. */
static void *feed(void *context)
{
    Feeder *feeder = context;
    const Journal *first = feeder->first;
    off_t fed = 0, due = 0;
    for (size_t next = 0; (fed < due || next < first->read_count) && !feeder->is_closing;) {
        if (fed == due && is_empty(feeder))
            due += first->reads[next++];
        if (fed < due && sendfile(feeder->ends[1], fileno(first->input), &fed, due - fed) < 0 &&
            errno != EAGAIN)
            fail_errno(NULL, "cannot give the program its standard input");
        usleep(PAUSE_MICROSECONDS);
    }
    close(feeder->ends[1]);
    return NULL;
}

static Feeder *start_feeding(const Journal *first)
{
    Feeder *feeder = xcalloc(1, sizeof *feeder);
    feeder->first = first;
    relay_make_pipe(feeder->ends);
    fcntl(feeder->ends[1], F_SETFL, O_NONBLOCK);
    if ((errno = pthread_create(&feeder->thread, NULL, feed, feeder)))
        fail_errno(NULL, "cannot start a thread");
    return feeder;
}

Feeder *feeder_open(const Journal *first, int *input)
{
    Feeder *feeder = NULL;
    if (first->input_kind == STDIN_NAMED) {
        *input = open(first->input_path, O_RDONLY | O_CLOEXEC);
    } else if (first->input_kind == STDIN_COPIED && first->input) {
        *input = fcntl(fileno(first->input), F_DUPFD_CLOEXEC, 0);
    } else {
        feeder = start_feeding(first);
        *input = fcntl(feeder->ends[0], F_DUPFD_CLOEXEC, 0);
    }
    if (*input < 0)
        fail_errno(first->input_path, "cannot open it as the program's standard input");
    lseek(*input, (off_t)first->input_offset, SEEK_SET); /* pipes and devices may refuse */
    return feeder;
}

void feeder_close(Feeder *feeder)
{
    if (!feeder)
        return;
    feeder->is_closing = true;
    pthread_join(feeder->thread, NULL);
    close(feeder->ends[0]);
    free(feeder);
}
