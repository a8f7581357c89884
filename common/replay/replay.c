#include "common/replay/replay.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/replay/words.h"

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
    if (record.type == RECORD_COUNTING)
        replay->runner.counting = record.value;
    else if (record.type == RECORD_REGISTERS)
        record_set_registers(&record, &replay->guest.hart, replay->chunk.origin);
    else if (record.type == RECORD_WORDS)
        words_apply(&record, replay->guest.space, replay->chunk.origin);
    else if (!record_change_space(&record, replay->guest.space))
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
    if (stop.reason != STOP_BUDGET && stop.reason != STOP_ECALL)
        diverged(replay, "the guest faults");
    if (replay->stretch_left == 0 && hart_check(&replay->guest.hart) != replay->stretch_check)
        diverged(replay, "the registers are not those recorded");
    return stop.instructions;
}

static void replay_close(Runner *runner)
{
    guest_free(runner->guest);
    free(runner);
}

Replay *replay_open(ChunkReader log, int engine, bool long_run)
{
    Replay *replay = xcalloc(1, sizeof *replay);
    replay->runner = (Runner){.guest = &replay->guest, .step = replay_step, .close = replay_close};
    replay->log = log;
    guest_init(&replay->guest, engine, long_run);
    return replay;
}
