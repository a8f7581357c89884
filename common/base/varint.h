/* Varints for loops over millions of them. Their lengths cannot be predicted, so these work on a
 * whole word, without a branch for each byte. The format and the failures are those of bytes.h. */
#ifndef PHASEKIT_BASE_VARINT_H
#define PHASEKIT_BASE_VARINT_H

#include <endian.h>
#include <string.h>

#include "common/base/bytes.h"

enum { VARINT_MAX_BYTES = 10 };

#define VARINT_MORE_BITS UINT64_C(0x8080808080808080)

static inline uint64_t zigzag(int64_t value)
{
    return ((uint64_t)value << 1) ^ (value < 0 ? UINT64_MAX : 0);
}

static inline int64_t unzigzag(uint64_t value)
{
    return (int64_t)((value >> 1) ^ (0 - (value & 1)));
}

/* There must be room for VARINT_MAX_BYTES. Returns the end. */
static inline uint8_t *varint_write(uint8_t *at, uint64_t value)
{
    for (; value >> 56; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    uint64_t word = (value & 0xfffffff) | (value & 0xfffffff0000000) << 4;
    word = (word & 0x3fff00003fff) | (word & 0xfffc0000fffc000) << 2;
    word = (word & 0x7f007f007f007f) | (word & 0x3f803f803f803f80) << 1;
    unsigned last = (63 - (unsigned)__builtin_clzll(word | 1)) / 8;
    word = htole64(word | (VARINT_MORE_BITS & ~(UINT64_MAX << 8 * last)));
    memcpy(at, &word, sizeof word);
    return at + last + 1;
}

/* get_varint(). The cursor should be a local variable, which then stays in registers. */
static inline uint64_t varint_read(Cursor *cursor)
{
    uint64_t word = VARINT_MORE_BITS;
    if (cursor_left(cursor) >= sizeof word)
        memcpy(&word, cursor->at, sizeof word);
    word = le64toh(word);
    uint64_t ends = ~word & VARINT_MORE_BITS;
    if (__builtin_expect(!ends, false)) {
        Cursor copy = *cursor;
        uint64_t value = get_varint(&copy);
        cursor->at = copy.at;
        return value;
    }
    cursor->at += (unsigned)__builtin_ctzll(ends) / 8 + 1;
    word &= ends ^ (ends - 1);
    word = (word & 0x7f007f007f007f) | (word >> 1 & 0x3f803f803f803f80);
    word = (word & 0x3fff00003fff) | (word >> 2 & 0xfffc0000fffc000);
    return (word & 0xfffffff) | (word >> 4 & 0xfffffff0000000);
}

#endif
