/* How to read a checkpoint or a recording, wherever it is kept. It lets the wings use what streams
 * hold without knowing streams. Any thread may call these, and damage fails the tool. */
#ifndef PHASEKIT_SOURCE_STORAGE_H
#define PHASEKIT_SOURCE_STORAGE_H

#include "common/source/driver.h"

typedef struct {
    /* The driver's chunks, from the first. Release the reader with `close`. */
    ChunkReader (*open)(const void *stored);
    void (*close)(ChunkReader reader);
    /* Reads at least the newest `lines`, if there are so many. False if there is no order;
     * otherwise the caller releases it with recency_free(). */
    bool (*recency)(const void *stored, uint64_t lines, Recency *recency);
} Storage;

#endif
