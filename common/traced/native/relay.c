#include "common/traced/native/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/output.h"

enum { PIPE_BYTES = 1 << 20, FEED_PAUSE_NANOSECONDS = 50000 };
enum { FROM_OUTPUT, FROM_ERRORS, FROM_STOP, WATCHED };

struct Relay {
    const Journal *first;
    int program_ends[3];
    struct pollfd watched[WATCHED];
    int stop, feed; /* the writing ends of pipes, or -1 */
    size_t next_read;
    uint64_t fed, due; /* bytes of input written, and up to the end of the read in hand */
    Output *output;
    bool hides_output;
    char last_words[200];
    uint8_t bytes[PIPE_BYTES];
};

void relay_make_pipe(int ends[2])
{
    if (pipe2(ends, O_CLOEXEC) != 0)
        fail_errno(NULL, "cannot make a pipe");
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES);
}

static int open_input(Relay *relay, const HostCommand *command)
{
    const Journal *first = relay->first;
    int input;
    if (command->input_kind == INPUT_NAMED) {
        input = open(command->input_path, O_RDONLY | O_CLOEXEC);
    } else if (!first) {
        input = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (command->input_kind == INPUT_COPIED && first->input) {
        input = fcntl(fileno(first->input), F_DUPFD_CLOEXEC, 0);
    } else {
        int ends[2];
        relay_make_pipe(ends);
        fcntl(ends[1], F_SETFL, O_NONBLOCK);
        input = ends[0];
        relay->feed = ends[1];
    }
    if (input < 0)
        fail_errno(command->input_path, "cannot open it as the program's standard input");
    lseek(input, (off_t)command->input_offset, SEEK_SET); /* pipes and devices may refuse */
    return input;
}

static int watch_new_pipe(Relay *relay, int which)
{
    int ends[2];
    relay_make_pipe(ends);
    relay->watched[which] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    return ends[1];
}

Relay *relay_new(const HostCommand *command, const Journal *first, const char *stdout_path)
{
    Relay *relay = xcalloc(1, sizeof *relay);
    relay->first = first;
    relay->feed = -1;
    relay->output = stdout_path ? output_open(stdout_path, OUTPUT_TEXT) : NULL;
    relay->program_ends[STDIN_FILENO] = open_input(relay, command);
    relay->program_ends[STDOUT_FILENO] = watch_new_pipe(relay, FROM_OUTPUT);
    relay->program_ends[STDERR_FILENO] = watch_new_pipe(relay, FROM_ERRORS);
    relay->stop = watch_new_pipe(relay, FROM_STOP);
    return relay;
}

const int *relay_program_ends(const Relay *relay)
{
    return relay->program_ends;
}

/* Each recorded read goes in only when the pipe is empty, so it comes out at its old size. */
static void feed(Relay *relay)
{
    int unread = 0;
    if (relay->fed == relay->due) {
        if (relay->next_read == relay->first->read_count) {
            close(relay->feed);
            relay->feed = -1;
            return;
        }
        if (ioctl(relay->feed, FIONREAD, &unread) == 0 && unread > 0)
            return;
        relay->due += relay->first->reads[relay->next_read++];
    }
    ssize_t size = pread(fileno(relay->first->input), relay->bytes,
                         min_u64(relay->due - relay->fed, PIPE_BYTES), (off_t)relay->fed);
    if (size < 0 || ((size = write(relay->feed, relay->bytes, size)) < 0 && errno != EAGAIN))
        fail_errno(NULL, "cannot give the program its standard input");
    relay->fed += size > 0 ? size : 0;
}

static bool is_binary(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (bytes[i] < '\a' || (bytes[i] > '\r' && bytes[i] < ' ' && bytes[i] != '\033'))
            return true;
    return false;
}

static void pass_output(Relay *relay, size_t size)
{
    if (relay->output) {
        output_write(relay->output, relay->bytes, size);
        return;
    }
    if (!relay->hides_output && isatty(STDERR_FILENO) && is_binary(relay->bytes, size)) {
        inform("the program's output is binary, and is not shown; --stdout FILE keeps it");
        relay->hides_output = true;
    }
    if (!relay->hides_output)
        fwrite(relay->bytes, 1, size, stderr);
}

static void pass_errors(Relay *relay, size_t size)
{
    size_t room = sizeof relay->last_words - 1, added = min_u64(size, room);
    size_t held = strlen(relay->last_words), kept = min_u64(held, room - added);
    memmove(relay->last_words, relay->last_words + held - kept, kept);
    memcpy(relay->last_words + kept, relay->bytes + size - added, added);
    relay->last_words[kept + added] = '\0';
    if (!relay->first)
        fwrite(relay->bytes, 1, size, stderr);
}

/* One read empties the pipe. */
static size_t take(Relay *relay, int which)
{
    if (!(relay->watched[which].revents & POLLIN))
        return 0;
    ssize_t size = read(relay->watched[which].fd, relay->bytes, PIPE_BYTES);
    return size > 0 ? size : 0;
}

void relay_run(Relay *relay)
{
    static const struct timespec pause = {.tv_nsec = FEED_PAUSE_NANOSECONDS};
    for (bool last = false;; last = relay->watched[FROM_STOP].revents) {
        if (relay->feed >= 0)
            feed(relay);
        if (ppoll(relay->watched, WATCHED, relay->feed >= 0 ? &pause : NULL, NULL) < 0)
            continue;
        size_t size = take(relay, FROM_OUTPUT);
        if (size && !relay->first)
            pass_output(relay, size);
        if ((size = take(relay, FROM_ERRORS)))
            pass_errors(relay, size);
        if (last) /* this round began after the stop, and so missed nothing */
            return;
    }
}

void relay_stop(Relay *relay)
{
    if (write(relay->stop, "", 1) != 1)
        fail_errno(NULL, "cannot write to a pipe");
}

const char *relay_last_words(Relay *relay)
{
    char *end = relay->last_words + strlen(relay->last_words);
    while (end > relay->last_words && end[-1] == '\n')
        *--end = '\0';
    const char *line_end = strrchr(relay->last_words, '\n');
    return line_end ? line_end + 1 : relay->last_words;
}

void relay_close(Relay *relay)
{
    if (relay->output)
        output_commit(relay->output);
    for (size_t i = 0; i < COUNT_OF(relay->program_ends); i++)
        close(relay->program_ends[i]);
    for (size_t i = 0; i < WATCHED; i++)
        close(relay->watched[i].fd);
    close(relay->stop);
    if (relay->feed >= 0)
        close(relay->feed);
    free(relay);
}
