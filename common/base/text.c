#include "common/base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"

enum { CHUNK = 1 << 16 };

typedef enum { UTF8, UTF16_LITTLE, UTF16_BIG } Encoding;

struct TextReader {
    Input *input;
    Encoding encoding;
    Buffer text; /* decoded, with every line ending made LF */
    size_t start, searched;
    bool ended, after_return;
    uint32_t high_surrogate;
    uint64_t line;
};

static Encoding detect_encoding(Input *input)
{
    const uint8_t *head;
    size_t size = input_peek(input, 4, &head);
    if (size == 4 && (!memcmp(head, "\xff\xfe\0\0", 4) || !memcmp(head, "\0\0\xfe\xff", 4)))
        fail(input_name(input), "UTF-32 text is not read; save it as UTF-8");
    if (size >= 2 && head[0] == 0xff && head[1] == 0xfe)
        return UTF16_LITTLE;
    if (size >= 2 && head[0] == 0xfe && head[1] == 0xff)
        return UTF16_BIG;
    /* Without a mark, UTF-16 shows as ASCII with every other byte zero. */
    if (size == 4 && head[0] && !head[1] && head[2] && !head[3])
        return UTF16_LITTLE;
    return size == 4 && !head[0] && head[1] && !head[2] && head[3] ? UTF16_BIG : UTF8;
}

TextReader *text_open(Input *input)
{
    TextReader *reader = xcalloc(1, sizeof *reader);
    reader->input = input;
    reader->encoding = detect_encoding(input);
    buffer_reserve(&reader->text, CHUNK);
    return reader;
}

void text_close(TextReader *reader)
{
    buffer_free(&reader->text);
    free(reader);
}

uint64_t text_line_number(const TextReader *reader)
{
    return reader->line;
}

void text_fail(const TextReader *reader, const char *format, ...)
{
    char place[2048];
    snprintf(place, sizeof place, "%.2000s:%" PRIu64, input_name(reader->input), reader->line);
    va_list arguments;
    va_start(arguments, format);
    vfail(place, format, arguments);
}

/* For a fault in text that is decoded but not yet returned. */
static _Noreturn void fail_ahead(TextReader *reader, const char *fault)
{
    reader->line++;
    for (size_t i = reader->start; i < reader->text.size; i++)
        reader->line += reader->text.data[i] == '\n';
    text_fail(reader, "%s", fault);
}

static void put_utf8(Buffer *text, uint32_t point)
{
    static const uint8_t lead[] = {0, 0xc0, 0xe0, 0xf0};
    int extra = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    put_u8(text, (uint8_t)(lead[extra] | point >> (6 * extra)));
    while (extra--)
        put_u8(text, 0x80 | (point >> (6 * extra) & 0x3f));
}

static size_t read_utf16(TextReader *reader)
{
    static const char broken[] = "broken UTF-16; save the file as UTF-8";
    uint8_t bytes[CHUNK];
    size_t size = input_read(reader->input, bytes, sizeof bytes);
    size_t high = reader->encoding == UTF16_LITTLE;
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint32_t unit = (uint32_t)bytes[i + high] << 8 | bytes[i + 1 - high];
        bool is_high = (unit & 0xfc00) == 0xd800, is_low = (unit & 0xfc00) == 0xdc00;
        if (is_low != (reader->high_surrogate != 0))
            fail_ahead(reader, broken);
        if (is_low)
            unit = 0x10000 + ((reader->high_surrogate & 0x3ff) << 10 | (unit & 0x3ff));
        reader->high_surrogate = is_high ? unit : 0;
        if (!is_high)
            put_utf8(&reader->text, unit);
    }
    if (size % 2 || (size < sizeof bytes && reader->high_surrogate))
        fail_ahead(reader, broken);
    return size;
}

static void unify_endings(TextReader *reader, size_t from)
{
    Buffer *text = &reader->text;
    if (!reader->after_return && !memchr(text->data + from, '\r', text->size - from))
        return;
    size_t kept = from;
    for (size_t i = from; i < text->size; i++) {
        uint8_t byte = text->data[i];
        if (byte != '\n' || !reader->after_return)
            text->data[kept++] = byte == '\r' ? '\n' : byte;
        reader->after_return = byte == '\r';
    }
    text->size = kept;
}

static void refill(TextReader *reader)
{
    Buffer *text = &reader->text;
    size_t held = text->size - reader->start, got;
    if (held >= TEXT_MAX_LINE - CHUNK)
        fail_ahead(reader, "a line is longer than the limit of 256 MiB; is this the right file?");
    if (reader->start)
        memmove(text->data, text->data + reader->start, held);
    reader->start = 0;
    reader->searched = text->size = held;
    if (reader->encoding == UTF8) {
        got = input_read(reader->input, buffer_reserve(text, CHUNK), CHUNK);
        text->size += got;
    } else {
        got = read_utf16(reader);
    }
    unify_endings(reader, held);
    const uint8_t *nul = memchr(text->data + held, 0, text->size - held);
    if (nul) {
        text->size = (size_t)(nul - text->data);
        fail_ahead(reader,
                   "binary data (a NUL byte) where text should be; is this the right file?");
    }
    reader->ended = got < CHUNK;
    if (reader->ended && text->size && text->data[text->size - 1] != '\n')
        put_u8(text, '\n');
}

char *text_next_line(TextReader *reader, size_t *length)
{
    Buffer *text = &reader->text;
    char *end;
    while (!(end = memchr(text->data + reader->searched, '\n', text->size - reader->searched))) {
        if (reader->ended)
            return NULL;
        refill(reader);
    }
    char *line = (char *)text->data + reader->start;
    *end = 0;
    reader->start = reader->searched = (size_t)(end + 1 - (char *)text->data);
    reader->line++;
    /* On any line, since files with marks get concatenated. */
    while (strncmp(line, "\xef\xbb\xbf", 3) == 0)
        line += 3;
    if (length)
        *length = (size_t)(end - line);
    return line;
}

static size_t blank_bytes(const char *text)
{
    if (*text == ' ' || *text == '\t')
        return 1;
    return strncmp(text, "\xc2\xa0", 2) == 0 ? 2 : 0;
}

char *text_trim(char *text)
{
    while (blank_bytes(text))
        text += blank_bytes(text);
    char *end = text;
    for (char *at = text; *at;) {
        size_t blank = blank_bytes(at);
        at += blank ? blank : 1;
        end = blank ? end : at;
    }
    *end = 0;
    return text;
}
