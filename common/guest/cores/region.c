/* A checkpoint, as the source of a simulation. */
#include "common/guest/cores/cores.h"

#include "common/guest/cores/replica.h"
#include "common/source/locality/shared_history.h"

typedef struct {
    ThreadedRegion region;
    Replica *replica;
    ChunkReader rest;
} Checkpoint;

/* Work varies a little with the schedule, so a program may end just short of the end of a region
 * near its own. All that was left has then been measured. */
static CoreActivity judge_stop(const Checkpoint *checkpoint)
{
    const Replica *replica = checkpoint->replica;
    const Work *work = &replica->image.sequel.work;
    uint64_t stop = checkpoint->region.stop;
    if (replica->stray)
        fail(replica->name,
             "under this machine's timing it uses memory that its checkpoint lacks, at 0x%" PRIx64
             "; cut the points again with ckpt-make --all-memory",
             replica->stray);
    double missing = (double)work->total - (double)replica->position;
    if (replica->position < stop && missing > (0.001 + work->doubt) * (double)work->total)
        fail(replica->name,
             "under this machine's timing the program ends before the region does, with %s of its "
             "work undone; simulate it with detail-run --full --cores",
             short_count(missing).text);
    return CORE_PROGRAM_ENDED;
}

static CoreActivity step(ThreadedSource *source, unsigned core, uint64_t nanoseconds,
                         uint64_t limit, InsnBatch *batch)
{
    Checkpoint *checkpoint = (Checkpoint *)source;
    ThreadedSource *inner = &checkpoint->replica->image.threaded->source;
    uint64_t room = replica_room(checkpoint->replica, checkpoint->region.stop);
    *batch = (InsnBatch){0};
    CoreActivity activity = room
                                ? inner->step(inner, core, nanoseconds, min_u64(limit, room), batch)
                                : CORE_PROGRAM_ENDED;
    return activity == CORE_PROGRAM_ENDED ? judge_stop(checkpoint) : activity;
}

static CoreActivity step_evenly(ThreadedRegion *region, unsigned *core, InsnBatch *batch)
{
    Checkpoint *checkpoint = (Checkpoint *)region;
    Restored *run = &checkpoint->replica->image;
    uint64_t room = replica_room(checkpoint->replica, region->stop);
    if (!room || !lockstep_run(&run->lockstep, run->threaded, room, true, batch))
        return judge_stop(checkpoint);
    *core = run->lockstep.core;
    return CORE_RAN;
}

static SharedOrder read_order(ThreadedRegion *region, uint64_t lines)
{
    return shared_order_read(((Checkpoint *)region)->rest, region->cores, lines);
}

static void close_region(ThreadedSource *source)
{
    replica_close(((Checkpoint *)source)->replica);
    free(source);
}

ThreadedRegion *cores_restore(const Isa *isa, ChunkReader state, Region region, int engine)
{
    char *occasion = xasprintf("in the region at %" PRIu64, region.start);
    Replica *replica = replica_open(isa, state, engine, occasion);
    free(occasion);
    const Sequel *sequel = &replica->image.sequel;
    if (sequel->position != region.start - region.warmup ||
        sequel->work.total < region.start + region.length)
        fail(replica->image.origin, "a checkpoint is not of its region; make the stream again");
    Checkpoint checkpoint = {
        .region = {.source = {step, close_region},
                   .cores = replica->image.threaded->process->scheduler.core_count,
                   .doubt = sequel->work.doubt,
                   .even_shares = sequel->shares,
                   .work_by_core = replica->work_by_core,
                   .order = read_order,
                   .step_evenly = step_evenly},
        .replica = replica,
        .rest = state};
    return xmemdup(&checkpoint, 1, sizeof checkpoint);
}
