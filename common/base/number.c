#include "common/base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"

typedef struct {
    const char *suffix;
    uint64_t scale;
} Unit;

/* Integer arithmetic throughout, so that counts above 2^53 stay exact. */
typedef struct {
    unsigned __int128 digits;
    long exponent;
} Decimal;

static const char *scan_decimal(const char *text, Decimal *number)
{
    bool after_point = false, any_digit = false;
    for (;; text++) {
        if (*text == '.' && !after_point) {
            after_point = true;
            continue;
        }
        if (!isdigit((unsigned char)*text))
            break;
        if (number->digits > UINT64_MAX)
            return NULL;
        number->digits = number->digits * 10 + (unsigned)(*text - '0');
        number->exponent -= after_point;
        any_digit = true;
    }
    if (!any_digit)
        return NULL;
    if (tolower((unsigned char)*text) != 'e')
        return text;
    text += text[1] == '+' ? 2 : 1;
    size_t length = strspn(text, "0123456789");
    if (length < 1 || length > 3)
        return NULL;
    number->exponent += strtol(text, NULL, 10);
    return text + length;
}

static bool scale_exactly(Decimal number, uint64_t scale, uint64_t *value)
{
    number.digits *= scale;
    for (; number.exponent < 0 && number.digits % 10 == 0; number.exponent++)
        number.digits /= 10;
    for (; number.exponent > 0 && number.digits <= UINT64_MAX; number.exponent--)
        number.digits *= 10;
    if (number.exponent != 0 || number.digits > UINT64_MAX)
        return false;
    *value = (uint64_t)number.digits;
    return true;
}

static bool parse_with_units(const char *text, const Unit *units, uint64_t *value)
{
    Decimal number = {0};
    const char *suffix = scan_decimal(text, &number);
    if (!suffix)
        return false;
    if (suffix[0] == ' ' && suffix[1])
        suffix++;
    for (; units->suffix; units++)
        if (strcmp(suffix, units->suffix) == 0)
            return scale_exactly(number, units->scale, value);
    return false;
}

bool parse_count(const char *text, uint64_t *value)
{
    static const Unit units[] = {{"", 1},        {"k", 1000},       {"K", 1000},
                                 {"M", 1000000}, {"G", 1000000000}, {"T", 1000000000000},
                                 {NULL, 0}};
    return parse_with_units(text, units, value);
}

bool parse_size(const char *text, uint64_t *value)
{
    static const Unit units[] = {{"", 1},          {"B", 1},         {"KiB", 1 << 10},
                                 {"MiB", 1 << 20}, {"GiB", 1 << 30}, {NULL, 0}};
    return parse_with_units(text, units, value);
}

static bool parse_real_prefix(const char *text, size_t length, double *value)
{
    if (length == 0 || strspn(text, "0123456789+-.eE") < length)
        return false;
    char *end;
    *value = strtod(text, &end);
    return end == text + length && isfinite(*value);
}

bool parse_real(const char *text, double *value)
{
    return parse_real_prefix(text, strlen(text), value);
}

bool parse_fraction(const char *text, double *value)
{
    size_t length = strlen(text);
    bool percent = length && text[length - 1] == '%';
    if (!parse_real_prefix(text, length - percent, value))
        return false;
    *value /= percent ? 100 : 1;
    return true;
}

ShortCount short_count(double count)
{
    static const char *const suffixes[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t step = 0;
    for (; count >= 999.5 && step + 1 < COUNT_OF(suffixes); step++)
        count /= 1000;
    ShortCount result;
    snprintf(result.text, sizeof result.text, "%.3g%s", count, suffixes[step]);
    return result;
}
