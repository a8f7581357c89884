/* A walk over the kernel's state, which either saves each field or loads it. One function for each
 * object thus serves both ways. A loaded value that is out of range fails the tool. */
#ifndef PHASEKIT_STATE_WALK_H
#define PHASEKIT_STATE_WALK_H

#include "common/guest/linux/state/kernel.h"

typedef struct {
    Buffer *out;  /* NULL when loading */
    Cursor *in;   /* NULL when saving */
    File **files; /* every open file, so that others can be named by their place */
    size_t file_count, file_capacity;
} StateWalk;

/* Returns the value that was saved or loaded. */
static inline uint64_t walk_number(StateWalk *walk, uint64_t value, uint64_t limit)
{
    if (walk->in)
        return get_bounded(walk->in, limit, "a field of the kernel's state");
    put_varint(walk->out, value);
    return value;
}

#define WALK_UP_TO(walk, field, limit)                                                             \
    ((field) = (__typeof__(field))walk_number((walk), (uint64_t)(field), (limit)))
#define WALK(walk, field) WALK_UP_TO(walk, field, UINT64_MAX)

/* The length of an array that GROW() keeps. Loading allocates it, zeroed. */
#define WALK_COUNT(walk, items, count, capacity)                                                   \
    do {                                                                                           \
        WALK_UP_TO(walk, count, (walk)->in ? cursor_left((walk)->in) : 0);                         \
        if ((walk)->in)                                                                            \
            (items) = xcalloc((capacity) = (count), sizeof *(items));                              \
    } while (0)

/* For what the guest's ABI lays out. */
static inline void walk_bytes(StateWalk *walk, void *bytes, size_t size)
{
    if (walk->in)
        memcpy(bytes, get_bytes(walk->in, size), size);
    else
        put_bytes(walk->out, bytes, size);
}

static inline void walk_require(const StateWalk *walk, bool holds)
{
    if (walk->in)
        cursor_require(walk->in, holds, "the kernel's state contradicts itself");
}

/* The file may be NULL, and one that is not listed becomes that. */
static inline File *walk_file(StateWalk *walk, const File *file)
{
    size_t place = 0;
    while (place < walk->file_count && walk->files[place] != file)
        place++;
    place = walk_number(walk, place, walk->file_count);
    return place < walk->file_count ? walk->files[place] : NULL;
}

#endif
