#include "common/guest/engine/space/reserve.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/base/diag.h"
#include "common/guest/engine/space/huge_pages.h"

void *reserve_pages(size_t bytes, int protection, const char *purpose)
{
    size_t slack = bytes < HUGE_PAGE_BYTES ? 0 : HUGE_PAGE_BYTES;
    char *pages =
        mmap(NULL, bytes + slack, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages == MAP_FAILED)
        fail(NULL,
             "cannot reserve %zu MiB of addresses for %s: %s; lift any limit on virtual memory "
             "(ulimit -v), or run fewer jobs at once",
             bytes >> 20, purpose, strerror(errno));
    if (!slack)
        return pages;
    size_t before = -(uintptr_t)pages % slack, page = (size_t)sysconf(_SC_PAGESIZE);
    if (before)
        munmap(pages, before);
    munmap(pages + before + (bytes + page - 1) / page * page, slack - before);
    return pages + before;
}
