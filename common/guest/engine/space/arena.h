/* Many small objects that go all at once. They lie close together, and once there are many, in huge
 * pages: a large program's tables would otherwise miss the host's TLB at nearly every visit.
 * A zeroed Arena is empty. Only allocation can fail. */
#ifndef PHASEKIT_SPACE_ARENA_H
#define PHASEKIT_SPACE_ARENA_H

#include <stddef.h>

typedef struct {
    void *chunk; /* the newest, which begins with a pointer to the one before */
    size_t chunk_bytes, chunk_used;
    size_t bytes; /* taken in all */
} Arena;

/* Zeros, aligned for a uint64_t. */
void *arena_take(Arena *arena, size_t bytes);
/* Leaves it empty. */
void arena_free(Arena *arena);

#endif
