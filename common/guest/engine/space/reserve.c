#include "common/guest/engine/space/reserve.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "common/base/diag.h"

void *reserve_pages(size_t bytes, int protection, const char *purpose)
{
    void *pages = mmap(NULL, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        fail(NULL,
             "cannot reserve %zu MiB of addresses for %s: %s; lift any limit on virtual memory "
             "(ulimit -v), or run fewer jobs at once",
             bytes >> 20, purpose, strerror(errno));
    return pages;
}
