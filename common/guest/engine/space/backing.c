#include "common/guest/engine/space/backing.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

#include "common/base/alloc.h"
#include "common/guest/engine/space/space.h"

#define GUARDED_BYTES (SPACE_BYTES + 2 * SPACE_GUARD_BYTES)
#define CHUNK_COUNT (SPACE_BYTES / BACKING_CHUNK_BYTES)
/* Linux puts programs and mappings above these addresses, and sanitizers their tables below. */
#define LOOSE_START (UINT64_C(0x28) << 40)
#define LOOSE_END (UINT64_C(0x54) << 40)

enum { ANONYMOUS = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE };

/* Aligned so that guest and host agree on huge pages. NULL if there is to be none. */
static uint8_t *reserve_guarded(void)
{
#ifdef __x86_64__
    static atomic_flag warned = ATOMIC_FLAG_INIT;
    uint8_t *start = mmap(NULL, GUARDED_BYTES + BACKING_CHUNK_BYTES, PROT_NONE, ANONYMOUS, -1, 0);
    if (start != MAP_FAILED) {
        size_t before = -(uintptr_t)start % BACKING_CHUNK_BYTES;
        if (before)
            munmap(start, before);
        munmap(start + before + GUARDED_BYTES, BACKING_CHUNK_BYTES - before);
        return start + before + SPACE_GUARD_BYTES;
    }
    if (!atomic_flag_test_and_set(&warned))
        inform("the host refuses 272 GiB of addresses, so the slow interpreter is used; "
               "lift any limit on virtual memory (ulimit -v)");
#endif
    return NULL;
}

/* Never replaces a mapping: the address is only a hint. */
static bool map_exactly(uint8_t *wanted, size_t bytes)
{
    void *got = mmap(wanted, bytes, PROT_READ | PROT_WRITE, ANONYMOUS, -1, 0);
    if (got != wanted && got != MAP_FAILED) {
        munmap(got, bytes);
        errno = EEXIST;
    }
    return got == wanted;
}

/* A range belongs to whoever holds its first chunk. */
static uint8_t *claim_loose(void)
{
    for (uintptr_t start = LOOSE_START; start < LOOSE_END; start += SPACE_BYTES) {
        uint8_t *base = (uint8_t *)start; // NOLINT(performance-no-int-to-ptr)
        if (map_exactly(base, BACKING_CHUNK_BYTES))
            return base;
    }
    fail(NULL,
         "no room for another guest; run fewer jobs at once, on a host with 47-bit addresses");
}

Backing backing_create(bool huge_pages)
{
    Backing backing = {.base = reserve_guarded()};
    backing.guarded = backing.base != NULL;
    if (backing.guarded) {
        /* A kernel without huge pages refuses the advice. */
        if (madvise(backing.base, SPACE_BYTES, MADV_NOHUGEPAGE) == 0 && huge_pages)
            backing.huge_pages = huge_pages_new(backing.base, SPACE_BYTES);
    } else {
        backing.base = claim_loose();
        backing.chunk_mapped = xcalloc(CHUNK_COUNT, 1);
        backing.chunk_mapped[0] = true;
    }
    return backing;
}

void backing_destroy(Backing *backing)
{
    if (backing->guarded)
        munmap(backing->base - SPACE_GUARD_BYTES, GUARDED_BYTES);
    for (uint64_t chunk = CHUNK_COUNT; !backing->guarded && chunk-- > 0;)
        if (backing->chunk_mapped[chunk])
            munmap(backing->base + chunk * BACKING_CHUNK_BYTES, BACKING_CHUNK_BYTES);
    free(backing->chunk_mapped);
    if (backing->huge_pages)
        huge_pages_free(backing->huge_pages);
}

static bool protect_pages(const Backing *backing, uint64_t address, uint64_t length, unsigned bits)
{
    int protection = (bits & SPACE_READ ? PROT_READ : 0) | (bits & SPACE_WRITE ? PROT_WRITE : 0);
    uint64_t offset = address % SPACE_PAGE_BYTES;
    return mprotect(backing->base + address - offset, length + offset, protection) == 0;
}

static bool map_chunks(const Backing *backing, uint64_t address, uint64_t length)
{
    for (uint64_t chunk = address / BACKING_CHUNK_BYTES;
         chunk * BACKING_CHUNK_BYTES < address + length; chunk++) {
        if (!backing->chunk_mapped[chunk] &&
            !map_exactly(backing->base + chunk * BACKING_CHUNK_BYTES, BACKING_CHUNK_BYTES))
            return false;
        backing->chunk_mapped[chunk] = true;
    }
    return true;
}

void backing_allow(const Backing *backing, uint64_t address, uint64_t length, unsigned bits)
{
    if (backing->guarded ? !protect_pages(backing, address, length, bits)
                         : bits & SPACE_READ && !map_chunks(backing, address, length))
        fail(NULL,
             "the host refuses to map the guest's memory: %s; lift any limit on memory, or raise "
             "vm.max_map_count if the guest makes tens of thousands of mappings",
             strerror(errno));
}

/* The host's pages may be larger than the guest's, so only a whole chunk is given back. It is
 * mapped anew, as an emulated host may ignore advice. */
static void zero_within_chunk(uint8_t *start, size_t bytes)
{
    if (bytes < BACKING_CHUNK_BYTES)
        memset(start, 0, bytes);
    else if (mmap(start, bytes, PROT_READ | PROT_WRITE, ANONYMOUS | MAP_FIXED, -1, 0) != start)
        fail_errno(NULL, "cannot release the guest's memory");
}

void backing_zero(const Backing *backing, uint64_t address, uint64_t length)
{
    if (backing->guarded) {
        if (madvise(backing->base + address, length, MADV_DONTNEED) != 0)
            fail_errno(NULL, "cannot release the guest's memory");
        return;
    }
    for (uint64_t end = address + length, next; address < end; address = next) {
        next = (address | (BACKING_CHUNK_BYTES - 1)) + 1;
        if (backing->chunk_mapped[address / BACKING_CHUNK_BYTES])
            zero_within_chunk(backing->base + address, (next < end ? next : end) - address);
    }
}
