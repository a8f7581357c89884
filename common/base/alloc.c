#include "common/base/alloc.h"

#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static void *checked(void *memory, size_t size)
{
    if (!memory)
        fail(NULL, "out of memory, asking for %zu bytes; raise the limit or lower -j", size);
    return memory;
}

/* Never zero, so that no allocation may answer NULL without having failed. */
static size_t total_size(size_t count, size_t size)
{
    size_t total;
    if (__builtin_mul_overflow(count, size, &total) || total > PTRDIFF_MAX)
        fail(NULL, "out of memory, asking for %zu items of %zu bytes", count, size);
    return total ? total : 1;
}

void *xmalloc(size_t size)
{
    return checked(malloc(total_size(1, size)), size);
}

void *xcalloc(size_t count, size_t size)
{
    size_t total = total_size(count, size);
    return checked(calloc(1, total), total);
}

void *xreallocarray(void *items, size_t count, size_t size)
{
    size_t total = total_size(count, size);
    return checked(realloc(items, total), total);
}

void *xcalloc_aligned(size_t count, size_t size)
{
    size_t total = total_size(count, size);
    size_t alignment = total >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE;
    total = (total + alignment - 1) / alignment * alignment;
    void *memory = checked(aligned_alloc(alignment, total), total);
    if (alignment == HUGE_PAGE)
        madvise(memory, total, MADV_HUGEPAGE);
    return memset(memory, 0, total);
}

void *xmemdup(const void *items, size_t count, size_t size)
{
    void *copy = xreallocarray(NULL, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

char *xstrdup(const char *text)
{
    return xmemdup(text, strlen(text) + 1, 1);
}

char *xstrndup(const char *text, size_t length)
{
    return checked(strndup(text, length), length);
}

char *xasprintf(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text, strlen(format));
}

void *grow_array(void *items, size_t *capacity, size_t needed, size_t size)
{
    if (items && needed <= *capacity)
        return items;
    size_t doubled = *capacity < 4 ? 8 : *capacity * 2;
    *capacity = needed > doubled ? needed : doubled;
    return xreallocarray(items, *capacity, size);
}

void alloc_keep_freed_memory(void)
{
#ifdef M_TRIM_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
#endif
}
