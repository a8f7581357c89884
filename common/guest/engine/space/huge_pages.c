#include "common/guest/engine/space/huge_pages.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

/* Set in /proc/self/pagemap for a page of our own, but not for the zero page that reading maps. */
#define PAGE_IS_EXCLUSIVE (UINT64_C(1) << 56)

enum { SMALL_PAGE_BYTES = 4096, PAGES_PER_CHUNK = HUGE_PAGE_BYTES / SMALL_PAGE_BYTES };
enum { DENSE_PAGES = PAGES_PER_CHUNK / 4, MAX_CHUNKS_AHEAD = 64, TRUSTED_CHUNKS = 24 };
/* In instructions. The period is short while memory is being taken, and doubles while none is. */
enum { SHORTEST_PERIOD = 1 << 15, LONGEST_PERIOD = 1 << 21 };
enum { CHUNK_UNUSED, CHUNK_WATCHED, CHUNK_HUGE };

struct HugePages {
    uint8_t *base, *chunks;
    uint64_t chunk_count, watched, trusted;
    uint64_t period, work; /* the work is what has been done of this period */
    uint64_t faults;       /* the process's count at the last survey */
};

static uint64_t page_faults(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? (uint64_t)usage.ru_minflt : 0;
}

HugePages *huge_pages_new(uint8_t *base, uint64_t bytes)
{
    HugePages *huge = xmalloc(sizeof *huge);
    *huge = (HugePages){.base = base,
                        .chunks = xcalloc(bytes / HUGE_PAGE_BYTES, 1),
                        .chunk_count = bytes / HUGE_PAGE_BYTES,
                        .period = SHORTEST_PERIOD,
                        .faults = page_faults()};
    return huge;
}

void huge_pages_free(HugePages *huge)
{
    free(huge->chunks);
    free(huge);
}

static void make_huge(HugePages *huge, uint64_t chunk)
{
    huge->watched -= huge->chunks[chunk] == CHUNK_WATCHED;
    huge->chunks[chunk] = CHUNK_HUGE;
    madvise(huge->base + chunk * HUGE_PAGE_BYTES, HUGE_PAGE_BYTES, MADV_HUGEPAGE);
}

void huge_pages_watch(HugePages *huge, uint64_t address, uint64_t length)
{
    bool small = length / HUGE_PAGE_BYTES < TRUSTED_CHUNKS - huge->trusted;
    for (uint64_t i = address / HUGE_PAGE_BYTES; i * HUGE_PAGE_BYTES < address + length; i++) {
        if (huge->chunks[i] == CHUNK_UNUSED && small && huge->trusted < TRUSTED_CHUNKS) {
            huge->trusted++;
            make_huge(huge, i);
        } else if (huge->chunks[i] == CHUNK_UNUSED) {
            huge->chunks[i] = CHUNK_WATCHED;
            huge->watched++;
            huge->period = SHORTEST_PERIOD;
        }
    }
}

void huge_pages_complete(const HugePages *huge, uint64_t chunk_address)
{
    if (huge->chunks[chunk_address / HUGE_PAGE_BYTES] == CHUNK_HUGE)
        madvise(huge->base + chunk_address, HUGE_PAGE_BYTES, MADV_COLLAPSE);
}

static unsigned used_pages(const HugePages *huge, int page_map, uint64_t chunk)
{
    uint64_t entries[PAGES_PER_CHUNK];
    uintptr_t first = (uintptr_t)(huge->base + chunk * HUGE_PAGE_BYTES) / SMALL_PAGE_BYTES;
    if (pread(page_map, entries, sizeof entries, (off_t)(first * sizeof *entries)) !=
        sizeof entries)
        return 0;
    unsigned used = 0;
    for (size_t i = 0; i < PAGES_PER_CHUNK; i++)
        used += (entries[i] & PAGE_IS_EXCLUSIVE) != 0;
    return used;
}

/* Heaps are mostly filled upwards, and a page that is huge from its first touch needs no copying.
 * So as many chunks above a dense one become huge as already are below it. */
static void promote(HugePages *huge, int page_map, uint64_t dense)
{
    uint64_t ahead = 0;
    while (ahead < min_u64(dense, MAX_CHUNKS_AHEAD) &&
           huge->chunks[dense - ahead - 1] == CHUNK_HUGE)
        ahead++;
    for (uint64_t i = dense; i <= dense + ahead && i < huge->chunk_count; i++) {
        if (huge->chunks[i] == CHUNK_HUGE)
            break;
        make_huge(huge, i);
        if (used_pages(huge, page_map, i))
            huge_pages_complete(huge, i * HUGE_PAGE_BYTES);
    }
}

static void survey(HugePages *huge)
{
    int page_map = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
    if (page_map < 0)
        return;
    const uint8_t *end = huge->chunks + huge->chunk_count;
    for (const uint8_t *at = huge->chunks; (at = memchr(at, CHUNK_WATCHED, (size_t)(end - at)));
         at++)
        if (used_pages(huge, page_map, (uint64_t)(at - huge->chunks)) >= DENSE_PAGES)
            promote(huge, page_map, (uint64_t)(at - huge->chunks));
    close(page_map);
}

uint64_t huge_pages_due(const HugePages *huge)
{
    return huge->work < huge->period ? huge->period - huge->work : 1;
}

void huge_pages_tend(HugePages *huge, uint64_t instructions)
{
    huge->work += instructions;
    if (huge->work < huge->period)
        return;
    huge->work = 0;
    huge->period = min_u64(2 * huge->period, LONGEST_PERIOD);
    /* Looking at a chunk costs about as much as a fault, so surveys at most double that cost. */
    if (page_faults() - huge->faults < DENSE_PAGES + huge->watched)
        return;
    survey(huge);
    huge->period = SHORTEST_PERIOD;
    huge->faults = page_faults();
}
