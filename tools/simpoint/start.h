/* The centres from which a run starts. The caller frees them. */
#ifndef PHASEKIT_SIMPOINT_START_H
#define PHASEKIT_SIMPOINT_START_H

#include "tools/simpoint/dataset.h"
#include "tools/simpoint/settings.h"

/* From -loadInitCtrs or -loadInitLabels. A file that does not fit the vectors fails the tool. */
Matrix start_load(const LoadPaths *load, const Dataset *whole);
/* As SimPoint draws them: evenly and with replacement, so some may be equal. k-means++ would give
 * each outlier a centre. That keeps the BIC rising with k, and so doubles the points chosen. */
Matrix start_draw(const Dataset *whole, uint32_t k, bool furthest_first, int64_t seed);
/* Whether the vectors are only a few, each repeated exactly and often. SimPoint's draws favour rows
 * at multiples of a power of two, and there would miss a whole phase that recurs in step. */
bool start_needs_furthest_first(const Dataset *whole);

#endif
