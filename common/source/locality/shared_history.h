/* The order in which several cores last touched their lines. To repeat these touches gives caches
 * of any geometry, private or shared, their contents, and gives every line its state of coherence.
 * Memory follows the capacity, not the length of the run. Malformed chunks fail the tool. */
#ifndef PHASEKIT_LOCALITY_SHARED_HISTORY_H
#define PHASEKIT_LOCALITY_SHARED_HISTORY_H

#include "common/source/driver.h"

typedef struct SharedHistory SharedHistory;

/* `capacity` is the size in bytes of the caches that the order must fill. */
SharedHistory *shared_history_new(uint64_t capacity);
void shared_history_free(SharedHistory *history);

void shared_history_add(SharedHistory *history, unsigned core, const uint64_t *touches,
                        size_t count);
/* The order now, the newest touches first. */
void shared_history_write(SharedHistory *history, ChunkWriter out);
/* Reads only the touches of the newest `lines`. No chunks at all are an empty, incomplete order. */
SharedOrder shared_order_read(ChunkReader chunks, unsigned cores, uint64_t lines);

#endif
