#include "common/guest/engine/space/arena.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/guest/engine/space/huge_pages.h"

enum { SMALL_CHUNK_BYTES = 64 << 10, SMALL_UNTIL_BYTES = 256 << 10, WORD = sizeof(uint64_t) };

void *arena_take(Arena *arena, size_t bytes)
{
    bytes = (bytes + WORD - 1) / WORD * WORD;
    if (arena->chunk_used + bytes > arena->chunk_bytes) {
        INVARIANT(bytes <= SMALL_CHUNK_BYTES - WORD);
        arena->chunk_bytes = arena->bytes < SMALL_UNTIL_BYTES ? SMALL_CHUNK_BYTES : HUGE_PAGE_BYTES;
        void **chunk = xcalloc_aligned(1, arena->chunk_bytes);
        *chunk = arena->chunk;
        arena->chunk = chunk;
        arena->chunk_used = WORD;
    }
    arena->bytes += bytes;
    arena->chunk_used += bytes;
    return (char *)arena->chunk + arena->chunk_used - bytes;
}

void arena_free(Arena *arena)
{
    for (void **chunk; (chunk = arena->chunk); free(chunk))
        arena->chunk = *chunk;
    *arena = (Arena){0};
}
