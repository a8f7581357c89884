/* Text as people save it, and compressed input. */
#include <lzma.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/text.h"
#include "tests/support/check.h"

#define BYTES(literal) literal, sizeof(literal) - 1

/* Each line followed by a bar. */
static char *lines_of(const void *bytes, size_t size)
{
    Input *input = input_from_memory(bytes, size, "test");
    TextReader *reader = text_open(input);
    Buffer all = {0};
    size_t length;
    for (const char *line; (line = text_next_line(reader, &length)); put_u8(&all, '|'))
        put_bytes(&all, line, length);
    put_u8(&all, 0);
    text_close(reader);
    input_close(input);
    return (char *)all.data;
}

static void expect_lines(const void *bytes, size_t size, const char *expected)
{
    char *lines = lines_of(bytes, size);
    CHECK_TEXT(lines, expected);
    free(lines);
}

TEST(every_line_ending_reads_alike)
{
    expect_lines(BYTES("x\n\ny\n"), "x||y|");
    expect_lines(BYTES("x\r\n\r\ny"), "x||y|");
    expect_lines(BYTES("x\r\ry\r"), "x||y|");
    expect_lines(BYTES(""), "");
}

TEST(every_encoding_reads_alike)
{
    expect_lines(BYTES("\xef\xbb\xbfx\n"), "x|");
    expect_lines(BYTES("\xff\xfex\0\r\0\n\0\xe9\0"), "x|\xc3\xa9|");
    expect_lines(BYTES("\xfe\xff\0x\xd8\x3d\xde\x00"), "x\xf0\x9f\x98\x80|");
    expect_lines(BYTES("x\0y\0"), "xy|");
}

TEST(a_line_ending_may_straddle_two_reads)
{
    enum { LONG_LINE = (1 << 16) - 1 };
    char *text = xasprintf("%*s\r\nx", LONG_LINE, ""),
         *expected = xasprintf("%*s|x|", LONG_LINE, "");
    expect_lines(text, strlen(text), expected);
    free(text);
    free(expected);
}

TEST(what_is_no_text_is_named_with_its_line)
{
    CHECK_FAILS(lines_of(BYTES("one\ntwo\nx\0y\n")), "test:3: binary data");
    CHECK_FAILS(lines_of(BYTES("\xff\xfex\0\n\0y")), "test:2: broken UTF-16");
}

TEST(compressed_members_are_joined_and_cuts_refused)
{
    /* printf 'x\n' | gzip -n */
    static const char gzip[] =
        "\x1f\x8b\x08\0\0\0\0\0\0\x03\xab\xe0\x02\0\x1f\x08\xea\x46\x02\0\0\0";
    uint8_t xz[256];
    size_t xz_size = 0;
    CHECK(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, (const uint8_t *)"x\n", 2, xz,
                                  &xz_size, sizeof xz) == LZMA_OK);
    const Cursor members[] = {cursor_over(BYTES(gzip), ""), cursor_over(xz, xz_size, "")};
    for (size_t i = 0; i < COUNT_OF(members); i++) {
        Buffer twice = {0};
        put_bytes(&twice, members[i].at, cursor_left(&members[i]));
        put_bytes(&twice, members[i].at, cursor_left(&members[i]));
        expect_lines(twice.data, twice.size, "x|x|");
        CHECK_FAILS(lines_of(twice.data, twice.size - 1), "cut short");
        buffer_free(&twice);
    }
}
