#include "common/guest/replay/replay.h"

#include <inttypes.h>
#include <sys/resource.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/guest/replay/words.h"

/* For one guest. The count is a bound for hosts that report no page faults. */
enum { FAULTS_ALWAYS_ALLOWED = 1 << 15, GROWTH_ALLOWED = 8, MOST_CHECKPOINTS = 100 };

static _Noreturn void diverged(const Replay *replay, const char *how)
{
    fail(replay->chunk.origin,
         "the replay has diverged: %s at pc 0x%" PRIx64 ", after %" PRIu64
         " instructions; profile the program again with this version of phasekit",
         how, replay->guest.hart.pc, replay->executed);
}

static Record next_record(Replay *replay)
{
    while (cursor_left(&replay->chunk) == 0) {
        const char *origin = replay->chunk.origin;
        if (!replay->log.read(replay->log.context, &replay->chunk))
            fail(origin, "the log of the run has no end; make the stream again");
    }
    return log_get(&replay->chunk);
}

static bool change_space(const Replay *replay, const Record *record)
{
    AddressSpace *space = replay->guest.space;
    return replay->opening
               ? space_map_over(space, record->address, record->length, (unsigned)record->value)
               : record_change_space(record, space);
}

/* A fault-only-first load can tell where a mapping ends, so what an earlier checkpoint left just
 * beyond that must go. */
static void go_on_opening(Replay *replay, const Record *record)
{
    uint64_t end = replay->opened_end;
    replay->opening = record->type == RECORD_MAP;
    if (!(replay->opening && record->address == end) && space_protection(replay->guest.space, end))
        space_unmap(replay->guest.space, end, SPACE_PAGE_BYTES);
    replay->opened_end = replay->opening ? record->address + record->length : 0;
}

static void apply_record(Replay *replay)
{
    Record record = next_record(replay);
    if (record.type == RECORD_END) {
        replay->runner.ended = true;
        return;
    }
    if (record.type == RECORD_RUN) {
        replay->stretch_left = record.length;
        replay->stretch_check = record.value;
        return;
    }
    if (replay->observe)
        replay->observe(replay->context, &record);
    if (replay->opening)
        go_on_opening(replay, &record);
    if (record.type == RECORD_COUNTING)
        replay->runner.counting = record.value;
    else if (record.type == RECORD_REGISTERS)
        record_set_registers(&record, replay->guest.isa, &replay->guest.hart, replay->chunk.origin);
    else if (record.type == RECORD_WORDS)
        words_apply(&record, replay->guest.space, replay->chunk.origin);
    else if (!change_space(replay, &record))
        cursor_fail(&replay->chunk, "the log changes memory that the guest does not have");
}

static uint64_t replay_step(Runner *runner, uint64_t limit)
{
    Replay *replay = (Replay *)runner;
    if (replay->stretch_left == 0) {
        apply_record(replay);
        return 0;
    }
    Stop stop = guest_run(&replay->guest, min_u64(limit, replay->stretch_left));
    replay->executed += stop.instructions;
    replay->stretch_left -= stop.instructions;
    /* A fault that the program handled ended its stretch, and so is never reached. */
    if (stop.reason != STOP_BUDGET && stop.reason != STOP_SYSCALL)
        diverged(replay, "the guest faults");
    if (replay->stretch_left == 0 &&
        hart_check(replay->guest.isa, &replay->guest.hart) != replay->stretch_check)
        diverged(replay, "the registers are not those recorded");
    return stop.instructions;
}

void replay_pass_over(Replay *replay, uint64_t executed)
{
    while (replay->stretch_left < executed - replay->executed) {
        Record record = next_record(replay);
        cursor_require(&replay->chunk, record.type != RECORD_END,
                       "the recording ends before a snapshot");
        replay->executed += replay->stretch_left;
        replay->stretch_left = record.type == RECORD_RUN ? record.length : 0;
        replay->stretch_check = record.value;
    }
    replay->stretch_left -= executed - replay->executed;
    replay->executed = executed;
}

static void replay_close(Runner *runner)
{
    guest_free(runner->guest);
    free(runner);
}

static uint64_t page_faults(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_THREAD, &usage) == 0 ? (uint64_t)usage.ru_minflt : 0;
}

Replay *replay_open(const Isa *isa, ChunkReader log, int engine, bool long_run)
{
    Replay *replay = xcalloc(1, sizeof *replay);
    replay->runner = (Runner){.guest = &replay->guest, .step = replay_step, .close = replay_close};
    replay->log = log;
    replay->engine = engine;
    replay->faults_at_start = page_faults();
    guest_init(&replay->guest, isa, engine, long_run);
    return replay;
}

/* A used guest has its pages faulted in and its code translated, which can take as long as
 * the simulation. What it holds cannot show: a checkpoint supplies every word before it is read,
 * and never reaches outside its own mappings. Its memory only grows, so now and then it is
 * replaced.
 */
static void renew_guest_if_due(Replay *replay)
{
    uint64_t faults = page_faults() - replay->faults_at_start;
    if (++replay->checkpoints == 1)
        replay->faults_allowed = max_u64(FAULTS_ALWAYS_ALLOWED, GROWTH_ALLOWED * faults);
    if (faults <= replay->faults_allowed && replay->checkpoints < MOST_CHECKPOINTS)
        return;
    guest_free(&replay->guest);
    replay->faults_at_start += faults;
    replay->checkpoints = 0;
    guest_init(&replay->guest, replay->guest.isa, replay->engine, false);
}

void replay_reopen(Replay *replay, ChunkReader log)
{
    renew_guest_if_due(replay);
    replay->guest.hart = (Hart){0};
    replay->runner.counting = replay->runner.ended = false;
    replay->log = log;
    replay->chunk = (Cursor){0};
    replay->stretch_left = replay->executed = 0;
    replay->opening = true;
}
