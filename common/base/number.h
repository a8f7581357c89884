/* Numbers as users type them. Each parser takes the whole text and returns false if it is not such
 * a number, leaving the message to the caller, who knows the place. */
#ifndef PHASEKIT_BASE_NUMBER_H
#define PHASEKIT_BASE_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* A whole number: 250, 100k, 1.5M, 2G, 1T (powers of ten) or 1e7. */
bool parse_count(const char *text, uint64_t *value);
/* Bytes: 64, 64B, 32KiB, 1.5 MiB, 2GiB. */
bool parse_size(const char *text, uint64_t *value);
/* A finite decimal number. */
bool parse_real(const char *text, double *value);
/* "1%" and "0.01" both give 0.01. */
bool parse_fraction(const char *text, double *value);

/* A count rounded for reading, such as 1.25G. */
typedef struct {
    char text[16];
} ShortCount;
ShortCount short_count(double count);

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* For qsort(), on items that begin with a uint64_t. */
static inline int compare_u64(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

#endif
