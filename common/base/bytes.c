#include "common/base/bytes.h"

#include <endian.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/varint.h"

void buffer_free(Buffer *buffer)
{
    free(buffer->data);
    *buffer = (Buffer){0};
}

uint8_t *buffer_reserve(Buffer *buffer, size_t size)
{
    if (!buffer->data || size > buffer->capacity - buffer->size)
        GROW(buffer->data, buffer->capacity, buffer->size + size);
    return buffer->data + buffer->size;
}

void put_bytes(Buffer *buffer, const void *bytes, size_t size)
{
    if (size)
        memcpy(buffer_reserve(buffer, size), bytes, size);
    buffer->size += size;
}

void put_u8(Buffer *buffer, uint8_t value)
{
    put_bytes(buffer, &value, sizeof value);
}

void put_u32(Buffer *buffer, uint32_t value)
{
    value = htole32(value);
    put_bytes(buffer, &value, sizeof value);
}

void put_u64(Buffer *buffer, uint64_t value)
{
    value = htole64(value);
    put_bytes(buffer, &value, sizeof value);
}

void put_f32(Buffer *buffer, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_u32(buffer, bits);
}

void put_f64(Buffer *buffer, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_u64(buffer, bits);
}

void put_varint(Buffer *buffer, uint64_t value)
{
    uint8_t *at = varint_write(buffer_reserve(buffer, VARINT_MAX_BYTES), value);
    buffer->size = (size_t)(at - buffer->data);
}

void put_signed(Buffer *buffer, int64_t value)
{
    put_varint(buffer, zigzag(value));
}

void put_string(Buffer *buffer, const char *text)
{
    size_t length = text ? strlen(text) : 0;
    put_varint(buffer, length);
    put_bytes(buffer, text, length);
}

Cursor cursor_over(const void *bytes, size_t size, const char *origin)
{
    const uint8_t *start = bytes ? bytes : "";
    return (Cursor){start, start + size, origin};
}

void cursor_fail(const Cursor *cursor, const char *what)
{
    fail(cursor->origin, "malformed data (%s); make the file again", what);
}

const uint8_t *get_bytes(Cursor *cursor, size_t size)
{
    cursor_require(cursor, size <= cursor_left(cursor), "a field runs past the end");
    cursor->at += size;
    return cursor->at - size;
}

uint8_t get_u8(Cursor *cursor)
{
    return *get_bytes(cursor, 1);
}

uint32_t get_u32(Cursor *cursor)
{
    uint32_t value;
    memcpy(&value, get_bytes(cursor, sizeof value), sizeof value);
    return le32toh(value);
}

uint64_t get_u64(Cursor *cursor)
{
    uint64_t value;
    memcpy(&value, get_bytes(cursor, sizeof value), sizeof value);
    return le64toh(value);
}

float get_f32(Cursor *cursor)
{
    uint32_t bits = get_u32(cursor);
    float value;
    memcpy(&value, &bits, sizeof value);
    cursor_require(cursor, isfinite(value), "a number is not finite");
    return value;
}

double get_f64(Cursor *cursor)
{
    uint64_t bits = get_u64(cursor);
    double value;
    memcpy(&value, &bits, sizeof value);
    cursor_require(cursor, !isnan(value), "a value is not a number");
    return value;
}

uint64_t get_varint(Cursor *cursor)
{
    uint64_t value = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = get_u8(cursor);
        cursor_require(cursor, shift < 63 || byte <= 1, "an integer exceeds 64 bits");
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return value;
    }
}

int64_t get_signed(Cursor *cursor)
{
    return unzigzag(get_varint(cursor));
}

uint64_t get_bounded(Cursor *cursor, uint64_t limit, const char *what)
{
    uint64_t value = get_varint(cursor);
    if (value > limit)
        fail(cursor->origin, "%s is %" PRIu64 ", above the limit of %" PRIu64, what, value, limit);
    return value;
}

size_t get_count(Cursor *cursor, size_t item_bytes)
{
    uint64_t count = get_varint(cursor);
    cursor_require(cursor, count <= cursor_left(cursor) / item_bytes,
                   "a count exceeds the bytes that follow");
    return count;
}

char *get_string(Cursor *cursor)
{
    size_t length = get_count(cursor, 1);
    return xstrndup((const char *)get_bytes(cursor, length), length);
}
