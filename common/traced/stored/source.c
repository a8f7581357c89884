/* Expands steps into instruction records. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/traced/stored/walker.h"

typedef struct {
    Source source;
    Walker *walker;
    Insn *records;
    size_t capacity;
} TraceSource;

static void expand(const Step *step, Insn *records)
{
    const TraceBlock *block = step->block;
    memcpy(records, block->records, block->record_count * sizeof *records);
    for (size_t i = 0; i < block->access_count; i++)
        records[block->accesses[i].record].address = step->addresses[block->accesses[i].slot];
    /* Both are 0 in a step without a control transfer, so these need no test. */
    Insn *last = &records[block->record_count - 1];
    last->address |= step->next_pc;
    last->flags |= step->taken ? INSN_TAKEN : 0;
}

static InsnBatch next(Source *source, uint64_t limit)
{
    TraceSource *trace = (TraceSource *)source;
    Walk walk = walker_next(trace->walker, limit);
    size_t count = 0;
    for (size_t i = 0; i < walk.count; i++) {
        const Step *step = &walk.steps[i];
        if (count + step->block->record_count > trace->capacity)
            GROW(trace->records, trace->capacity, count + step->block->record_count);
        expand(step, trace->records + count);
        count += step->block->record_count;
    }
    return (InsnBatch){trace->records, count, walk.instructions};
}

static uint64_t skip(Source *source, uint64_t instructions)
{
    return walker_skip(((TraceSource *)source)->walker, instructions);
}

static void close_source(Source *source)
{
    TraceSource *trace = (TraceSource *)source;
    walker_close(trace->walker);
    free(trace->records);
    free(trace);
}

Source *trace_source(Walker *walker)
{
    TraceSource *trace = xmalloc(sizeof *trace);
    *trace = (TraceSource){.source = {next, skip, close_source}, .walker = walker};
    return &trace->source;
}
