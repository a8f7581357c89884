/* An executable's prelude: touches each line of an order as it was last touched.
 *
 * Its table passes through the caches that it warms, so it must be small. Lines of nearly the same
 * age are therefore taken by kind and address, which needs two bytes for each, or none in a run. */
#ifndef PHASEKIT_EXPORT_WARMING_H
#define PHASEKIT_EXPORT_WARMING_H

#include "common/guest/export/image.h"
#include "common/source/recency.h"

/* Adds the order's pages to the image, and drops the lines that no program can map. */
void warming_map(Image *image, RecencyList *order);
/* Once the arena holds the stubs, and the image all else: appends a prelude that goes on to the
 * first stub, and returns how many instructions it executes. */
uint64_t warming_write(const ExportTarget *target, Image *image, const RecencyList *order,
                       Arena *arena);

#endif
