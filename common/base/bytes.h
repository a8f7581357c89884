/* Little-endian fields, written to a growing Buffer and read through a bounds-checked Cursor.
 *
 * A zeroed Buffer is empty and owns its bytes. A Cursor borrows; reading past its end fails the
 * tool with the cursor's `origin` as the file. */
#ifndef PHASEKIT_BASE_BYTES_H
#define PHASEKIT_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *data;
    size_t size, capacity;
} Buffer;

void buffer_free(Buffer *buffer);
/* Room for `size` more bytes, which the caller fills and then adds to buffer->size. */
uint8_t *buffer_reserve(Buffer *buffer, size_t size);
void put_bytes(Buffer *buffer, const void *bytes, size_t size);
void put_u8(Buffer *buffer, uint8_t value);
void put_u32(Buffer *buffer, uint32_t value);
void put_u64(Buffer *buffer, uint64_t value);
void put_f32(Buffer *buffer, float value);
void put_f64(Buffer *buffer, double value);
void put_varint(Buffer *buffer, uint64_t value);
void put_signed(Buffer *buffer, int64_t value); /* a zigzag varint */
void put_string(Buffer *buffer, const char *text);

typedef struct {
    const uint8_t *at, *end;
    const char *origin;
} Cursor;

Cursor cursor_over(const void *bytes, size_t size, const char *origin);
/* Fails the tool: the bytes passed their checksum, yet `what` is wrong with them. */
_Noreturn void cursor_fail(const Cursor *cursor, const char *what);
const uint8_t *get_bytes(Cursor *cursor, size_t size);
uint8_t get_u8(Cursor *cursor);
uint32_t get_u32(Cursor *cursor);
uint64_t get_u64(Cursor *cursor);
float get_f32(Cursor *cursor);  /* refuses NaN and infinities */
double get_f64(Cursor *cursor); /* refuses NaN */
uint64_t get_varint(Cursor *cursor);
int64_t get_signed(Cursor *cursor);
/* A varint that must not exceed `limit`; `what` names it in the message. */
uint64_t get_bounded(Cursor *cursor, uint64_t limit, const char *what);
/* How many items follow, each of `item_bytes` or more: safe to allocate for. */
size_t get_count(Cursor *cursor, size_t item_bytes);
char *get_string(Cursor *cursor); /* the caller frees it */

static inline size_t cursor_left(const Cursor *cursor)
{
    return (size_t)(cursor->end - cursor->at);
}

static inline void cursor_require(const Cursor *cursor, bool holds, const char *what)
{
    if (!holds)
        cursor_fail(cursor, what);
}

#endif
