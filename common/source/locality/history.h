/* Keeps the order in which lines and pages were last touched (see recency.h), in memory that
 * follows the capacity and not the length of the run. */
#ifndef PHASEKIT_LOCALITY_HISTORY_H
#define PHASEKIT_LOCALITY_HISTORY_H

#include "common/source/locality/touches.h"

typedef struct History History;

/* `capacity` is the size in bytes of the largest cache that the order must fill. */
History *history_new(uint64_t capacity);
void history_free(History *history);

/* Replaces all that it knows by an order that history_order() gave, and takes the arrays. */
void history_resume(History *history, Recency order);
void history_add(History *history, const uint64_t *touches, size_t count);
/* The order now. It is the history's, and valid until the next call of any kind. */
const Recency *history_order(History *history);

#endif
