/* Allocation that fails the tool when memory runs out. The caller releases results with free(). */
#ifndef PHASEKIT_BASE_ALLOC_H
#define PHASEKIT_BASE_ALLOC_H

#include <stddef.h>
#include <stdlib.h>

#include "common/base/diag.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define NEVER_NULL __attribute__((returns_nonnull))

NEVER_NULL void *xmalloc(size_t size);
NEVER_NULL void *xcalloc(size_t count, size_t size);
NEVER_NULL void *xreallocarray(void *items, size_t count, size_t size);
/* Zeroed and aligned to a host cache line. Large blocks ask for huge pages. */
NEVER_NULL void *xcalloc_aligned(size_t count, size_t size);
NEVER_NULL void *xmemdup(const void *items, size_t count, size_t size);
NEVER_NULL char *xstrdup(const char *text);
NEVER_NULL char *xstrndup(const char *text, size_t length);
NEVER_NULL char *xasprintf(const char *format, ...) PRINTF_LIKE(1, 2);

/* Returns `items` with room for `needed` of them, doubling *capacity as it must. */
NEVER_NULL void *grow_array(void *items, size_t *capacity, size_t needed, size_t size);

#define GROW(items, capacity, needed)                                                              \
    ((items) = grow_array((items), &(capacity), (needed), sizeof(__typeof__(*(items)))))

/* For a tool that takes and frees buffers of megabytes again and again: has the C library keep
 * them, since faulting the pages back in would cost more than filling them. */
void alloc_keep_freed_memory(void);

#endif
