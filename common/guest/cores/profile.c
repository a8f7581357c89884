/* The program runs for real once, in lockstep. Its image then runs at each other pace, to find what
 * is work, and in lockstep again, to be cut into intervals of that. */
#include "common/guest/cores/cores.h"

#include "common/base/progress.h"
#include "common/guest/cores/replica.h"
#include "common/source/chunks.h"
#include "common/source/locality/core_features.h"

/* With as much again of detailed warm-up, the default sample is then under a tenth of the work. */
enum { FITTED_CORE_INTERVALS = 1250, SHORTEST_PER_CORE = 2500 };

typedef struct {
    const Isa *isa;
    const Launch *launch;
    const ProfileRequest *request;
    ProcessImage start;
    Sequel sequel;
    Map runs[LOCKSTEP_PACES];
} Profiler;

static void add_blocks(Map *run, const Stint *stint, TallyCounts blocks)
{
    for (size_t i = 0; stint->counted && i < blocks.count; i++)
        *map_insert(run, blocks.blocks[i].pc) += blocks.blocks[i].instructions;
    progress_advance(stint->instructions);
}

typedef struct {
    Profiler *profiler;
    Engine *engine;
} FirstRun;

static void observe_first_run(void *observer, const Stint *stint)
{
    const FirstRun *run = observer;
    run->profiler->sequel.instructions += stint->instructions;
    add_blocks(&run->profiler->runs[PACE_EVEN], stint, engine_harvest(run->engine));
}

static ProfileOutcome run_for_real(Profiler *profiler)
{
    Effects *effects = effects_create(profiler->isa, profiler->launch->engine, (ChunkWriter){0});
    PageLog pages;
    page_log_init(&pages, effects);
    Process *process = process_create_on_cores(profiler->launch, effects, profiler->request->cores);
    Threaded *threaded = threaded_adopt(process);
    Lockstep lockstep = {0};
    profiler->start = process_image_take(threaded, &lockstep, &pages);
    effects->observe = NULL;
    page_log_free(&pages);

    Outside *outside = outside_record(process, &profiler->sequel.answers);
    threaded->observe = observe_first_run;
    threaded->observer = &(FirstRun){profiler, effects->guest.engine};
    for (InsnBatch batch; lockstep_run(&lockstep, threaded, UINT64_MAX, false, &batch);)
        continue;
    ProfileOutcome outcome = {.threads = process_thread_count(process),
                              .inputs = process_inputs(process)};
    threaded->source.close(&threaded->source);
    outside_free(outside);
    return outcome;
}

static Replica *run_again(const Profiler *profiler, const char *occasion)
{
    ChunkList chunks = {0};
    process_image_write(&profiler->start, &profiler->sequel, chunk_list_writer(&chunks));
    Replica *replica =
        replica_open(profiler->isa, chunk_list_reader(&chunks, profiler->launch->argv[0]),
                     profiler->launch->engine, occasion);
    buffer_free(&chunks.bytes);
    return replica;
}

typedef struct {
    Map *run;
    Lockstep *lockstep;
} LopsidedRun;

static void observe_lopsided_run(void *observer, const Stint *stint, TallyCounts blocks)
{
    const LopsidedRun *lopsided = observer;
    add_blocks(lopsided->run, stint, blocks);
    if (stint->counted && stint->touches)
        lockstep_rest_if_polling(lopsided->lockstep, stint);
}

static void find_work(Profiler *profiler)
{
    for (LockstepPace pace = PACE_EVEN + 1; pace < LOCKSTEP_PACES; pace++) {
        Replica *replica = run_again(profiler, "with its threads at unequal speeds");
        replica->image.lockstep.pace = pace;
        replica->observe = observe_lopsided_run;
        replica->observer = &(LopsidedRun){&profiler->runs[pace], &replica->image.lockstep};
        if (pace == PACE_FIRST_CORE_FAST)
            threaded_log_touches(replica->image.threaded);
        replica_advance(replica, UINT64_MAX);
        replica_close(replica);
    }
    profiler->sequel.work = work_find(profiler->runs, LOCKSTEP_PACES);
    for (LockstepPace pace = 0; pace < LOCKSTEP_PACES; pace++)
        map_free(&profiler->runs[pace]);
    if (profiler->sequel.work.total == 0)
        fail(profiler->launch->argv[0],
             "no part of the program does the same work at every speed of its threads; simulate it "
             "with detail-run --full --cores");
}

/* Two significant digits. */
static uint64_t fitted_to_cores(uint64_t work, unsigned cores)
{
    uint64_t length = max_u64(work / FITTED_CORE_INTERVALS, (uint64_t)cores * SHORTEST_PER_CORE);
    length = min_u64(length, (uint64_t)cores * LONGEST_FITTED_LENGTH);
    uint64_t unit = 1;
    while (length / unit >= 100)
        unit *= 10;
    return length - length % unit;
}

/* A block has a number for each core that runs it. */
typedef struct {
    const Work *work;
    CoreFeatures *features;
    Map numbers;
    uint64_t *counts; /* by number, from 1 */
    size_t count_capacity;
    BlockCount *blocks;
    size_t block_count, block_capacity;
} Intervals;

static void add_stint(void *observer, const Stint *stint, TallyCounts blocks)
{
    Intervals *intervals = observer;
    progress_advance(stint->instructions);
    if (!stint->counted)
        return;
    core_features_add(intervals->features, stint->core, stint->touches, stint->touch_count);
    for (const TallyCount *block = blocks.blocks; block < blocks.blocks + blocks.count; block++) {
        if (!map_find(&intervals->work->blocks, block->pc))
            continue;
        uint64_t *number = map_insert(&intervals->numbers, block->pc * MAX_CORES + stint->core);
        if (!*number) {
            *number = intervals->numbers.count;
            GROW(intervals->counts, intervals->count_capacity, *number + 1);
            intervals->counts[*number] = 0;
        }
        if (!intervals->counts[*number]) {
            GROW(intervals->blocks, intervals->block_capacity, intervals->block_count + 1);
            intervals->blocks[intervals->block_count++].block = *number;
        }
        intervals->counts[*number] += block->instructions;
    }
}

static int compare_blocks(const void *left, const void *right)
{
    uint64_t a = ((const BlockCount *)left)->block, b = ((const BlockCount *)right)->block;
    return (a > b) - (a < b);
}

static void end_interval(Intervals *intervals, uint64_t work, uint64_t slots,
                         const ProfileRequest *request)
{
    qsort(intervals->blocks, intervals->block_count, sizeof(BlockCount), compare_blocks);
    for (size_t i = 0; i < intervals->block_count; i++) {
        intervals->blocks[i].instructions = intervals->counts[intervals->blocks[i].block];
        intervals->counts[intervals->blocks[i].block] = 0;
    }
    request->interval(
        request->context,
        &(IntervalProfile){work, intervals->blocks, intervals->block_count,
                           core_features_end_interval(intervals->features, work, slots)});
    intervals->block_count = 0;
}

static void cut_intervals(const Profiler *profiler)
{
    const ProfileRequest *request = profiler->request;
    const Work *work = &profiler->sequel.work;
    uint64_t length = request->fits_length ? fitted_to_cores(work->total, request->cores)
                                           : request->interval_length;
    Intervals intervals = {work,
                           .features = core_features_new(request->cores, request->memory_features)};
    Replica *replica = run_again(profiler, "when it is replayed");
    replica->observe = add_stint;
    replica->observer = &intervals;
    if (request->memory_features)
        threaded_log_touches(replica->image.threaded);
    for (uint64_t start = 0; start < work->total; start += length) {
        uint64_t end = start + min_u64(length, work->total - start);
        replica->image.lockstep.slots = 0;
        replica_advance(replica, end);
        if (replica->position != end)
            fail(replica->name,
                 "it does other work than it did, as after a failed write or a "
                 "change to a mapped file; simulate it with detail-run --full --cores");
        end_interval(&intervals, end - start, replica->image.lockstep.slots, request);
    }
    replica_close(replica);
    core_features_free(intervals.features);
    map_free(&intervals.numbers);
    free(intervals.counts);
    free(intervals.blocks);
}

ProfileOutcome cores_profile(const Isa *isa, const Launch *launch, const ProfileRequest *request)
{
    INVARIANT(request->cores >= 1 && request->cores <= MAX_CORES && !launch->limit);
    Profiler profiler = {.isa = isa, .launch = launch, .request = request};
    ProfileOutcome outcome = run_for_real(&profiler);
    find_work(&profiler);
    cut_intervals(&profiler);
    process_image_write(&profiler.start, &profiler.sequel, request->recording);
    process_image_free(&profiler.start);
    work_free(&profiler.sequel.work);
    buffer_free(&profiler.sequel.answers);
    return outcome;
}
