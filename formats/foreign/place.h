/* A place in a text file, for a message that comes after the line has been read. */
#ifndef PHASEKIT_FOREIGN_PLACE_H
#define PHASEKIT_FOREIGN_PLACE_H

#include <inttypes.h>

#include "common/base/alloc.h"

/* "file:line", which the caller frees. */
static inline char *place_in(const char *file, uint64_t line)
{
    return xasprintf("%s:%" PRIu64, file, line);
}

#endif
