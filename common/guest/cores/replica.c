#include "common/guest/cores/replica.h"

/* A schedule can make a program wait much longer than it did in lockstep, but not this much. */
enum { PATIENCE_FACTOR = 100, LEAST_PATIENCE = 100000000 };

static void count_stint(void *observer, const Stint *stint)
{
    Replica *replica = observer;
    Threaded *threaded = replica->image.threaded;
    const Sequel *sequel = &replica->image.sequel;
    if (replica->image.lacks_pages && !replica->stray)
        replica->stray = page_log_stray(&replica->image.pages, stint);
    threaded->selection.ended |= replica->stray != 0;
    TallyCounts blocks = engine_harvest(threaded->process->effects->guest.engine);
    for (size_t i = 0; stint->counted && i < blocks.count; i++) {
        if (map_find(&sequel->work.blocks, blocks.blocks[i].pc)) {
            replica->position += blocks.blocks[i].instructions;
            replica->work_by_core[stint->core] += blocks.blocks[i].instructions;
        }
    }
    replica->instructions += stint->instructions;
    if (replica->instructions > LEAST_PATIENCE &&
        replica->instructions / PATIENCE_FACTOR > sequel->instructions)
        fail(replica->name,
             "it has run %s instructions where %s sufficed, and has not reached its end; check the "
             "program for a race, or simulate it with detail-run --full --cores",
             short_count((double)replica->instructions).text,
             short_count((double)sequel->instructions).text);
    if (replica->observe)
        replica->observe(replica->observer, stint, blocks);
}

Replica *replica_open(const Isa *isa, ChunkReader image, int engine, const char *occasion)
{
    Replica *replica = xcalloc(1, sizeof *replica);
    process_image_restore(&replica->image, isa, image, engine);
    Threaded *threaded = replica->image.threaded;
    const Sequel *sequel = &replica->image.sequel;
    replica->outside =
        outside_replay(threaded->process, cursor_over(sequel->answers.data, sequel->answers.size,
                                                      replica->image.origin));
    threaded->process->name = replica->name = xasprintf("%s, %s", replica->image.argv[0], occasion);
    replica->position = sequel->position;
    threaded->observe = count_stint;
    threaded->observer = replica;
    if (replica->image.lacks_pages)
        threaded_log_touches(threaded);
    return replica;
}

void replica_close(Replica *replica)
{
    restored_free(&replica->image);
    outside_free(replica->outside);
    free(replica->name);
    free(replica);
}

uint64_t replica_room(const Replica *replica, uint64_t stop)
{
    if (replica->image.threaded->selection.ended)
        return 0;
    if (stop >= replica->image.sequel.work.total)
        return UINT64_MAX;
    return stop > replica->position ? stop - replica->position : 0;
}

void replica_advance(Replica *replica, uint64_t stop)
{
    InsnBatch batch;
    for (uint64_t room; (room = replica_room(replica, stop));)
        lockstep_run(&replica->image.lockstep, replica->image.threaded, room, false, &batch);
}
