/* Runs past 2^40 instructions would take hours, so these start each counter just short of it. */
#include "common/guest/engine/blocks/tally.h"
#include "common/guest/linux/dispatch.h"
#include "common/guest/linux/selection.h"
#include "common/guest/linux/threads/scheduler.h"
#include "common/guest/record/effects.h"
#include "common/source/chunks.h"
#include "tests/guest/rv64_fixture.h"
#include "tests/support/check.h"

#define LATE (UINT64_C(1) << 40)

enum { ROUNDS = 5000, BUDGET = 2 * ROUNDS };

static Assembly counter_loop(void)
{
    Assembly code = {0};
    rv_emit_bits(&code, (uint32_t)CSR_INSTRET << 20 | 2 << 12 | REG_A0 << 7 | 0x73); /* csrr */
    rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -4);
    return code;
}

TEST(the_guest_reads_its_counter_past_2_to_the_40)
{
    Assembly code = counter_loop();
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        BareGuest guest = bare_guest_create(kind, &code, SPACE_EXECUTE);
        guest.hart.counter = LATE - ROUNDS;
        engine_run(guest.engine, &guest.hart, BUDGET);
        CHECK_EQ(guest.hart.counter, LATE + ROUNDS);
        CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A0], LATE + ROUNDS - 2);
        bare_guest_destroy(&guest);
    }
    free(code.bytes);
}

TEST(a_block_is_tallied_past_it)
{
    Tally tally = {0};
    uint32_t block = tally_block(&tally, BARE_CODE);
    tally_add(&tally, block, LATE - ROUNDS);
    tally_add(&tally, block, BUDGET);
    CHECK_EQ(tally_harvest(&tally).blocks[0].instructions, LATE + ROUNDS);
    tally_free(&tally);
}

TEST(a_stretch_without_system_calls_is_logged_past_it)
{
    ChunkList recording = {0};
    Assembly code = counter_loop();
    Effects *effects = effects_create(&rv64_isa, ENGINE_JIT, chunk_list_writer(&recording));
    CHECK(effects_map(effects, BARE_CODE, SPACE_PAGE_BYTES, SPACE_EXECUTE));
    CHECK(effects_write(effects, BARE_CODE, code.bytes, code.size));
    hart_jump(&effects->guest.hart, BARE_CODE);
    effects_run(effects, 1);
    effects->log.stretch = LATE - ROUNDS;
    effects_run(effects, BUDGET);
    effects_finish(effects);

    ChunkReader reader = chunk_list_reader(&recording, "log");
    Cursor chunk;
    CHECK(reader.read(reader.context, &chunk));
    Record record;
    do
        record = log_get(&chunk);
    while (record.type != RECORD_RUN);
    CHECK_EQ(record.length, LATE + ROUNDS);
    buffer_free(&recording.bytes);
    free(code.bytes);
}

TEST(skip_and_limit_reach_past_it)
{
    static Process process;
    char *argv[] = {"program", NULL};
    Launch launch = {.argv = argv, .skip = LATE + 1, .limit = LATE + 2};
    Selection selection = selection_begin(&launch);
    const uint64_t parts[] = {launch.skip, launch.limit};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        selection_advance(&selection, &process, (ProcessProgress){LATE - 1, PROCESS_RUNNING});
        uint64_t left = selection_limit(&selection, UINT64_MAX);
        CHECK_EQ(left, parts[i] - (LATE - 1));
        CHECK(selection.counting == (i == 1) && !selection.ended);
        selection_advance(&selection, &process, (ProcessProgress){left, PROCESS_RUNNING});
    }
    CHECK(selection.ended);
}

TEST(deadlines_and_cpu_time_hold_past_it)
{
    static Process process;
    Thread thread = {.cpu_time = LATE - ROUNDS};
    Processor core = {.thread = &thread};
    process.scheduler = (Scheduler){
        .now = LATE - ROUNDS, .cpu_time = LATE - ROUNDS, .next_deadline = 2 * LATE - ROUNDS};
    CHECK_EQ(dispatch_budget(&process, &core), LATE);
    scheduler_charge(&process.scheduler, &core, BUDGET);
    CHECK_EQ(thread.cpu_time, LATE + ROUNDS);
    CHECK_EQ(process.scheduler.cpu_time, LATE + ROUNDS);
}
