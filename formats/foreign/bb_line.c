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

/* A stretch of a line that is being read. */
typedef struct {
    const char *text, *end;
    Frequency *next;
    double total;
} Stretch;

static inline const char *skip_blanks(const char *text)
{
    while (is_blank(*text))
        text++;
    return text;
}

static inline void take(Stretch *stretch, Frequency term, const char *after)
{
    *stretch->next++ = term;
    stretch->total += term.count;
    stretch->text = skip_blanks(after);
}

static inline bool take_plain_pair(Stretch *stretch)
{
    Frequency term;
    const char *after = read_plain_pair(stretch->text, &term);
    if (after)
        take(stretch, term, after);
    return after;
}

/* Returns the first fault, or NULL. */
static inline char *take_rest(Stretch *stretch, bool fractions)
{
    while (stretch->text < stretch->end) {
        if (take_plain_pair(stretch))
            continue;
        Frequency odd = {0};
        size_t length = strcspn(stretch->text, " \t");
        char *fault = read_odd_pair(stretch->text, length, fractions, &odd);
        if (fault)
            return fault;
        take(stretch, odd, stretch->text + length);
    }
    return NULL;
}

/* Where a pair begins is known only once the last is read, and the host mostly waits for that. So
 * the two halves of a line are read side by side, for as long as both are plain. Whole counts add
 * up exactly in any order; fractions would not. */
__attribute__((flatten)) BbLine bb_line_parse(const char *text, bool fractions, Frequency *terms)
{
    const char *end = text + strlen(text), *middle = fractions ? end : text + (end - text) / 2;
    middle += strcspn(middle, " \t");
    Frequency *later_terms = terms + (middle - text) / BB_SHORTEST_PAIR;
    Stretch first = {skip_blanks(text), middle, terms, 0};
    Stretch second = {skip_blanks(middle), end, later_terms, 0};
    while (first.text < middle && take_plain_pair(&first) && take_plain_pair(&second)) {
    }
    char *fault = take_rest(&first, fractions);
    if (fault || (fault = take_rest(&second, fractions)))
        return (BbLine){.fault = fault};
    size_t later = (size_t)(second.next - later_terms);
    memmove(first.next, later_terms, later * sizeof *terms);
    double total = first.total + second.total;
    if (total > MAX_COUNT)
        return (BbLine){.fault = xstrdup("the interval has over the limit of 2^53 instructions")};
    return (BbLine){(size_t)(first.next - terms) + later, total, NULL};
}
