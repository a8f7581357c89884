#include "tools/estimate/escape.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static const char REPLACEMENT[] = "\xef\xbf\xbd";

/* The length of the multi-byte character at `text`, or 0 if it is malformed or a control. */
static size_t character_length(const unsigned char *text)
{
    static const uint32_t least[] = {0, 0, 0xa0, 0x800, 0x10000};
    size_t length = *text >= 0xf8   ? 0
                    : *text >= 0xf0 ? 4
                    : *text >= 0xe0 ? 3
                    : *text >= 0xc0 ? 2
                                    : 0;
    uint32_t code = *text & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    bool surrogate = code >= 0xd800 && code < 0xe000;
    return code < least[length] || code > 0x10ffff || surrogate ? 0 : length;
}

static void put_each(FILE *out, const char *text, void (*put_ascii)(FILE *out, int c))
{
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = *at < 0x80 ? 0 : character_length(at);
        if (*at < 0x80)
            put_ascii(out, *at);
        else if (length)
            fwrite(at, 1, length, out);
        else
            fputs(REPLACEMENT, out);
        at += length ? length : 1;
    }
}

static bool is_control(int c)
{
    return c < ' ' || c == 0x7f;
}

static void plain_ascii(FILE *out, int c)
{
    fputc(is_control(c) ? '?' : c, out);
}

static void json_ascii(FILE *out, int c)
{
    if (is_control(c))
        fprintf(out, "\\u%04x", c);
    else
        fprintf(out, "%s%c", c == '"' || c == '\\' ? "\\" : "", c);
}

static void csv_ascii(FILE *out, int c)
{
    if (c == '"')
        fputc(c, out);
    plain_ascii(out, c);
}

static void html_ascii(FILE *out, int c)
{
    if (strchr("&<>\"'", c))
        fprintf(out, "&#%d;", c);
    else
        plain_ascii(out, c);
}

void put_plain(FILE *out, const char *text)
{
    put_each(out, text, plain_ascii);
}

void put_json(FILE *out, const char *text)
{
    fputc('"', out);
    put_each(out, text, json_ascii);
    fputc('"', out);
}

void put_csv(FILE *out, const char *text)
{
    char first = text[strspn(text, " ")];
    bool formula = first && strchr("=+-@", first);
    const char *quote = formula || strpbrk(text, ",;\"") ? "\"" : "";
    fprintf(out, "%s%s", quote, formula ? "'" : "");
    put_each(out, text, csv_ascii);
    fputs(quote, out);
}

void put_html(FILE *out, const char *text)
{
    put_each(out, text, html_ascii);
}

size_t text_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

char *format_text(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        fail(NULL, "out of memory");
    return text;
}

void put_in_address(FILE *out, const char *text)
{
    for (; *text; text++)
        fprintf(out, isalnum((unsigned char)*text) || strchr(".-_/", *text) ? "%c" : "%%%02X",
                (unsigned char)*text);
}
