/* Walks a stream of steps by exact numbers of instructions. A block that straddles a limit comes
 * out as two slices, so no user of a walker has to split one. */
#ifndef PHASEKIT_TRACE_WALKER_H
#define PHASEKIT_TRACE_WALKER_H

#include "common/source/source.h"
#include "common/traced/stored/block.h"

typedef struct Walker Walker;

typedef struct {
    const Step *steps;
    size_t count;
    uint64_t instructions;
} Walk;

/* Takes over the stream, passes over `skip` instructions, and then yields at most `limit`; a limit
 * of 0 means none. */
Walker *walker_new(StepStream *stream, uint64_t skip, uint64_t limit);
void walker_close(Walker *walker);

/* At least one and at most `limit` instructions, valid until the next call; none at the end. */
Walk walker_next(Walker *walker, uint64_t limit);
/* Returns how many it passed over: fewer only at the end. */
uint64_t walker_skip(Walker *walker, uint64_t instructions);

/* The walk as instruction records. The source takes over the walker. */
Source *trace_source(Walker *walker);

#endif
