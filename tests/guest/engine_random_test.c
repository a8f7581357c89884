/* Random programs that loop, call, fault and overwrite themselves, run in random slices and modes.
 * Every JIT must match the interpreter in all that can be observed, and the block counts must be
 * those that the instruction records imply. ENGINE_SEEDS in the environment asks for more. */
#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/vector.h"
#include "tests/guest/rv64_fixture.h"
#include "tests/support/check.h"

enum {
    DATA = 0x40000000,
    READ_ONLY = DATA + 2 * SPACE_PAGE_BYTES,
    DATA_BYTES = 3 * SPACE_PAGE_BYTES
};
enum { STATEMENTS = 160, STATEMENT_BYTES = 12, SLICES = 300, MAX_SLICE = 3000, QUICK_SEEDS = 60 };
enum { REG_POINTER = 8 };

typedef enum { PLAIN, TOUCHES, RECORDS, UNDOABLE, WAYS } Way;

typedef struct {
    BareGuest guest;
    Insn records[MAX_SLICE + ISA_MAX_RECORDS];
    uint64_t overwritten[OVERWRITTEN_WORDS];
    uint64_t touches[TOUCH_ENTRIES_PER_INSTRUCTION * (MAX_SLICE + ISA_MAX_RECORDS)];
    Stop stop;
    uint64_t code; /* its address */
} Runner;

static int64_t offset_to_statement(Rng *rng, const Assembly *code, int64_t reach)
{
    int64_t here = (int64_t)code->size / STATEMENT_BYTES;
    int64_t target = here + (int64_t)rng_below(rng, 2 * (uint64_t)reach) - reach * 2 / 3;
    return (target + STATEMENTS) % STATEMENTS * STATEMENT_BYTES - (int64_t)code->size;
}

static void emit_transfer(Assembly *code, Rng *rng)
{
    Rv64Insn branch = rv_random_instruction(rng, RV_BEQ + rng_below(rng, 6));
    unsigned link = rng_below(rng, 2) ? REG_RA : REG_T0;
    switch (rng_below(rng, 12)) {
    case 0: rv_emit(code, RV_JAL, REG_ZERO, 0, 0, offset_to_statement(rng, code, 9)); break;
    case 1:
    case 2: rv_emit(code, RV_JAL, link, 0, 0, offset_to_statement(rng, code, 40)); break;
    case 3:
    case 4: rv_emit(code, RV_JALR, REG_ZERO, link, 0, 0); break;
    case 5: {
        int64_t offset = offset_to_statement(rng, code, 40);
        rv_emit(code, RV_AUIPC, REG_A7, 0, 0, 0);
        if (rng_below(rng, 2))
            rv_emit(code, RV_ORI, REG_A7, REG_A7, 0, 1);
        rv_emit(code, RV_JALR, rng_below(rng, 2) ? link : REG_ZERO, REG_A7, 0, offset);
        break;
    }
    default: /* a counter decides some branches, so that they go both ways */
        if (rng_below(rng, 2)) {
            rv_emit(code, RV_ADDI, REG_TP, REG_TP, 0, 37);
            rv_emit(code, RV_ANDI, branch.rs1 = REG_A6, REG_TP, 0, (int64_t)rng_below(rng, 32));
            branch.rs2 = REG_ZERO;
        }
        rv_emit(code, branch.id, 0, branch.rs1, branch.rs2, offset_to_statement(rng, code, 9));
    }
}

static void emit_access(Assembly *code, Rng *rng, Rv64Insn insn)
{
    uint64_t choice = rng_below(rng, 16);
    if (choice < 6) {
        insn.rs1 = choice < 3 ? REG_SP : REG_POINTER;
        rv_emit(code, RV_ADDI, insn.rs1, insn.rs1, 0, choice % 3 ? 0 : 8);
    } else if (choice < 15) {
        rv_emit_constant(code, insn.rs1, DATA + SPACE_PAGE_BYTES + 4 * (int32_t)rng_below(rng, 4));
    } else if (rng_below(rng, 2)) { /* reaches the code just ahead */
        rv_emit(code, RV_AUIPC, insn.rs1, 0, 0, 0);
        insn.immediate = insn.immediate ? 10 + 4 * (int32_t)rng_below(rng, 4) : 0;
    }
    rv_emit_bits(code, rv_encode(insn));
}

/* As in saving registers: like accesses through one pointer, which may cross a line or a page. */
static void emit_run_of_accesses(Assembly *code, Rng *rng)
{
    unsigned base = rng_below(rng, 2) ? REG_SP : REG_POINTER;
    bool stores = rng_below(rng, 2);
    int64_t offset = (int64_t)rng_below(rng, 256) - 128, step = (int64_t)rng_below(rng, 81) - 40;
    for (unsigned i = 0; i < STATEMENT_BYTES / 4; i++, offset += rng_below(rng, 8) ? step : -step) {
        unsigned reg = rng_below(rng, 16) ? REG_A6 : REG_POINTER;
        rv_emit(code, stores ? RV_SD : RV_LD, stores ? 0 : reg, base, stores ? reg : 0, offset);
    }
}

/* Of any kind that is valid under the setup before it, which may also be left out. Its indices and
 * stride are whatever the registers hold, which is often small. */
static void emit_vector(Assembly *code, Rng *rng)
{
    static const uint32_t opcodes[] = {0x57, 0x57, 0x57, 0x07, 0x07, 0x27};
    uint32_t opcode = opcodes[rng_below(rng, COUNT_OF(opcodes))], bits;
    VectorSetup setup;
    for (VectorPlan plan;;) {
        setup = vector_set((VectorSetup){0}, rng_below(rng, 256), 1);
        bits = ((uint32_t)rng_next(rng) & ~0x7fu) | opcode;
        if (opcode != 0x57)
            bits = (bits & (rng_below(rng, 4) ? 0x0ff07fff : 0xeff07fff) &
                    (rng_below(rng, 2) ? ~0u : ~0x0df00000u)) |
                   REG_POINTER << 15;
        Rv64Insn insn = rv64_decode(bits);
        if (decoded_group(&insn) == GROUP_VECTOR && vector_plan(&insn, setup, &plan))
            break;
    }
    rv_emit(code, RV_ADDI, REG_POINTER, REG_SP, 0,
            (int64_t)rng_below(rng, 512) / (rng_below(rng, 4) ? 8 : 1) * 4 - 128);
    if (rng_below(rng, 16))
        rv_emit(code, rng_below(rng, 2) ? RV_VSETVLI : RV_VSETIVLI, REG_A6,
                rng_below(rng, 2) ? 0 : rng_below(rng, 32), 0, setup_vtype(setup));
    rv_emit_bits(code, bits);
}

static void emit_statement(Assembly *code, Rng *rng)
{
    Rv64Insn insn = rv_random_instruction(rng, rng_below(rng, RV_REAL_INSTRUCTIONS));
    uint64_t choice = rng_below(rng, 100);
    if (choice < 25 || decoded_transfers_control(&insn))
        emit_transfer(code, rng);
    else if (choice < 30)
        rv_emit_idiom(code, rng, insn.rd);
    else if (choice == 30)
        rv_emit_bits(code, (uint32_t)rng_next(rng));
    else if (choice == 31)
        rv_emit(code, RV_CSRRS, insn.rd, REG_ZERO, 0, CSR_CYCLE + (int)rng_below(rng, 3));
    else if (choice < 40)
        emit_run_of_accesses(code, rng);
    else if (decoded_accesses_memory(&insn))
        emit_access(code, rng, insn);
    else
        rv_emit_bits(code, rv_encode(insn));
}

static Assembly random_program(Rng *rng, bool vectors)
{
    const uint32_t compressed_increment = 0x0505;
    Assembly code = {0};
    for (size_t i = 1; i <= STATEMENTS; i++) {
        (vectors && rng_below(rng, 3) ? emit_vector : emit_statement)(&code, rng);
        while (code.size < i * STATEMENT_BYTES)
            rv_emit_bits(&code, compressed_increment);
    }
    rv_emit(&code, RV_JAL, REG_ZERO, 0, 0, -(int64_t)code.size);
    return code;
}

static void scramble(Hart *hart, uint64_t code, Rng *rng)
{
    for (unsigned reg = 1; reg < HART_REGISTERS; reg++) {
        rv64_registers(hart)->x[reg] = rv_corner_integer(rng);
        rv64_registers(hart)->f[reg] = rv_corner_float(rng, rng_below(rng, 2) ? 4 : 8);
    }
    rv64_registers(hart)->x[REG_SP] = rv64_registers(hart)->x[REG_POINTER] =
        DATA + SPACE_PAGE_BYTES;
    rv64_registers(hart)->x[REG_RA] = rv64_registers(hart)->x[REG_T0] =
        code + STATEMENT_BYTES * rng_below(rng, STATEMENTS);
    rv64_registers(hart)->fcsr =
        (uint32_t)rng_below(rng, ROUND_NEAREST_AWAY << FCSR_ROUNDING_SHIFT);
    hart_jump(hart, code + STATEMENT_BYTES * rng_below(rng, STATEMENTS));
}

/* Corner values stop most instructions that access memory by them. */
static void tame(Hart *hart, Rng *rng)
{
    Rv64Registers *registers = rv64_registers(hart);
    for (unsigned reg = REG_A0; reg < HART_REGISTERS; reg++)
        registers->x[reg] = rng_below(rng, 4) ? 8 * rng_below(rng, 12) - 16 : registers->x[reg];
    for (size_t at = 0; at < vector_file_bytes(registers); at += sizeof(uint64_t)) {
        uint64_t word = rng_below(rng, 16) ? 8 * rng_below(rng, 32) : rng_next(rng);
        memcpy(registers->v + at, &word, sizeof word);
    }
    registers->x[REG_SP] += rng_below(rng, 4) ? 0 : SPACE_PAGE_BYTES * (1 + rng_below(rng, 2)) - 64;
}

static void run(Runner *runner, Way way, uint64_t budget)
{
    Engine *engine = runner->guest.engine;
    Hart *hart = &runner->guest.hart;
    engine_touch_log(engine)->next = runner->touches;
    if (way == PLAIN)
        runner->stop = engine_run(engine, hart, budget);
    else if (way == TOUCHES)
        runner->stop = engine_run_touches(engine, hart, budget);
    else if (way == RECORDS)
        runner->stop = engine_run_records(engine, hart, budget, runner->records);
    else
        runner->stop =
            engine_run_undoable(engine, hart, budget, runner->records, runner->overwritten);
}

static size_t spent(const Runner *runner)
{
    return runner->stop.instructions + runner->stop.surplus;
}

static size_t touch_count(const Runner *runner)
{
    return (size_t)(engine_touch_log(runner->guest.engine)->next - runner->touches);
}

static bool same_memory(const Runner *a, const Runner *b, uint64_t address, size_t bytes)
{
    return memcmp(space_pointer(a->guest.space, address, bytes, SPACE_READ),
                  space_pointer(b->guest.space, address, bytes, SPACE_READ), bytes) == 0;
}

/* Names what differs, or returns NULL. */
static const char *difference(const Runner *a, const Runner *b, Way way)
{
    if (a->stop.reason != b->stop.reason || a->stop.instructions != b->stop.instructions ||
        a->stop.detail != b->stop.detail || a->stop.surplus != b->stop.surplus)
        return "stop";
    if (!hart_equal(&rv64_isa, &a->guest.hart, &b->guest.hart))
        return "hart";
    if (!same_memory(a, b, DATA, DATA_BYTES) || !same_memory(a, b, a->code, SPACE_PAGE_BYTES))
        return "memory";
    if (touch_count(a) != touch_count(b) || memcmp(a->touches, b->touches, 8 * touch_count(a)) != 0)
        return "touch log";
    if (way >= RECORDS && memcmp(a->records, b->records, spent(a) * sizeof(Insn)) != 0)
        return "records";
    for (size_t i = 0; way == UNDOABLE && i < spent(a); i++)
        for (unsigned at = 0; insn_writes_memory(&a->records[i]) && at < a->records[i].access_size;
             at += 8)
            if (a->overwritten[overwritten_word(i, at)] != b->overwritten[overwritten_word(i, at)])
                return "overwritten bytes";
    return NULL;
}

static void count_blocks(Runner *runner, uint64_t instructions, Map *counts)
{
    for (; instructions; instructions -= runner->stop.instructions) {
        uint64_t block_pc = runner->guest.hart.block_pc;
        run(runner, RECORDS, instructions);
        CHECK(runner->stop.instructions > 0);
        for (size_t i = 0; i < spent(runner); i++) {
            *map_insert(counts, block_pc) += !(runner->records[i].flags & INSN_CONTINUES);
            if (insn_is_control(&runner->records[i]))
                block_pc = runner->records[i].address;
        }
    }
}

static void check_harvests(Runner *tested, Runner *reference, Map *counts)
{
    TallyCounts got = engine_harvest(tested->guest.engine);
    TallyCounts expected = engine_harvest(reference->guest.engine);
    CHECK_EQ(got.count, counts->count);
    CHECK_EQ(expected.count, counts->count);
    for (size_t i = 0; i < got.count; i++) {
        CHECK(i == 0 || got.blocks[i].id > got.blocks[i - 1].id);
        CHECK_EQ(got.blocks[i].id, expected.blocks[i].id);
        CHECK_EQ(got.blocks[i].pc, expected.blocks[i].pc);
        CHECK_EQ(got.blocks[i].instructions, *map_insert(counts, got.blocks[i].pc));
        CHECK_EQ(expected.blocks[i].instructions, got.blocks[i].instructions);
    }
    map_clear(counts);
}

static void start(Runner *runner, const Isa *isa, EngineKind kind, const Assembly *code,
                  uint64_t seed)
{
    runner->guest = bare_guest_create(kind, code, SPACE_EXECUTE | (seed % 3 ? 0 : SPACE_WRITE));
    engine_destroy(runner->guest.engine);
    runner->guest.engine = engine_create(isa, runner->guest.space, kind);
    runner->code = seed % 5 < 2 ? SPACE_BYTES - SPACE_PAGE_BYTES : 2 * BARE_CODE;
    space_move(runner->guest.space, BARE_CODE, runner->code, SPACE_PAGE_BYTES);
    space_map(runner->guest.space, DATA, DATA_BYTES, SPACE_WRITE);
    space_protect(runner->guest.space, READ_ONLY, SPACE_PAGE_BYTES, SPACE_READ);
    touch_log_reset(engine_touch_log(runner->guest.engine), runner->touches, 4);
}

/* The tested engine and the reference run alike; the third always records, to count blocks. */
static void compare_on_program(const Isa *isa, EngineKind kind, bool vectors, uint64_t seed)
{
    static Runner tested, reference, recorder;
    Rng rng = rng_seeded(seed, kind);
    Assembly code = random_program(&rng, vectors);
    start(&tested, isa, kind, &code, seed);
    start(&reference, isa, ENGINE_KIND_INTERPRETER, &code, seed);
    start(&recorder, &rv64_isa, ENGINE_KIND_INTERPRETER, &code, seed);
    Map counts = {0};
    uint64_t surplus = 0;
    Hart *hart = &reference.guest.hart;
    rv64_registers(hart)->setup.scale = seed / WAYS % 2 ? 0 : seed / WAYS / 2 % 4;
    for (unsigned slice = 0; slice < SLICES; slice++) {
        if (slice == 0 || reference.stop.reason == STOP_FETCH_FAULT || rng_below(&rng, 6) == 0) {
            scramble(hart, reference.code, &rng);
            if (vectors)
                tame(hart, &rng);
        } else if (reference.stop.reason >= STOP_BREAKPOINT) {
            hart_jump(hart, hart->pc + 4);
        }
        Hart before = tested.guest.hart = recorder.guest.hart = *hart;
        Way way = rng_below(&rng, 4) ? seed % WAYS : rng_below(&rng, WAYS);
        uint64_t budget = rng_below(&rng, MAX_SLICE + 1);
        run(&tested, way, budget);
        run(&reference, way, budget);

        const char *what = difference(&tested, &reference, way);
        CHECK_THAT(!what, "seed %" PRIu64 ", slice %u, way %d: different %s", seed, slice, way,
                   what);
        CHECK(tested.stop.reason != STOP_BUDGET || spent(&tested) >= budget);
        CHECK(tested.stop.instructions <= budget && spent(&tested) < budget + ISA_MAX_RECORDS);
        surplus += tested.stop.surplus;
        CHECK_EQ(hart->counter - before.counter, tested.stop.instructions);
        count_blocks(&recorder, tested.stop.instructions, &counts);
        if (rng_below(&rng, 8) == 0)
            check_harvests(&tested, &reference, &counts);
    }
    CHECK(surplus > 0 || (isa == &rv64_isa && !vectors));
    map_free(&counts);
    free(code.bytes);
    bare_guest_destroy(&tested.guest);
    bare_guest_destroy(&reference.guest);
    bare_guest_destroy(&recorder.guest);
}

static void compare_on_programs(const Isa *isa, EngineKind kind, bool vectors)
{
    const char *wanted = getenv("ENGINE_SEEDS");
    for (uint64_t seed = 0; seed < (wanted ? strtoull(wanted, NULL, 10) : QUICK_SEEDS); seed++)
        compare_on_program(isa, kind, vectors, seed);
}

TEST(the_jit_matches_the_interpreter)
{
    compare_on_programs(&rv64_isa, ENGINE_KIND_JIT, false);
}

TEST(the_jit_matches_while_its_cache_overflows)
{
    compare_on_programs(&rv64_isa, ENGINE_KIND_JIT_EAGER, false);
}

TEST(the_jit_matches_without_extensions)
{
    compare_on_programs(&rv64_isa, ENGINE_KIND_JIT_EAGER_BASELINE, false);
}

TEST(the_jit_matches_when_instructions_have_several_records)
{
    compare_on_programs(rv_with_several_records(), ENGINE_KIND_JIT_EAGER, false);
}

TEST(the_jit_matches_on_vectors)
{
    compare_on_programs(&rv64_isa, ENGINE_KIND_JIT_EAGER, true);
}
