/* The engine's promises, each on a small program whose outcome is known, in every kind of engine.
 */
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/alloc.h"
#include "tests/guest/rv64_fixture.h"
#include "tests/support/check.h"

enum { DATA = 0x100000, PAGE = SPACE_PAGE_BYTES };

static BareGuest load(EngineKind kind, Assembly code, unsigned protection)
{
    BareGuest guest = bare_guest_create(kind, &code, protection);
    free(code.bytes);
    return guest;
}

static Stop run(BareGuest *guest, uint64_t budget)
{
    return engine_run(guest->engine, &guest->hart, budget);
}

/* Adds `step` to a0, and 1 to a1, for ever. */
static Assembly counting_loop(int step)
{
    Assembly code = {0};
    rv_emit(&code, RV_ADDI, REG_A0, REG_A0, 0, step);
    rv_emit(&code, RV_ADDI, REG_A1, REG_A1, 0, 1);
    rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -8);
    return code;
}

TEST(a_run_stops_at_exactly_its_budget)
{
    static const uint64_t budgets[] = {0, 1, 1, 2, 191, 192, 193, 1000, 3, 100001, 2500000};
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        BareGuest guest = load(kind, counting_loop(1), SPACE_EXECUTE);
        uint64_t total = 0;
        for (size_t i = 0; i < COUNT_OF(budgets); i++) {
            Stop stop = run(&guest, budgets[i]);
            total += budgets[i];
            CHECK(stop.reason == STOP_BUDGET && stop.instructions == budgets[i]);
            CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A0], (total + 2) / 3);
            CHECK_EQ(guest.hart.pc, BARE_CODE + total % 3 * 4);
            TallyCounts counts = engine_harvest(guest.engine);
            CHECK_EQ(counts.count, budgets[i] > 0);
            CHECK(counts.count == 0 ||
                  (counts.blocks[0].pc == BARE_CODE && counts.blocks[0].id == 0 &&
                   counts.blocks[0].instructions == budgets[i]));
        }
        bare_guest_destroy(&guest);
    }
}

#ifdef __x86_64__ /* the interpreter would take minutes */
TEST(counts_pass_32_bits)
{
    const uint64_t budget = 3 * ((UINT64_C(1) << 31) + 5);
    BareGuest guest = load(ENGINE_KIND_JIT, counting_loop(1), SPACE_EXECUTE);
    CHECK_EQ(run(&guest, budget).instructions, budget);
    CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A1], budget / 3);
    CHECK_EQ(engine_harvest(guest.engine).blocks[0].instructions, budget);
    bare_guest_destroy(&guest);
}
#endif

TEST(a_long_block_is_one_block_and_an_ecall_ends_it)
{
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        Assembly code = {0};
        for (int i = 0; i < 499; i++)
            rv_emit(&code, RV_CSRRS, REG_A0, REG_ZERO, 0, i % 100 == 98 ? CSR_INSTRET : CSR_FRM);
        rv_emit(&code, RV_ECALL, 0, 0, 0, 0);
        rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -2000);
        BareGuest guest = load(kind, code, SPACE_EXECUTE);
        for (uint64_t i = 0; i < 100; i++) {
            CHECK_EQ(run(&guest, UINT64_MAX).reason, STOP_SYSCALL);
            CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A0], 501 * i + 498);
        }
        TallyCounts counts = engine_harvest(guest.engine);
        CHECK_EQ(counts.count, 2);
        CHECK(counts.blocks[0].pc == BARE_CODE && counts.blocks[0].instructions == 50000);
        CHECK(counts.blocks[1].pc == BARE_CODE + 2000 && counts.blocks[1].instructions == 99);
        bare_guest_destroy(&guest);
    }
}

/* Runs a hot loop around one use of a0, which turns from `good` to `wild` after 500 rounds. */
static Stop run_until_wild(EngineKind kind, InstructionId id, uint64_t good, uint64_t wild)
{
    Assembly code = {0};
    rv_emit(&code, RV_LD, REG_A0, REG_A1, 0, 0);
    rv_emit(&code, id, id == RV_SD ? 0 : REG_A2, REG_A0, 0, 0);
    rv_emit(&code, RV_ADDI, REG_A1, REG_A1, 0, 8);
    rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -12);
    BareGuest guest = load(kind, code, SPACE_EXECUTE);
    CHECK(space_map(guest.space, DATA, 2 * PAGE, SPACE_WRITE));
    CHECK(space_map(guest.space, SPACE_BYTES - PAGE, PAGE, SPACE_WRITE));
    for (uint64_t i = 0; i <= 500; i++)
        space_write(guest.space, DATA + 8 * i, i < 500 ? &good : &wild, 8);
    rv64_registers(&guest.hart)->x[REG_A1] = DATA;

    Stop stop = run(&guest, 100000);
    CHECK_EQ(stop.instructions, 4 * 500 + (id == RV_JALR ? 2 : 1));
    CHECK_EQ(guest.hart.pc, id == RV_JALR ? wild : BARE_CODE + 4);
    CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A1], DATA + 8 * 500);
    bare_guest_destroy(&guest);
    return stop;
}

TEST(wild_pointers_and_jumps_are_guest_faults)
{
    const uint64_t good = DATA + PAGE;
    const uint64_t wild[] = {0,
                             DATA + 2 * PAGE,
                             SPACE_BYTES,
                             SPACE_BYTES + good,
                             (UINT64_C(1) << 63) + good,
                             (uint64_t)-8,
                             (uintptr_t)&good | SPACE_BYTES};
    const struct {
        InstructionId id;
        StopReason reason;
    } uses[] = {{RV_LD, STOP_LOAD_FAULT},        {RV_FLW, STOP_LOAD_FAULT},
                {RV_LR_D, STOP_LOAD_FAULT},      {RV_SD, STOP_STORE_FAULT},
                {RV_AMOADD_W, STOP_STORE_FAULT}, {RV_JALR, STOP_FETCH_FAULT}};
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++)
        for (size_t i = 0; i < COUNT_OF(wild); i++)
            for (size_t u = 0; u < COUNT_OF(uses); u++) {
                Stop stop = run_until_wild(kind, uses[u].id,
                                           uses[u].id == RV_JALR ? BARE_CODE + 8 : good, wild[i]);
                CHECK(stop.reason == uses[u].reason && stop.detail == wild[i]);
            }
}

TEST(faults_name_the_first_bad_byte)
{
    const uint64_t good = DATA + PAGE;
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        CHECK_EQ(run_until_wild(kind, RV_LD, good, good + PAGE - 3).detail, good + PAGE);
        CHECK_EQ(run_until_wild(kind, RV_SD, good, SPACE_BYTES - 1).detail, SPACE_BYTES);
        CHECK_EQ(run_until_wild(kind, RV_SD, good, BARE_CODE).reason, STOP_STORE_FAULT);
        CHECK_EQ(run_until_wild(kind, RV_JALR, BARE_CODE + 8, DATA).reason, STOP_FETCH_FAULT);
        CHECK_EQ(run_until_wild(kind, RV_AMOOR_D, good, good + 4).reason, STOP_MISALIGNED);
    }
}

TEST(instructions_that_cannot_run_stop_before_themselves)
{
    static const struct {
        uint32_t bits;
        StopReason reason;
    } cases[] = {
        {0x0000, STOP_ILLEGAL},         {0x9002, STOP_BREAKPOINT},
        {0x00100073, STOP_BREAKPOINT},  {0x30002573, STOP_ILLEGAL}, /* csrr a0, mstatus */
        {0xc0051073, STOP_ILLEGAL},                                 /* csrw cycle, a0 */
        {0x02a57553, STOP_ILLEGAL},     /* fadd.d, under an invalid rounding mode */
        {0x02056087, STOP_ILLEGAL},     /* vle32.v, before any vsetvli */
        {0xc2251073, STOP_ILLEGAL},     /* csrw vlenb, a0 */
        {0x28b5252f, STOP_UNSUPPORTED}, /* amocas.w */
    };
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++)
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            Assembly code = {0};
            rv_emit(&code, RV_CSRRWI, REG_ZERO, 5, 0, CSR_FRM);
            rv_emit_bits(&code, cases[i].bits);
            BareGuest guest = load(kind, code, SPACE_EXECUTE);
            Stop stop = run(&guest, 1000);
            CHECK(stop.reason == cases[i].reason && stop.instructions == 1);
            CHECK(stop.reason == STOP_BREAKPOINT || stop.detail == cases[i].bits);
            CHECK_EQ(guest.hart.pc, BARE_CODE + 4);
            bare_guest_destroy(&guest);
        }
}

static uint64_t step_of_loop(BareGuest *guest)
{
    rv64_registers(&guest->hart)->x[REG_A0] = 0;
    CHECK_EQ(run(guest, 3000).reason, STOP_BUDGET);
    return rv64_registers(&guest->hart)->x[REG_A0] / 1000;
}

TEST(code_follows_every_change_to_its_memory)
{
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        BareGuest guest = load(kind, counting_loop(1), SPACE_EXECUTE);
        Assembly two = counting_loop(2), three = counting_loop(3);
        CHECK_EQ(step_of_loop(&guest), 1);
        CHECK(space_poke(guest.space, BARE_CODE, two.bytes, two.size));
        CHECK_EQ(step_of_loop(&guest), 2);
        CHECK(space_protect(guest.space, BARE_CODE, PAGE, SPACE_WRITE));
        CHECK_EQ(run(&guest, 3000).reason, STOP_FETCH_FAULT);
        CHECK(space_protect(guest.space, BARE_CODE, PAGE, SPACE_WRITE | SPACE_EXECUTE));
        CHECK_EQ(step_of_loop(&guest), 2);
        CHECK(space_write(guest.space, BARE_CODE, three.bytes, three.size));
        CHECK_EQ(step_of_loop(&guest), 3);
        CHECK(space_discard(guest.space, BARE_CODE, PAGE));
        CHECK_EQ(run(&guest, 3000).reason, STOP_ILLEGAL);
        CHECK(space_unmap(guest.space, BARE_CODE, PAGE));
        CHECK_EQ(run(&guest, 3000).reason, STOP_FETCH_FAULT);
        free(two.bytes);
        free(three.bytes);
        bare_guest_destroy(&guest);
    }
}

TEST(a_store_changes_the_very_next_instruction)
{
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        Assembly code = {0};
        rv_emit(&code, RV_ADDI, REG_A1, REG_A1, 0, 1);
        rv_emit(&code, RV_ANDI, REG_A2, REG_A1, 0, 0x700);
        rv_emit(&code, RV_SRLI, REG_A2, REG_A2, 0, 8);
        rv_emit(&code, RV_SB, 0, REG_A3, REG_A2, 16 + 3); /* bits 4 and up of the immediate */
        rv_emit(&code, RV_ADDI, REG_A0, REG_A0, 0, 0);
        rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -20);
        BareGuest guest = load(kind, code, SPACE_EXECUTE | SPACE_WRITE);
        rv64_registers(&guest.hart)->x[REG_A3] = BARE_CODE;
        run(&guest, 6 * 2047);
        CHECK_EQ(rv64_registers(&guest.hart)->x[REG_A0], 16 * 256 * (1 + 2 + 3 + 4 + 5 + 6 + 7));
        bare_guest_destroy(&guest);
    }
}

TEST(calls_that_never_return_do_not_exhaust_the_host)
{
    Assembly code = {0};
    rv_emit(&code, RV_JAL, REG_RA, 0, 0, 0);
    BareGuest guest = load(ENGINE_KIND_JIT, code, SPACE_EXECUTE);
    CHECK_EQ(run(&guest, 5000000).instructions, 5000000);
    bare_guest_destroy(&guest);
}

TEST(records_describe_their_instructions)
{
    enum { F = RV64_FIRST_FLOAT_REGISTER, B = BARE_CODE, LENGTH = 6, ROUNDS = 200 };
    static const Insn expected[LENGTH] = {
        {B, DATA + 16, INSN_STORE, 0, 4, 4, {0}, {F + 3, REG_A1}, 0, 0, {0}},
        {B + 4, 0, INSN_INT_MUL, 0, 4, 0, {REG_A0}, {REG_A2, REG_A3}, 0, 0, {0}},
        {B + 8, B + 12, INSN_BRANCH, 0, 4, 0, {0}, {REG_A1}, 0, 0, {0}},
        {B + 12, B + 20, INSN_CALL, INSN_TAKEN, 4, 0, {REG_RA}, {0}, 0, 0, {0}},
        {B + 20, B + 16, INSN_RETURN, INSN_TAKEN, 2, 0, {0}, {REG_RA}, 0, 0, {0}},
        {B + 16, B, INSN_BRANCH, INSN_TAKEN, 4, 0, {0}, {0, REG_A1}, 0, 0, {0}},
    };
    static Insn records[LENGTH * ROUNDS];
    static uint64_t overwritten[LENGTH * ROUNDS];
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        Assembly code = {0};
        rv_emit(&code, RV_FSW, 0, REG_A1, 3, 16);
        rv_emit(&code, RV_MUL, REG_A0, REG_A2, REG_A3, 0);
        rv_emit(&code, RV_BEQ, 0, REG_A1, REG_ZERO, 100);
        rv_emit(&code, RV_JAL, REG_RA, 0, 0, 8);
        rv_emit(&code, RV_BLTU, 0, REG_ZERO, REG_A1, -16);
        rv_emit_bits(&code, 0x8082); /* c.jr ra */
        BareGuest guest = load(kind, code, SPACE_EXECUTE);
        space_map(guest.space, DATA, PAGE, SPACE_WRITE);
        rv64_registers(&guest.hart)->x[REG_A1] = DATA;
        rv64_registers(&guest.hart)->f[3] = 0x1122334455667788;
        engine_run_undoable(guest.engine, &guest.hart, COUNT_OF(records), records, overwritten);
        for (size_t round = 0; round < ROUNDS; round++) {
            CHECK(memcmp(&records[round * LENGTH], expected, sizeof expected) == 0);
            CHECK_EQ(overwritten[round * LENGTH], round ? 0x55667788 : 0);
        }
        bare_guest_destroy(&guest);
    }
}

TEST(the_touch_log_holds_each_line_once_in_order)
{
    static uint64_t entries[TOUCH_ENTRIES_PER_INSTRUCTION * 4 * 512];
    for (EngineKind kind = 0; kind < ENGINE_KINDS; kind++) {
        Assembly code = {0};
        rv_emit(&code, RV_LD, REG_A0, REG_A1, 0, 0);
        rv_emit(&code, RV_SD, 0, REG_A1, REG_A0, 0);
        rv_emit(&code, RV_ADDI, REG_A1, REG_A1, 0, 8);
        rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -12);
        BareGuest guest = load(kind, code, SPACE_EXECUTE);
        space_map(guest.space, DATA, PAGE, SPACE_WRITE);
        rv64_registers(&guest.hart)->x[REG_A1] = DATA;
        touch_log_reset(engine_touch_log(guest.engine), entries, 16);
        engine_run_touches(guest.engine, &guest.hart, 4 * 512);
        CHECK_EQ(engine_touch_log(guest.engine)->next - entries, 1 + 2 * 64);
        CHECK_EQ(entries[0], BARE_CODE + TOUCH_FETCH);
        for (unsigned i = 0; i < 2 * 64; i++)
            CHECK_EQ(entries[1 + i], DATA + 64 * (i / 2) + (i % 2 ? TOUCH_STORE : TOUCH_LOAD));
        bare_guest_destroy(&guest);
    }
}

TEST(a_fault_outside_translated_code_still_ends_the_tool)
{
    pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        close(STDERR_FILENO); /* where a sanitizer would report it */
        BareGuest guest = load(ENGINE_KIND_JIT, counting_loop(1), SPACE_EXECUTE);
        run(&guest, 10000);
        alarm(60);
        *(volatile uint8_t *)(guest.space->base + SPACE_BYTES / 2) = 1;
        _exit(0);
    }
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child);
    CHECK(WIFSIGNALED(status) ? WTERMSIG(status) == SIGSEGV : WEXITSTATUS(status) != 0);
}

/* Faults in translated code, many times, and counts the faults that were reported exactly. */
static void *fault_repeatedly(void *exact)
{
    Assembly code = {0};
    rv_emit(&code, RV_ADDI, REG_A1, REG_A1, 0, 64);
    rv_emit(&code, RV_LB, REG_A0, REG_A1, 0, 0);
    rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -8);
    BareGuest guest = load(ENGINE_KIND_JIT, code, SPACE_EXECUTE);
    space_map(guest.space, DATA, PAGE, SPACE_READ);
    for (int i = 0; i < 2000; i++) {
        hart_jump(&guest.hart, BARE_CODE);
        rv64_registers(&guest.hart)->x[REG_A1] = DATA;
        Stop stop = run(&guest, 10000);
        *(int *)exact += stop.detail == DATA + PAGE && stop.instructions == 3 * 63 + 1;
    }
    bare_guest_destroy(&guest);
    return NULL;
}

TEST(engines_fault_independently_in_several_threads)
{
    pthread_t threads[4];
    int exact[COUNT_OF(threads)] = {0};
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, fault_repeatedly, &exact[i]) == 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        CHECK_EQ(exact[i], 2000);
}
