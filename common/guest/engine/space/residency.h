/* Tells the pages that were never touched, without touching them. Nothing fails: where the host
 * does not say, every page may hold data. */
#ifndef PHASEKIT_SPACE_RESIDENCY_H
#define PHASEKIT_SPACE_RESIDENCY_H

#include "common/guest/engine/space/backing.h"

enum { RESIDENCY_BATCH = 512 };

typedef struct {
    const uint8_t *base;
    int page_map; /* or -1 */
    uint64_t batch;
    uint64_t entries[RESIDENCY_BATCH];
} Residency;

/* The guest must not run until it is closed. */
Residency residency_open(const Backing *backing);
void residency_close(Residency *residency);
/* Cheapest by rising address. If it is false, the page at that guest address is all zeros. */
bool residency_may_hold_data(Residency *residency, uint64_t address);

#endif
