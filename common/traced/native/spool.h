/* Chunks that wait in a scratch file until it is known whether they are wanted. A full disk fails
 * the tool. */
#ifndef PHASEKIT_NATIVE_SPOOL_H
#define PHASEKIT_NATIVE_SPOOL_H

#include "common/source/driver.h"

typedef struct Spool Spool;

Spool *spool_new(void);
/* Takes a Spool, or the context of its reader. */
void spool_free(void *context);

/* Whatever is added in one call stays within one chunk. */
void spool_add(Spool *spool, const void *bytes, size_t size);
/* From the first chunk. Nothing may be added afterwards. */
ChunkReader spool_reader(Spool *spool);

#endif
