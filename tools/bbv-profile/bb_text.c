#include "tools/bbv-profile/bb_text.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/output.h"

enum { MAX_DIGITS = 20, COPY_BYTES = 1 << 16 };

struct BbText {
    Output *output;
    FILE *held;
    Buffer line;
};

BbText *bb_text_create(const char *path)
{
    BbText *text = xcalloc(1, sizeof *text);
    text->output = output_open(path, OUTPUT_TEXT);
    text->held = scratch_file();
    return text;
}

/* With short intervals, printf would take longer than the program does. */
static void put_field(Buffer *line, uint64_t value)
{
    char field[1 + MAX_DIGITS], *end = field + sizeof field, *start = end;
    do
        *--start = (char)('0' + value % 10);
    while (value /= 10);
    *--start = ':';
    put_bytes(line, start, (size_t)(end - start));
}

static _Noreturn void scratch_failed(void)
{
    fail_errno(NULL, "cannot keep the profile in a scratch file (TMPDIR names the folder)");
}

void bb_text_write(BbText *text, const IntervalProfile *interval)
{
    Buffer *line = &text->line;
    line->size = 0;
    put_u8(line, 'T');
    for (size_t i = 0; i < interval->block_count; i++) {
        put_field(line, interval->blocks[i].block);
        put_field(line, interval->blocks[i].instructions);
        put_u8(line, ' ');
    }
    put_u8(line, '\n');
    if (fwrite(line->data, line->size, 1, text->held) != 1)
        scratch_failed();
}

void bb_text_finish(BbText *text)
{
    if (fseek(text->held, 0, SEEK_SET) != 0)
        scratch_failed();
    char bytes[COPY_BYTES];
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, text->held));)
        output_write(text->output, bytes, size);
    if (ferror(text->held))
        scratch_failed();
    output_commit(text->output);
    fclose(text->held);
    buffer_free(&text->line);
    free(text);
}
