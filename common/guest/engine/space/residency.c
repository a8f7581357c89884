#include "common/guest/engine/space/residency.h"

#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PRESENT_OR_SWAPPED (UINT64_C(3) << 62)
enum { PAGE_BYTES = 4096 };

static bool read_entries(int page_map, const void *first, uint64_t *entries, size_t count)
{
    off_t place = (off_t)((uintptr_t)first / PAGE_BYTES * sizeof *entries);
    return pread(page_map, entries, count * sizeof *entries, place) ==
           (ssize_t)(count * sizeof *entries);
}

/* Under an emulator the map can be of other addresses, or blank. */
static bool tells_the_truth(int page_map)
{
    uint64_t before = 0, after = 0;
    uint8_t *page =
        mmap(NULL, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED)
        return false;
    read_entries(page_map, page, &before, 1);
    *(volatile uint8_t *)page = 1;
    read_entries(page_map, page, &after, 1);
    munmap(page, PAGE_BYTES);
    return !(before & PRESENT_OR_SWAPPED) && after & PRESENT_OR_SWAPPED;
}

Residency residency_open(const Backing *backing)
{
    Residency residency = {backing->base, .page_map = -1, .batch = UINT64_MAX};
    if (sysconf(_SC_PAGESIZE) == PAGE_BYTES)
        residency.page_map = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
    if (residency.page_map >= 0 && !tells_the_truth(residency.page_map))
        residency_close(&residency);
    return residency;
}

void residency_close(Residency *residency)
{
    if (residency->page_map >= 0)
        close(residency->page_map);
    residency->page_map = -1;
}

bool residency_may_hold_data(Residency *residency, uint64_t address)
{
    uint64_t page = address / PAGE_BYTES, batch = page / RESIDENCY_BATCH;
    if (batch != residency->batch &&
        !read_entries(residency->page_map, residency->base + batch * RESIDENCY_BATCH * PAGE_BYTES,
                      residency->entries, RESIDENCY_BATCH))
        memset(residency->entries, UINT8_MAX, sizeof residency->entries);
    residency->batch = batch;
    return residency->entries[page % RESIDENCY_BATCH] & PRESENT_OR_SWAPPED;
}
