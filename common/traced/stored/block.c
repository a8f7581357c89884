#include "common/traced/stored/block.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/source/recency.h"

static bool enters_line(const Insn *records, size_t at)
{
    return at == 0 || (records[at].pc ^ records[at - 1].pc) >= RECENCY_LINE_BYTES;
}

/* Copies one or more records, of which only the last may transfer control. */
static TraceBlock *trace_block_new(uint32_t number, const Insn *records, size_t count)
{
    size_t lines = 0, accesses = 0;
    for (size_t i = 0; i < count; i++) {
        lines += enters_line(records, i);
        accesses += insn_is_memory(&records[i]);
    }
    TraceBlock *block = xmalloc(sizeof *block + count * sizeof(Insn) + lines * sizeof(uint64_t) +
                                accesses * sizeof(TraceAccess));
    *block = (TraceBlock){.number = number, .record_count = count, .leader = records[0].pc};
    block->lines = (uint64_t *)(block->records + count);
    block->accesses = (TraceAccess *)(block->lines + lines);
    memcpy(block->records, records, count * sizeof *records);
    for (size_t i = 0; i < count; i++) {
        const Insn *record = &records[i];
        block->instructions += !(record->flags & INSN_CONTINUES);
        if (enters_line(records, i))
            block->lines[block->line_count++] = record->pc;
        if (insn_is_memory(record))
            block->accesses[block->access_count++] =
                (TraceAccess){i, record->address, record->access_size, insn_writes_memory(record)};
    }
    return block;
}

static size_t first_record_of(const TraceBlock *block, unsigned instruction)
{
    size_t at = 0;
    while (at < block->record_count &&
           ((block->records[at].flags & INSN_CONTINUES) || instruction-- > 0))
        at++;
    return at;
}

TraceBlock *trace_block_slice(const TraceBlock *block, unsigned from, unsigned to)
{
    size_t first = first_record_of(block, from), end = first_record_of(block, to);
    TraceBlock *slice = trace_block_new(block->number, block->records + first, end - first);
    slice->part = from * (TRACE_MAX_INSTRUCTIONS + 1) + to;
    slice->leader = block->leader;
    return slice;
}

const TraceBlock *trace_blocks_add(TraceBlocks *blocks, const Insn *records, size_t count)
{
    GROW(blocks->items, blocks->capacity, blocks->count + 1);
    TraceBlock *block = trace_block_new(blocks->count, records, count);
    blocks->items[blocks->count++] = block;
    return block;
}

void trace_blocks_free(TraceBlocks *blocks)
{
    for (size_t i = 0; i < blocks->count; i++)
        free(blocks->items[i]);
    free(blocks->items);
    *blocks = (TraceBlocks){0};
}
