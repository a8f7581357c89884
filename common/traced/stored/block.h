/* A trace is a sequence of steps. Each step runs one static block of instruction records, and adds
 * what differs from run to run: the addresses, and where control went. Work that needs no records,
 * such as counting and skipping, costs one operation a step. */
#ifndef PHASEKIT_TRACE_BLOCK_H
#define PHASEKIT_TRACE_BLOCK_H

#include "common/source/insn.h"

enum {
    TRACE_MAX_INSTRUCTIONS = 255, /* in a block */
    TRACE_MAX_RECORDS = 1024,
    TRACE_MAX_ACCESSES = 512,
    /* A block without instructions continues the one-instruction step before it. That is how one
     * instruction comes to access much memory. */
    TRACE_MAX_CONTINUATIONS = 1 << 16, /* steps in a row */
    TRACE_MAX_CONTINUATION_RECORDS = 2,
};

typedef struct {
    uint16_t record, slot;
    uint8_t size;
    bool writes;
} TraceAccess;

typedef struct {
    uint32_t number; /* small, and unique within its stream */
    uint16_t part;   /* 0, or which of that block's instructions this slice of it holds */
    uint16_t instructions, record_count, access_count, line_count;
    uint64_t leader; /* the pc at which the whole block is entered */
    uint64_t *lines; /* an address in each cache line in which an instruction begins */
    TraceAccess *accesses;
    Insn records[]; /* a memory record's `address` is an index into the step's addresses */
} TraceBlock;

typedef struct {
    const TraceBlock *block;
    const uint64_t *addresses;
    uint64_t next_pc; /* both 0 unless the block ends in a control transfer */
    bool taken;
} Step;

/* A block and the continuations after it are never parted. The producer owns the steps. */
typedef struct {
    const Step *steps;
    size_t count;
} StepBatch;

typedef struct StepStream StepStream;
struct StepStream {
    /* Valid until the next call; no steps at the end. Bad input fails the tool. */
    StepBatch (*next)(StepStream *stream);
    void (*close)(StepStream *stream);
};

/* Instructions [from, to) of a whole block, for the same addresses. Release with free(). */
TraceBlock *trace_block_slice(const TraceBlock *block, unsigned from, unsigned to);

static inline bool trace_block_ends_in_control(const TraceBlock *block)
{
    return insn_is_control(&block->records[block->record_count - 1]);
}

/* A stream's blocks, by number. A zeroed list is empty, and owns its blocks. */
typedef struct {
    TraceBlock **items;
    size_t count, capacity;
} TraceBlocks;

const TraceBlock *trace_blocks_add(TraceBlocks *blocks, const Insn *records, size_t count);
void trace_blocks_free(TraceBlocks *blocks);

#endif
