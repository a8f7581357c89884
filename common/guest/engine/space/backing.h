/* The host memory behind an address space: guest address A is host address base + A.
 *
 * A guarded backing reserves the whole range and its guards, and gives each host page the guest's
 * protection, so that translated code can leave its checks to the host's MMU. Other hosts, and one
 * that refuses so large a reservation, get a loose backing, which is enough for the interpreter: it
 * maps chunks as they are needed, in a part of the host's addresses that nothing else uses.
 *
 * Ranges lie inside the space. If the host refuses memory, the tool ends through fail(). */
#ifndef PHASEKIT_SPACE_BACKING_H
#define PHASEKIT_SPACE_BACKING_H

#include <stdbool.h>
#include <stdint.h>

#include "common/guest/engine/space/huge_pages.h"

/* The unit in which a loose backing grows. */
#define BACKING_CHUNK_BYTES HUGE_PAGE_BYTES

typedef struct {
    uint8_t *base;
    bool guarded;
    HugePages *huge_pages; /* NULL if all pages stay small */
    uint8_t *chunk_mapped; /* for a loose one */
} Backing;

Backing backing_create(bool huge_pages);
void backing_destroy(Backing *backing);

/* Lets the host do to a range what SPACE_ bits allow. A loose backing may allow more. */
void backing_allow(const Backing *backing, uint64_t address, uint64_t length, unsigned bits);
/* Turns whole guest pages to zeros, and gives their memory back. */
void backing_zero(const Backing *backing, uint64_t address, uint64_t length);

#endif
