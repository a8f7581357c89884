/* The list of a process's mappings. Protections are the address space's to remember.
 *
 * A mapped file is copied in when it is mapped. For a shared mapping, the pages that changed are
 * written back when they are read through a descriptor, synced or unmapped, and at exit.
 * Ranges are whole pages inside the address space. */
#ifndef PHASEKIT_LINUX_MAPPINGS_H
#define PHASEKIT_LINUX_MAPPINGS_H

#include "common/guest/linux/file.h"

#define LOWEST_MAPPING UINT64_C(0x10000)
#define STACK_END (SPACE_BYTES - (UINT64_C(1) << 21))
/* Far more than the limit that the guest is told, since nobody can run `ulimit -s` for it. */
#define STACK_BYTES (UINT64_C(1) << 30)

struct Mapping {
    uint64_t start, end;
    File *file; /* NULL for anonymous memory */
    uint64_t offset;
    bool shared;
    bool may_be_dirty; /* a shared mapping of a file that has been writable */
};

static inline uint64_t page_floor(uint64_t address)
{
    return address & -(uint64_t)SPACE_PAGE_BYTES;
}

static inline uint64_t page_ceiling(uint64_t address)
{
    return page_floor(address + SPACE_PAGE_BYTES - 1);
}

/* The mapping that holds an address, or NULL. It moves when the list changes. */
const Mapping *mappings_find(const Process *process, uint64_t address);
/* Whether any range, whatever its bounds, could be mapped without replacing something. */
bool mappings_range_free(const Process *process, uint64_t start, uint64_t length);
/* The hint if that range is free, else the highest free range below the stack, else 0. */
uint64_t mappings_place(const Process *process, uint64_t hint, uint64_t length);

/* Replaces whatever was there. The list takes its own reference to the file. */
void mappings_add(Process *process, Mapping mapping, unsigned protection);
void mappings_remove(Process *process, uint64_t start, uint64_t end);
/* The whole range must be mapped. */
int mappings_protect(Process *process, uint64_t start, uint64_t end, unsigned protection);
/* Gives private pages their first contents again. */
void mappings_discard(Process *process, uint64_t start, uint64_t end);
/* Moves part of one mapping to a free range. */
void mappings_move(Process *process, uint64_t start, uint64_t end, uint64_t target);
void mappings_free(Process *process);

/* Writes back the shared mappings in a range of addresses. */
void mappings_sync(Process *process, uint64_t start, uint64_t end);
/* These keep shared mappings in step with a read and with a write of their file. */
void mappings_store_shared(const File *file, uint64_t offset, uint64_t size);
void mappings_update_shared(const File *file, uint64_t offset, const void *bytes, uint64_t size);
/* Whether a listed shared mapping of a file overlaps another, and either has been writable. */
bool mappings_aliased(const Process *process, const Mapping *mapping);
/* Copies the file's contents into part of a mapping. What lies past its end stays zero. */
void mapping_load(Process *process, const Mapping *mapping, uint64_t start, uint64_t end);

#endif
