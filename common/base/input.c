#include "common/base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <string.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/number.h"
#include "common/base/overwrite.h"
#include "common/base/unpack.h"

struct Input {
    char *name;
    int descriptor; /* -1 for memory */
    Cursor raw;     /* bytes that come before any still in the descriptor */
    uint8_t magic[UNPACK_MAGIC_BYTES];
    Unpacker *unpacker;
    uint8_t ahead[INPUT_PEEK_LIMIT];
    size_t ahead_start, ahead_end;
};

static size_t read_raw(void *context, uint8_t *bytes, size_t size)
{
    Input *input = context;
    size_t done = min_u64(size, cursor_left(&input->raw));
    memcpy(bytes, get_bytes(&input->raw, done), done);
    while (done < size && input->descriptor >= 0) {
        ssize_t got = read(input->descriptor, bytes + done, size - done);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            fail_errno(input->name, "cannot read");
        done += got > 0 ? (size_t)got : 0;
    }
    return done;
}

static size_t read_unpacked(Input *input, uint8_t *bytes, size_t size)
{
    return input->unpacker ? unpack(input->unpacker, bytes, size) : read_raw(input, bytes, size);
}

static Input *input_new(const char *name, int descriptor, const void *bytes, size_t size)
{
    Input *input = xmalloc(sizeof *input);
    input->name = xstrdup(name);
    input->descriptor = descriptor;
    input->ahead_start = input->ahead_end = 0;
    input->raw = cursor_over(bytes, size, input->name);
    if (descriptor >= 0)
        input->raw = cursor_over(input->magic, read_raw(input, input->magic, sizeof input->magic),
                                 input->name);
    input->unpacker =
        unpacker_for(input->raw.at, cursor_left(&input->raw), input->name, read_raw, input);
    return input;
}

Input *input_open(const char *path)
{
    claim_input(path);
    if (!path || strcmp(path, "-") == 0) {
        if (isatty(STDIN_FILENO))
            fail_usage("no input; name a file or pipe one in");
        return input_new("standard input", STDIN_FILENO, NULL, 0);
    }
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        fail_errno(path, "cannot open");
    return input_new(path, descriptor, NULL, 0);
}

Input *input_from_memory(const void *bytes, size_t size, const char *name)
{
    return input_new(name, -1, bytes, size);
}

void input_close(Input *input)
{
    unpacker_free(input->unpacker);
    if (input->descriptor > STDIN_FILENO)
        close(input->descriptor);
    free(input->name);
    free(input);
}

const char *input_name(const Input *input)
{
    return input->name;
}

size_t input_peek(Input *input, size_t size, const uint8_t **bytes)
{
    size_t held = input->ahead_end - input->ahead_start;
    size = min_u64(size, INPUT_PEEK_LIMIT);
    if (held < size) {
        memmove(input->ahead, input->ahead + input->ahead_start, held);
        held += read_unpacked(input, input->ahead + held, size - held);
        input->ahead_start = 0;
        input->ahead_end = held;
    }
    *bytes = input->ahead + input->ahead_start;
    return min_u64(held, size);
}

size_t input_read(Input *input, void *bytes, size_t size)
{
    size_t held = min_u64(size, input->ahead_end - input->ahead_start);
    if (size == 0)
        return 0;
    memcpy(bytes, input->ahead + input->ahead_start, held);
    input->ahead_start += held;
    return held == size ? size : held + read_unpacked(input, (uint8_t *)bytes + held, size - held);
}
