#include "formats/foreign/numeral.h"

#include <string.h>

#include "common/base/number.h"

enum { LONGEST_NUMERAL = 400, GROUP_DIGITS = 3 };

static const char digits[] = "0123456789";

/* The length of a separator of thousands at `text`: the other mark, an apostrophe or some space. */
static size_t separator_length(const char *text, char decimal)
{
    const char *const separators[] = {decimal == '.' ? "," : ".", "'", " ", "\xc2\xa0",
                                      "\xe2\x80\xaf"};
    for (size_t i = 0; *text && i < sizeof separators / sizeof *separators; i++)
        if (strncmp(text, separators[i], strlen(separators[i])) == 0)
            return strlen(separators[i]);
    return 0;
}

static bool parse_with(const char *text, char decimal, double *value)
{
    char plain[LONGEST_NUMERAL + 1];
    if (strlen(text) > LONGEST_NUMERAL)
        return false;
    size_t sign = *text == '-' || *text == '+', leading = strspn(text + sign, digits);
    bool may_group = leading >= 1 && leading <= GROUP_DIGITS && text[sign] != '0';
    char *out = mempcpy(plain, text, sign + leading);
    text += sign + leading;
    for (size_t skip; (skip = separator_length(text, decimal)); text += skip + GROUP_DIGITS) {
        if (!may_group || strspn(text + skip, digits) != GROUP_DIGITS)
            return false;
        out = mempcpy(out, text + skip, GROUP_DIGITS);
    }
    memcpy(out, text, strlen(text) + 1);
    if (*out == decimal)
        *out = '.';
    return parse_real(plain, value);
}

DecimalMarks numeral_marks(const char *text)
{
    double value;
    return (DecimalMarks)((parse_with(text, '.', &value) ? MARK_POINT : 0) |
                          (parse_with(text, ',', &value) ? MARK_COMMA : 0));
}

bool numeral_parse(const char *text, DecimalMarks mark, double *value)
{
    if (!strpbrk(text, ".,"))
        return parse_with(text, '.', value);
    DecimalMarks possible = numeral_marks(text);
    if (possible == MARK_EITHER)
        possible = mark;
    return (possible == MARK_POINT || possible == MARK_COMMA) &&
           parse_with(text, possible == MARK_POINT ? '.' : ',', value);
}
