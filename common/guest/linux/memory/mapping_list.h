/* The sorted list of a process's mappings. Nothing here changes the guest's memory. Ranges are
 * whole pages inside the address space. */
#ifndef PHASEKIT_LINUX_MAPPING_LIST_H
#define PHASEKIT_LINUX_MAPPING_LIST_H

#include "common/guest/linux/files/file.h"

#define LOWEST_MAPPING UINT64_C(0x10000)
#define STACK_END (SPACE_BYTES - (UINT64_C(1) << 21))
/* Of the first thread, whatever limit the guest is told. Only the pages touched cost memory. */
#define SMALLEST_STACK_BYTES (UINT64_C(1) << 30)
#define LARGEST_STACK_BYTES GUEST_RAM_BYTES

struct Mapping {
    uint64_t start, end;
    File *file; /* NULL for anonymous memory */
    uint64_t offset;
    unsigned protection; /* as the guest asked; pages of a file may have less */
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

/* The part of a mapping that lies in a range which overlaps it. */
Mapping mapping_clip(const Mapping *mapping, uint64_t start, uint64_t end);
/* The mapping that holds an address, or NULL. It moves when the list changes. */
const Mapping *mappings_find(const Process *process, uint64_t address);
/* Whether any range, whatever its bounds, could be mapped without replacing something. */
bool mappings_range_free(const Process *process, uint64_t start, uint64_t length);
/* The hint if that range is free, else the highest free range below the stack, else 0. */
uint64_t mappings_place(const Process *process, uint64_t hint, uint64_t length);

/* What is mapped and accessible, the first stack aside. It stands for the resident size, which only
 * the host knows. */
uint64_t mappings_usable_bytes(const Process *process);
uint64_t mappings_peak_bytes(const Process *process);

/* The index of the first mapping that ends after `address`. */
size_t mappings_first_after(const Mappings *mappings, uint64_t address);
/* Cuts a mapping that straddles `address`, and returns the index of the first from there up. */
size_t mappings_split_at(Mappings *mappings, uint64_t address);
/* The range must be free. The list takes its own reference to the file. */
void mappings_enlist(Mappings *mappings, Mapping mapping);
void mappings_unlist(Mappings *mappings, uint64_t start, uint64_t end);
void mappings_free(Process *process);

#endif
