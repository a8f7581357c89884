#include "formats/foreign/bb_line.h"

#include <endian.h>
#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))
#define MAX_COUNT 0x1p53

enum { WORD_BYTES = 8, LONGEST_PAIR = 400, SHOWN_BYTES = 48 };

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

/* Reads up to eight digits at once, and returns how many there were. */
static inline size_t read_digits(const char *text, uint64_t *value)
{
    uint64_t word;
    memcpy(&word, text, sizeof word);
    word = le64toh(word) ^ EACH_BYTE('0');
    /* Digits are now 0 to 9, and adding 0x76 sets the top bit of any other byte that lacks it. A
     * carry can spoil only bytes after the first such. */
    uint64_t others = ((word + EACH_BYTE(0x76)) | word) & EACH_BYTE(0x80);
    size_t count = others ? (size_t)__builtin_ctzll(others) / 8 : WORD_BYTES;
    word <<= (64 - 8 * count) % 64;
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ffU;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffffU;
    *value = (word * 10000 + (word >> 32)) & 0xffffffffU;
    return count;
}

/* Returns what follows a number of 1 to 15 digits, or NULL. */
static inline const char *read_number(const char *text, uint64_t *value)
{
    size_t count = read_digits(text, value);
    if (count < WORD_BYTES)
        return count ? text + count : NULL;
    for (; text[count] >= '0' && text[count] <= '9'; count++)
        *value = *value * 10 + (uint64_t)(text[count] - '0');
    return count <= 15 ? text + count : NULL;
}

/* The usual pair, and the blank after it. Returns what follows, or NULL for any other text. */
static inline const char *read_plain_pair(const char *text, Frequency *term)
{
    uint64_t count;
    if (*text != ':' || !(text = read_number(text + 1, &term->id)) || *text != ':' ||
        !(text = read_number(text + 1, &count)))
        return NULL;
    term->count = (double)(int64_t)count;
    if (*text == ' ')
        return text + 1;
    return *text ? NULL : text;
}

static const char *check_pair(char *pair, bool fractions, Frequency *term)
{
    size_t colons = 0;
    for (const char *at = pair; *at; at++)
        colons += *at == ':';
    if (colons == 4 && *pair == ':')
        return "is NEMU's detail format, whose counts never reset; profile without detail mode";
    if (colons != 2 || *pair != ':')
        return "is not :id:count; is the file cut or damaged?";
    char *end;
    errno = 0;
    term->id = strtoull(pair + 1, &end, 10);
    if (pair[1] < '0' || pair[1] > '9' || *end != ':' || errno)
        return "has a block id that is not a whole number from 0 to 2^64 - 1";
    if (!parse_real(end + 1, &term->count))
        return "has a count that is not a number";
    if (term->count < 0)
        return "has a negative count; did the profiler's counter overflow?";
    if (term->count > MAX_COUNT)
        return "has a count above the limit of 2^53";
    return fractions || term->count == floor(term->count) ? NULL : "has a count that is not whole";
}

/* Any pair that is valid, and a reason for any that is not. */
static char *read_odd_pair(const char *text, size_t length, bool fractions, Frequency *term)
{
    char pair[LONGEST_PAIR + 1] = {0};
    memcpy(pair, text, min_u64(length, LONGEST_PAIR));
    const char *fault =
        length > LONGEST_PAIR ? "is too long to be :id:count" : check_pair(pair, fractions, term);
    return fault ? xasprintf("'%.*s' %s", SHOWN_BYTES, pair, fault) : NULL;
}

BbLine bb_line_parse(const char *text, bool fractions, Frequency *terms)
{
    size_t count = 0;
    double total = 0;
    for (;;) {
        while (is_blank(*text))
            text++;
        if (!*text)
            break;
        Frequency term;
        const char *next = read_plain_pair(text, &term);
        if (!next) {
            Frequency odd = {0};
            next = text + strcspn(text, " \t");
            char *fault = read_odd_pair(text, (size_t)(next - text), fractions, &odd);
            if (fault)
                return (BbLine){.fault = fault};
            term = odd;
        }
        terms[count++] = term;
        total += term.count;
        text = next;
    }
    if (total > MAX_COUNT)
        return (BbLine){.fault = xstrdup("the interval has over the limit of 2^53 instructions")};
    return (BbLine){count, total, NULL};
}
