/* A guest's address space: a host range that no guest address can leave.
 *
 * All of its memory is private and starts as zeros; the kernel copies file contents in. It knows
 * each page's protection, and leaves the choice of addresses to the kernel. A space is used by one
 * thread at a time, and many may exist at once. If the host refuses memory, the tool ends through
 * fail(). */
#ifndef PHASEKIT_SPACE_SPACE_H
#define PHASEKIT_SPACE_SPACE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/guest/engine/space/backing.h"

enum { SPACE_PAGE_SHIFT = 12, SPACE_PAGE_BYTES = 1 << SPACE_PAGE_SHIFT };
#define SPACE_BYTES (UINT64_C(1) << 38)
/* Inaccessible host bytes on either side, so that translated code need not check every address. */
#define SPACE_GUARD_BYTES (UINT64_C(1) << 33)

/* The first three equal Linux's PROT_ bits. Writable and executable pages are also readable. */
enum { SPACE_READ = 1, SPACE_WRITE = 2, SPACE_EXECUTE = 4, SPACE_MAPPED = 8 };

typedef struct {
    uint64_t start, end;
} SpaceRange;

/* The fields are for the engine, and for fast paths that have checked their addresses. */
typedef struct {
    uint8_t *base;           /* the host address of guest address 0 */
    uint8_t *pages;          /* the SPACE_ bits of each page */
    SpaceRange changed_code; /* covers executable pages altered since the engine last looked */
    Backing backing;
} AddressSpace;

/* Huge pages speed up a long run, but slow down a short one that touches scattered pages. */
AddressSpace *space_create(bool huge_pages);
void space_destroy(AddressSpace *space);
/* Call after each run, so that memory which has become dense gets its huge pages. */
void space_note_work(AddressSpace *space, uint64_t instructions);

/* These take whole pages. They return false, and change nothing, if the range is misaligned or
 * leaves the space. Mapping replaces what was there with zeros, and refuses page 0. Protecting
 * and moving refuse a range with unmapped pages. Discarding zeroes the pages that are mapped. */
bool space_map(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection);
bool space_unmap(AddressSpace *space, uint64_t address, uint64_t length);
bool space_protect(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection);
bool space_discard(AddressSpace *space, uint64_t address, uint64_t length);
/* As space_map(), but what was there stays. */
bool space_map_over(AddressSpace *space, uint64_t address, uint64_t length, unsigned protection);
/* Moves contents and protections to a range that does not overlap, and unmaps the old one. */
bool space_move(AddressSpace *space, uint64_t from, uint64_t to, uint64_t length);

/* The SPACE_ bits of the page that holds any address; 0 if it is unmapped. */
static inline unsigned space_protection(const AddressSpace *space, uint64_t address)
{
    return address < SPACE_BYTES ? space->pages[address >> SPACE_PAGE_SHIFT] : 0;
}

/* How many leading bytes of any range lie in pages that have all the bits of `access`. */
uint64_t space_accessible(const AddressSpace *space, uint64_t address, uint64_t length,
                          unsigned access);

/* The host address of a range, or NULL unless the guest may read (SPACE_READ) or write
 * (SPACE_WRITE) all of it. An empty range is always accessible. */
void *space_pointer(const AddressSpace *space, uint64_t address, uint64_t length, unsigned access);

/* Copy as the guest would: all the bytes, or none and false. */
bool space_read(const AddressSpace *space, uint64_t address, void *bytes, uint64_t length);
bool space_write(AddressSpace *space, uint64_t address, const void *bytes, uint64_t length);

/* The same whatever the protection, for loaders and checkpoints: pages need only be mapped.
 * Overriding a protection costs host system calls, so fill many pages at a time. */
bool space_peek(const AddressSpace *space, uint64_t address, void *bytes, uint64_t length);
bool space_poke(AddressSpace *space, uint64_t address, const void *bytes, uint64_t length);

#endif
