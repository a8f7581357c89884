#include "common/guest/engine/space/space.h"

#include <string.h>
#include <sys/mman.h>

#include "common/base/alloc.h"
#include "common/guest/engine/space/reserve.h"

#define PAGE_COUNT (SPACE_BYTES >> SPACE_PAGE_SHIFT)
#define PAGE_MASK ((uint64_t)SPACE_PAGE_BYTES - 1)

enum { READ_WRITE = SPACE_MAPPED | SPACE_READ | SPACE_WRITE };

AddressSpace *space_create(bool huge_pages)
{
    AddressSpace *space = xcalloc(1, sizeof *space);
    space->backing = backing_create(huge_pages);
    space->base = space->backing.base;
    space->pages = reserve_pages(PAGE_COUNT, PROT_READ | PROT_WRITE, "a guest's page table");
    return space;
}

void space_destroy(AddressSpace *space)
{
    if (!space)
        return;
    backing_destroy(&space->backing);
    munmap(space->pages, PAGE_COUNT);
    free(space);
}

void space_note_work(AddressSpace *space, uint64_t instructions)
{
    if (space->backing.huge_pages)
        huge_pages_tend(space->backing.huge_pages, instructions);
}

static bool whole_pages(uint64_t address, uint64_t length)
{
    return ((address | length) & PAGE_MASK) == 0 && address <= SPACE_BYTES &&
           length <= SPACE_BYTES - address;
}

static bool all_have(const AddressSpace *space, uint64_t address, uint64_t length, unsigned bits)
{
    return space_accessible(space, address, length, bits) == length;
}

/* How many leading bytes of a range inside the space have the same protection. */
static uint64_t uniform_length(const AddressSpace *space, uint64_t address, uint64_t length)
{
    unsigned bits = space_protection(space, address);
    uint64_t end = (address | PAGE_MASK) + 1;
    /* Stacks and arenas are mapped by the gigabyte, so first skip many pages at a time. */
    enum { STRIDE = 256 };
    while (end + (uint64_t)STRIDE * SPACE_PAGE_BYTES <= address + length) {
        const uint8_t *next = space->pages + (end >> SPACE_PAGE_SHIFT);
        if (memcmp(next - 1, next, STRIDE) != 0)
            break;
        end += (uint64_t)STRIDE * SPACE_PAGE_BYTES;
    }
    while (end < address + length && space_protection(space, end) == bits)
        end += SPACE_PAGE_BYTES;
    return end < address + length ? end - address : length;
}

/* Tells the engine, if these bytes, whose pages all have the same protection, may hold code. */
static void note_change(AddressSpace *space, uint64_t address, uint64_t length)
{
    SpaceRange *changed = &space->changed_code;
    if (!(space_protection(space, address) & SPACE_EXECUTE))
        return;
    if (changed->end == 0 || address < changed->start)
        changed->start = address;
    if (address + length > changed->end)
        changed->end = address + length;
}

static void set_protection(AddressSpace *space, uint64_t address, uint64_t length, unsigned bits)
{
    for (uint64_t end = address + length, run; address < end; address += run) {
        run = uniform_length(space, address, end - address);
        if (space_protection(space, address) == bits)
            continue;
        note_change(space, address, run);
        backing_allow(&space->backing, address, run, bits);
        if (space->backing.huge_pages && (bits & SPACE_WRITE))
            huge_pages_watch(space->backing.huge_pages, address, run);
        memset(space->pages + (address >> SPACE_PAGE_SHIFT), (int)bits, run >> SPACE_PAGE_SHIFT);
    }
}

static unsigned page_bits(unsigned protection)
{
    protection &= SPACE_READ | SPACE_WRITE | SPACE_EXECUTE;
    return SPACE_MAPPED | protection | (protection ? SPACE_READ : 0);
}

/* A heap that grows in small steps is touched before it covers a huge page, and so never gets one
 * from a fault. This asks for one when a mapping completes it. */
static void complete_huge_page(const AddressSpace *space, uint64_t start, uint64_t end)
{
    uint64_t page = start & ~(BACKING_CHUNK_BYTES - 1);
    bool partly_old = page < start || page + BACKING_CHUNK_BYTES > end;
    if (space->backing.huge_pages && partly_old &&
        all_have(space, page, BACKING_CHUNK_BYTES, READ_WRITE))
        huge_pages_complete(space->backing.huge_pages, page);
}

bool space_discard(AddressSpace *space, uint64_t address, uint64_t length)
{
    if (!whole_pages(address, length))
        return false;
    for (uint64_t end = address + length, run; address < end; address += run) {
        run = uniform_length(space, address, end - address);
        note_change(space, address, run);
        if (space_protection(space, address))
            backing_zero(&space->backing, address, run);
    }
    return true;
}

bool space_map(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection)
{
    if (address == 0 || !whole_pages(address, length))
        return false;
    bool fresh = !space_protection(space, address);
    space_discard(space, address, length);
    set_protection(space, address, length, page_bits(protection));
    if (fresh && length)
        complete_huge_page(space, address, address + length);
    return true;
}

bool space_map_over(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection)
{
    if (address == 0 || !whole_pages(address, length))
        return false;
    set_protection(space, address, length, page_bits(protection));
    return true;
}

bool space_unmap(AddressSpace *space, uint64_t address, uint64_t length)
{
    if (!space_discard(space, address, length))
        return false;
    set_protection(space, address, length, 0);
    return true;
}

bool space_protect(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection)
{
    if (!whole_pages(address, length) || !all_have(space, address, length, SPACE_MAPPED))
        return false;
    set_protection(space, address, length, page_bits(protection));
    return true;
}

/* Leaves out pages of zeros, which the guest may never have touched. */
static void copy_used_pages(uint8_t *to, const uint8_t *from, uint64_t length)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    for (uint64_t at = 0; at < length; at += SPACE_PAGE_BYTES)
        if (memcmp(from + at, zeros, SPACE_PAGE_BYTES) != 0)
            memcpy(to + at, from + at, SPACE_PAGE_BYTES);
}

/* This copies, because mremap() would leave a hole in the reserved range for another thread's
 * allocation to fall into. Each chunk is released in turn, so memory use does not double. */
bool space_move(AddressSpace *space, uint64_t from, uint64_t to, uint64_t length)
{
    const uint64_t chunk = 16 * BACKING_CHUNK_BYTES;
    if (!whole_pages(from, length) || !whole_pages(to, length) ||
        (from < to + length && to < from + length) ||
        !all_have(space, from, length, SPACE_MAPPED) || !space_map(space, to, length, READ_WRITE))
        return false;
    for (uint64_t done = 0, run; done < length; done += run) {
        run = uniform_length(space, from + done, length - done < chunk ? length - done : chunk);
        unsigned bits = space_protection(space, from + done);
        set_protection(space, from + done, run, bits | SPACE_READ);
        copy_used_pages(space->base + to + done, space->base + from + done, run);
        set_protection(space, to + done, run, bits);
        space_unmap(space, from + done, run);
        space_note_work(space, run / sizeof(uint64_t));
    }
    return true;
}

uint64_t space_accessible(const AddressSpace *space, uint64_t address, uint64_t length,
                          unsigned access)
{
    uint64_t reached = 0;
    access |= SPACE_MAPPED;
    while (reached < length && (space_protection(space, address + reached) & access) == access)
        reached = ((address + reached) | PAGE_MASK) + 1 - address;
    return reached < length ? reached : length;
}

void *space_pointer(const AddressSpace *space, uint64_t address, uint64_t length, unsigned access)
{
    if (length == 0)
        return space->base;
    return all_have(space, address, length, access) ? space->base + address : NULL;
}

bool space_read(const AddressSpace *space, uint64_t address, void *bytes, uint64_t length)
{
    const void *source = space_pointer(space, address, length, SPACE_READ);
    if (source && length)
        memcpy(bytes, source, length);
    return source;
}

bool space_write(AddressSpace *space, uint64_t address, const void *bytes, uint64_t length)
{
    void *target = space_pointer(space, address, length, SPACE_WRITE);
    if (target && length)
        memcpy(target, bytes, length);
    return target;
}

/* Copies to or from the guest bytes at `address`, whose pages all have the same protection. */
static void copy_regardless(const AddressSpace *space, uint64_t address, unsigned access, void *to,
                            const void *from, uint64_t length)
{
    unsigned bits = space_protection(space, address);
    if (!(bits & access))
        backing_allow(&space->backing, address, length, READ_WRITE);
    memcpy(to, from, length);
    if (!(bits & access))
        backing_allow(&space->backing, address, length, bits);
}

bool space_peek(const AddressSpace *space, uint64_t address, void *bytes, uint64_t length)
{
    if (!all_have(space, address, length, SPACE_MAPPED))
        return false;
    for (uint64_t done = 0, run; done < length; done += run) {
        uint64_t at = address + done;
        run = uniform_length(space, at, length - done);
        copy_regardless(space, at, SPACE_READ, (uint8_t *)bytes + done, space->base + at, run);
    }
    return true;
}

bool space_poke(AddressSpace *space, uint64_t address, const void *bytes, uint64_t length)
{
    if (!all_have(space, address, length, SPACE_MAPPED))
        return false;
    for (uint64_t done = 0, run; done < length; done += run) {
        uint64_t at = address + done;
        run = uniform_length(space, at, length - done);
        note_change(space, at, run);
        copy_regardless(space, at, SPACE_WRITE, space->base + at, (const uint8_t *)bytes + done,
                        run);
    }
    space_note_work(space, length / sizeof(uint64_t));
    return true;
}
