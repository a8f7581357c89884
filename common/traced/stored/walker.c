#include "common/traced/stored/walker.h"

#include "common/base/alloc.h"
#include "common/base/number.h"

struct Walker {
    StepStream *stream;
    StepBatch left;  /* of the stream's latest batch */
    unsigned offset; /* instructions of its first step that have been walked */
    uint64_t allowed;
    TraceBlock *slice;
    Step sliced_step;
};

Walker *walker_new(StepStream *stream, uint64_t skip, uint64_t limit)
{
    Walker *walker = xmalloc(sizeof *walker);
    *walker = (Walker){.stream = stream, .allowed = skip};
    walker_skip(walker, skip);
    walker->allowed = limit ? limit : UINT64_MAX;
    return walker;
}

void walker_close(Walker *walker)
{
    walker->stream->close(walker->stream);
    free(walker->slice);
    free(walker);
}

static void consume(Walker *walker, size_t steps)
{
    walker->left.steps += steps;
    walker->left.count -= steps;
    walker->offset = 0;
}

static Walk walk_part_of_step(Walker *walker, uint64_t limit)
{
    const Step *step = walker->left.steps;
    unsigned taken = min_u64(limit, step->block->instructions - walker->offset);
    free(walker->slice);
    walker->slice = trace_block_slice(step->block, walker->offset, walker->offset + taken);
    walker->offset += taken;
    walker->sliced_step = (Step){.addresses = step->addresses};
    if (walker->offset == step->block->instructions) {
        walker->sliced_step = *step;
        consume(walker, 1);
    }
    walker->sliced_step.block = walker->slice;
    return (Walk){&walker->sliced_step, 1, taken};
}

static Walk walk_whole_steps(Walker *walker, uint64_t limit)
{
    Walk walk = {.steps = walker->left.steps};
    for (; walk.count < walker->left.count; walk.count++) {
        unsigned instructions = walk.steps[walk.count].block->instructions;
        if (walk.instructions + instructions > limit)
            break;
        walk.instructions += instructions;
    }
    consume(walker, walk.count);
    return walk;
}

Walk walker_next(Walker *walker, uint64_t limit)
{
    limit = min_u64(limit, walker->allowed);
    if (limit == 0)
        return (Walk){0};
    if (walker->left.count == 0)
        walker->left = walker->stream->next(walker->stream);
    if (walker->left.count == 0) {
        walker->allowed = 0;
        return (Walk){0};
    }
    bool splits = walker->offset > 0 || walker->left.steps->block->instructions > limit;
    Walk walk = splits ? walk_part_of_step(walker, limit) : walk_whole_steps(walker, limit);
    walker->allowed -= walk.instructions;
    return walk;
}

uint64_t walker_skip(Walker *walker, uint64_t instructions)
{
    uint64_t done = 0;
    for (Walk walk; (walk = walker_next(walker, instructions - done)).count;)
        done += walk.instructions;
    return done;
}
