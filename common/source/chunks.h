/* A driver's chunks, held in memory. A zeroed ChunkList is empty; free its `bytes`. */
#ifndef PHASEKIT_SOURCE_CHUNKS_H
#define PHASEKIT_SOURCE_CHUNKS_H

#include "common/source/driver.h"

typedef struct {
    Buffer bytes; /* each chunk after its size */
    Cursor unread;
} ChunkList;

void chunk_list_add(ChunkList *list, const void *bytes, size_t size);
ChunkWriter chunk_list_writer(ChunkList *list);
/* From the first chunk, until the list next changes. `origin` names it in messages. */
ChunkReader chunk_list_reader(ChunkList *list, const char *origin);

#endif
