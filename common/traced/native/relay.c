#include "common/traced/native/relay.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/base/output.h"

enum { PIPE_BYTES = 1 << 20 };
enum { FROM_OUTPUT, FROM_ERRORS, FROM_STOP, WATCHED };

struct Relay {
    bool is_silent;
    int program_ends[2];
    struct pollfd watched[WATCHED];
    int stop; /* the writing end of a pipe */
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

static int watch_new_pipe(Relay *relay, int which)
{
    int ends[2];
    relay_make_pipe(ends);
    relay->watched[which] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    return ends[1];
}

Relay *relay_new(const char *stdout_path)
{
    Relay *relay = xcalloc(1, sizeof *relay);
    relay->output = stdout_path ? output_open(stdout_path, OUTPUT_TEXT) : NULL;
    relay->program_ends[FROM_OUTPUT] = watch_new_pipe(relay, FROM_OUTPUT);
    relay->program_ends[FROM_ERRORS] = watch_new_pipe(relay, FROM_ERRORS);
    relay->stop = watch_new_pipe(relay, FROM_STOP);
    return relay;
}

Relay *relay_new_silent(void)
{
    Relay *relay = relay_new(NULL);
    relay->is_silent = true;
    return relay;
}

const int *relay_program_ends(const Relay *relay)
{
    return relay->program_ends;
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
    if (!relay->is_silent)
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
    for (bool last = false;; last = relay->watched[FROM_STOP].revents) {
        if (poll(relay->watched, WATCHED, -1) < 0)
            continue;
        size_t size = take(relay, FROM_OUTPUT);
        if (size && !relay->is_silent)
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
    free(relay);
}
