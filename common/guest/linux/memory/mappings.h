/* Changes to a process's mappings, in the list and in the guest's memory together.
 * Ranges are whole pages inside the address space. */
#ifndef PHASEKIT_LINUX_MAPPINGS_H
#define PHASEKIT_LINUX_MAPPINGS_H

#include "common/guest/linux/memory/mapping_list.h"

/* Replaces whatever was there. */
void mappings_add(Process *process, Mapping mapping, unsigned protection);
void mappings_remove(Process *process, uint64_t start, uint64_t end);
/* The whole range must be mapped. */
int mappings_protect(Process *process, uint64_t start, uint64_t end, unsigned protection);
/* Gives private pages their first contents again. With `shared`, writable shared ones become zeros
 * instead. */
void mappings_discard(Process *process, uint64_t start, uint64_t end, bool shared);
/* Moves part of one mapping to a free range. */
void mappings_move(Process *process, uint64_t start, uint64_t end, uint64_t target);
/* Writes back the shared mappings in a range of addresses. */
void mappings_sync(Process *process, uint64_t start, uint64_t end);

#endif
