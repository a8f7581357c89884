#include "common/guest/replay/words.h"

#include <string.h>

#include "common/base/alloc.h"

/* Each page that a record must unlock may cost the host two mappings, of which it has 65530. */
enum { RECORD_BYTES = 1 << 16 };

void words_add(Words *words, LogWriter *log, const AddressSpace *space, uint64_t line,
               unsigned mask)
{
    const uint8_t *from = space_pointer(space, line * LINE_BYTES, LINE_BYTES, SPACE_READ);
    Buffer *out = &words->bytes;
    put_signed(out, (int64_t)(line - words->last_line));
    words->last_line = line;
    uint8_t *to = buffer_reserve(out, 1 + LINE_BYTES);
    *to++ = (uint8_t)mask;
    for (; mask; mask &= mask - 1, to += WORD_BYTES)
        memcpy(to, from + WORD_BYTES * __builtin_ctz(mask), WORD_BYTES);
    out->size = (size_t)(to - out->data);
    if (out->size >= RECORD_BYTES)
        words_flush(words, log);
}

void words_flush(Words *words, LogWriter *log)
{
    Buffer *bytes = &words->bytes;
    if (bytes->size)
        log_put(log, &(Record){.type = RECORD_WORDS, .length = bytes->size, .bytes = bytes->data});
    buffer_free(bytes);
    *words = (Words){0};
}

/* Pages made writable for the length of one record: addresses, with their protections added. */
typedef struct {
    uint64_t *pages;
    size_t count, capacity;
} Unlocked;

static uint8_t *writable_line(AddressSpace *space, uint64_t address, Unlocked *unlocked)
{
    unsigned protection = space_protection(space, address);
    if (protection && !(protection & SPACE_WRITE)) {
        uint64_t page = address - address % SPACE_PAGE_BYTES;
        GROW(unlocked->pages, unlocked->capacity, unlocked->count + 1);
        unlocked->pages[unlocked->count++] = page + protection;
        space_protect(space, page, SPACE_PAGE_BYTES, SPACE_WRITE);
    }
    return space_pointer(space, address, LINE_BYTES, SPACE_WRITE);
}

/* Unlocking a page takes system calls, and drops its translations. */
static bool is_already_there(const AddressSpace *space, uint64_t address, unsigned mask,
                             const uint8_t *words)
{
    if ((space_protection(space, address) & (SPACE_READ | SPACE_WRITE)) != SPACE_READ)
        return false;
    for (; mask; mask &= mask - 1, words += WORD_BYTES)
        if (memcmp(space->base + address + WORD_BYTES * __builtin_ctz(mask), words, WORD_BYTES) !=
            0)
            return false;
    return true;
}

void words_apply(const Record *record, AddressSpace *space, const char *origin)
{
    Cursor in = cursor_over(record->bytes, record->length, origin);
    Unlocked unlocked = {0};
    for (uint64_t line = 0; cursor_left(&in);) {
        line += (uint64_t)get_signed(&in);
        unsigned mask = get_u8(&in);
        const uint8_t *from = get_bytes(&in, WORD_BYTES * (size_t)__builtin_popcount(mask));
        if (is_already_there(space, line * LINE_BYTES, mask, from))
            continue;
        uint8_t *to = writable_line(space, line * LINE_BYTES, &unlocked);
        if (!to)
            cursor_fail(&in, "the log fills memory that the guest does not have");
        for (; mask; mask &= mask - 1, from += WORD_BYTES)
            memcpy(to + WORD_BYTES * __builtin_ctz(mask), from, WORD_BYTES);
    }
    for (size_t i = 0; i < unlocked.count; i++) {
        unsigned protection = unlocked.pages[i] % SPACE_PAGE_BYTES;
        space_protect(space, unlocked.pages[i] - protection, SPACE_PAGE_BYTES, protection);
    }
    free(unlocked.pages);
}
