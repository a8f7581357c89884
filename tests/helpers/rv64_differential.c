/* Random instruction sequences with corner operands, to be run by qemu-riscv64 and by every engine.
 *
 *     rv64_differential elf SEED > program; qemu-riscv64 program | rv64_differential check SEED
 *
 * The program has a case for each row of the table, and many mixed ones. A case loops over its
 * states: it loads every register from one, runs, and stores them all back. At the end the program
 * writes out all the states. */
#include <elf.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/base/alloc.h"
#include "common/guest/engine/float/softfloat.h"
#include "tests/guest/rv64_fixture.h"

enum { MIXED_CASES = 120, CASES = RV_OLDER_INSTRUCTIONS + MIXED_CASES, STATES_PER_CASE = 32 };
enum { REPEATS = 12, MIXED_LENGTH = 24, SCRATCH_WORDS = 4, STATES_ADDRESS = 0x1000000 };
enum { REG_LOOP = 30, REG_STATE = 31, SYS_WRITE = 64, SYS_EXIT = 93 };

typedef struct {
    uint64_t x[HART_REGISTERS], f[HART_REGISTERS], fcsr, last;
    uint64_t scratch[SCRATCH_WORDS];
    uint64_t results[REPEATS], flags[REPEATS];
} State;

typedef struct {
    Rng rng;
    bool for_qemu;
    Assembly code;
    State *states;
} Generator;

static const size_t states_bytes = sizeof(State) * CASES * STATES_PER_CASE;

static bool is_reserved(unsigned reg)
{
    return reg == REG_SP || reg >= REG_LOOP;
}

static unsigned free_register(Generator *g)
{
    unsigned reg = 1 + (unsigned)rng_below(&g->rng, REG_LOOP - 1);
    return is_reserved(reg) ? REG_A0 : reg;
}

static void emit_access(Generator *g, Rv64Insn insn)
{
    unsigned size = decoded_info(&insn)->size;
    bool atomic = decoded_group(&insn) == GROUP_ATOMIC;
    int32_t target = (int32_t)(offsetof(State, scratch) +
                               (atomic ? rng_below(&g->rng, 2) * size
                                       : rng_below(&g->rng, 8 * SCRATCH_WORDS - size + 1)));
    insn.rs1 = (uint8_t)free_register(g);
    insn.immediate /= 2;
    rv_emit(&g->code, RV_ADDI, insn.rs1, REG_STATE, 0, target - insn.immediate);
    if (decoded_info(&insn)->operation == OP_SC && rng_below(&g->rng, 4))
        rv_emit(&g->code, size == 4 ? RV_LR_W : RV_LR_D, REG_ZERO, insn.rs1, 0, 0);
    rv_emit_bits(&g->code, rv_encode(insn));
    if (decoded_info(&insn)->operation == OP_LR) /* qemu's SC would compare at its own size */
        rv_emit(&g->code, RV_SC_D, REG_ZERO, REG_STATE, REG_ZERO, 0);
}

/* Jumps over an instruction that shows whether it ran. */
static void emit_transfer(Generator *g, Rv64Insn insn)
{
    insn.immediate = 8;
    if (insn.id == RV_JALR) {
        insn.rs1 = (uint8_t)free_register(g);
        rv_emit(&g->code, RV_AUIPC, insn.rs1, 0, 0, 0);
        insn.immediate = 12 + (int32_t)rng_below(&g->rng, 2);
        if (rng_below(&g->rng, 2)) {
            rv_emit(&g->code, RV_ADDI, insn.rs1, insn.rs1, 0, 100);
            insn.immediate -= 96;
        }
    }
    rv_emit_bits(&g->code, rv_encode(insn));
    unsigned witness = free_register(g);
    rv_emit(&g->code, RV_XORI, witness, witness, 0, 0x555);
}

/* qemu before 8.1 lacks Zicond, so it gets the specification's definition, of the same length. */
static void emit_conditional_zero(Generator *g, Rv64Insn insn)
{
    if (g->for_qemu) {
        rv_emit(&g->code, insn.id == RV_CZERO_EQZ ? RV_BEQ : RV_BNE, 0, insn.rs2, REG_ZERO, 12);
        rv_emit(&g->code, RV_ADDI, insn.rd, insn.rs1, 0, 0);
        rv_emit(&g->code, RV_JAL, REG_ZERO, 0, 0, 8);
        rv_emit(&g->code, RV_ADDI, insn.rd, REG_ZERO, 0, 0);
        return;
    }
    rv_emit_bits(&g->code, rv_encode(insn));
    for (int i = 0; i < 3; i++)
        rv_emit(&g->code, RV_ADDI, REG_ZERO, REG_ZERO, 0, 0);
}

/* Before 8.0 its CTZW also counts zeros in the upper word, so it gets that cleared. */
static void emit_count_trailing_word(Generator *g, Rv64Insn insn)
{
    rv_emit(&g->code, g->for_qemu ? RV_ADD_UW : RV_ADD, insn.rd, insn.rs1, REG_ZERO, 0);
    rv_emit(&g->code, RV_CTZW, insn.rd, insn.rd, 0, 0);
}

/* Traps cannot be repeated like the rest: engine_test.c covers them. */
static Rv64Insn emit_random(Generator *g, InstructionId id)
{
    Rv64Insn insn = rv_random_instruction(&g->rng, id);
    if (decoded_format(&insn)->rd == FILE_X && is_reserved(insn.rd))
        insn.rd = (uint8_t)free_register(g);
    if (decoded_accesses_memory(&insn))
        emit_access(g, insn);
    else if (decoded_transfers_control(&insn))
        emit_transfer(g, insn);
    else if (id == RV_CZERO_EQZ || id == RV_CZERO_NEZ)
        emit_conditional_zero(g, insn);
    else if (id == RV_CTZW)
        emit_count_trailing_word(g, insn);
    else if (decoded_group(&insn) != GROUP_TRAP)
        rv_emit_bits(&g->code, rv_encode(insn));
    if (decoded_group(&insn) == GROUP_CSR) { /* look at the rounding mode, and make it valid */
        rv_emit(&g->code, RV_CSRRS, free_register(g), REG_ZERO, 0, CSR_FCSR);
        rv_emit(&g->code, RV_CSRRWI, 0, rng_below(&g->rng, ROUND_NEAREST_AWAY), 0, CSR_FRM);
    }
    return insn;
}

static void emit_focused(Generator *g, InstructionId id)
{
    for (int i = 0; i < REPEATS; i++) {
        Rv64Insn insn = emit_random(g, id);
        rv_emit(&g->code, decoded_format(&insn)->rd == FILE_F ? RV_FSD : RV_SD, 0, REG_STATE,
                insn.rd, offsetof(State, results[i]));
        rv_emit(&g->code, RV_CSRRW, REG_LOOP, REG_ZERO, 0, CSR_FFLAGS);
        rv_emit(&g->code, RV_SD, 0, REG_STATE, REG_LOOP, offsetof(State, flags[i]));
    }
}

static void emit_compressed(Generator *g)
{
    for (;;) {
        uint32_t bits = (uint16_t)rng_next(&g->rng);
        Rv64Insn insn = rv64_decode(bits);
        if (insn.length == 2 && decoded_group(&insn) == GROUP_INTEGER && !is_reserved(insn.rd) &&
            !rv_is_newer_compressed(bits)) {
            rv_emit_bits(&g->code, bits);
            return;
        }
    }
}

/* A loop, so that the JIT chooses registers for it. */
static void emit_mixed(Generator *g)
{
    rv_emit(&g->code, RV_ADDI, REG_LOOP, REG_ZERO, 0, 1 + (int)rng_below(&g->rng, 6));
    size_t top = g->code.size;
    for (uint64_t left = 1 + rng_below(&g->rng, MIXED_LENGTH); left > 0; left--) {
        switch (rng_below(&g->rng, 8)) {
        case 0: emit_compressed(g); break;
        case 1: rv_emit_idiom(&g->code, &g->rng, free_register(g)); break;
        default: emit_random(g, rng_below(&g->rng, RV_OLDER_INSTRUCTIONS));
        }
    }
    rv_emit(&g->code, RV_ADDI, REG_LOOP, REG_LOOP, 0, -1);
    rv_emit(&g->code, RV_BNE, 0, REG_LOOP, REG_ZERO, (int64_t)(top - g->code.size));
}

static void emit_case(Generator *g, unsigned index)
{
    Assembly *code = &g->code;
    size_t top = code->size;
    rv_emit(code, RV_LD, REG_LOOP, REG_STATE, 0, offsetof(State, fcsr));
    rv_emit(code, RV_CSRRW, REG_ZERO, REG_LOOP, 0, CSR_FCSR);
    for (unsigned reg = 0; reg < HART_REGISTERS; reg++) {
        rv_emit(code, RV_FLD, reg, REG_STATE, 0, offsetof(State, f[reg]));
        if (!is_reserved(reg))
            rv_emit(code, RV_LD, reg, REG_STATE, 0, offsetof(State, x[reg]));
    }
    if (index < RV_OLDER_INSTRUCTIONS)
        emit_focused(g, index);
    else
        emit_mixed(g);
    for (unsigned reg = 0; reg < HART_REGISTERS; reg++) {
        rv_emit(code, RV_FSD, 0, REG_STATE, reg, offsetof(State, f[reg]));
        rv_emit(code, RV_SD, 0, REG_STATE, reg, offsetof(State, x[reg]));
    }
    rv_emit(code, RV_CSRRS, REG_LOOP, REG_ZERO, 0, CSR_FCSR);
    rv_emit(code, RV_SD, 0, REG_STATE, REG_LOOP, offsetof(State, fcsr));
    rv_emit(code, RV_LD, REG_LOOP, REG_STATE, 0, offsetof(State, last));
    rv_emit(code, RV_ADDI, REG_STATE, REG_STATE, 0, sizeof(State));
    rv_emit(code, RV_BEQ, 0, REG_LOOP, REG_ZERO, (int64_t)(top - code->size));
}

/* Most floating-point registers get the size that the case reads. */
static void fill_state(Rng *rng, State *state, unsigned index)
{
    unsigned size = index % 2 ? 4 : 8;
    if (index < RV_OLDER_INSTRUCTIONS)
        size = (rv64_instructions[index].size == 4) !=
                       (rv64_instructions[index].operation == OP_F_TO_F)
                   ? 4
                   : 8;
    for (unsigned reg = 0; reg < HART_REGISTERS; reg++) {
        state->x[reg] = rv_corner_integer(rng);
        state->f[reg] = rv_corner_float(rng, rng_below(rng, 40) ? size : 12 - size);
    }
    for (unsigned i = 0; i < SCRATCH_WORDS; i++)
        state->scratch[i] = rv_corner_integer(rng);
    state->fcsr = rng_below(rng, ROUND_NEAREST_AWAY + 1) << FCSR_ROUNDING_SHIFT;
}

static Generator generate(uint64_t seed, bool for_qemu)
{
    Generator g = {rng_seeded(seed, 0), for_qemu, .states = xcalloc(1, states_bytes)};
    rv_emit_constant(&g.code, REG_STATE, STATES_ADDRESS);
    rv_emit_constant(&g.code, REG_SP, STATES_ADDRESS);
    for (unsigned index = 0; index < CASES; index++) {
        emit_case(&g, index);
        State *states = &g.states[(size_t)index * STATES_PER_CASE];
        for (unsigned i = 0; i < STATES_PER_CASE; i++)
            fill_state(&g.rng, &states[i], index);
        states[STATES_PER_CASE - 1].last = true;
    }
    rv_emit_constant(&g.code, REG_A0, 1);
    rv_emit_constant(&g.code, REG_A1, STATES_ADDRESS);
    rv_emit_constant(&g.code, REG_A2, (int32_t)states_bytes);
    rv_emit_constant(&g.code, REG_A7, SYS_WRITE);
    rv_emit(&g.code, RV_ECALL, 0, 0, 0, 0);
    rv_emit_constant(&g.code, REG_A0, 0);
    rv_emit_constant(&g.code, REG_A7, SYS_EXIT);
    rv_emit(&g.code, RV_ECALL, 0, 0, 0, 0);
    return g;
}

static size_t whole_pages(size_t bytes)
{
    return (bytes + SPACE_PAGE_BYTES - 1) / SPACE_PAGE_BYTES * SPACE_PAGE_BYTES;
}

static void write_padded(const void *bytes, size_t size)
{
    fwrite(bytes, 1, size, stdout);
    for (size_t i = size; i < whole_pages(size); i++)
        putchar(0);
}

static int write_elf(const Generator *g)
{
    size_t code_bytes = whole_pages(g->code.size), page = SPACE_PAGE_BYTES;
    struct {
        Elf64_Ehdr file;
        Elf64_Phdr segments[2];
    } headers = {
        {.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
         .e_type = ET_EXEC,
         .e_machine = EM_RISCV,
         .e_version = EV_CURRENT,
         .e_entry = BARE_CODE,
         .e_phoff = sizeof(Elf64_Ehdr),
         .e_ehsize = sizeof(Elf64_Ehdr),
         .e_phentsize = sizeof(Elf64_Phdr),
         .e_phnum = 2},
        {{PT_LOAD, PF_R | PF_X, page, BARE_CODE, 0, code_bytes, code_bytes, page},
         {PT_LOAD, PF_R | PF_W, page + code_bytes, STATES_ADDRESS, 0, states_bytes, states_bytes,
          page}},
    };
    write_padded(&headers, sizeof headers);
    write_padded(g->code.bytes, g->code.size);
    write_padded(g->states, states_bytes);
    return fflush(stdout) != 0;
}

/* Prints the first difference in each case, and returns how many cases differ. */
static int compare(EngineKind kind, const uint64_t *got, const uint64_t *expected)
{
    const size_t state_words = sizeof(State) / 8, case_words = state_words * STATES_PER_CASE;
    int wrong = 0;
    for (size_t index = 0; index < CASES; index++)
        for (size_t at = index * case_words; at < (index + 1) * case_words; at++) {
            if (got[at] == expected[at])
                continue;
            printf("engine %d, case %zu (%s), state %zu, word %zu: %" PRIx64 ", qemu %" PRIx64 "\n",
                   kind, index,
                   index < RV_OLDER_INSTRUCTIONS ? rv64_instructions[index].mnemonic : "mixed",
                   at % case_words / state_words, at % state_words, got[at], expected[at]);
            wrong++;
            break;
        }
    return wrong;
}

static int check(const Generator *g)
{
    uint64_t *expected = xmalloc(states_bytes);
    if (fread(expected, 1, states_bytes, stdin) != states_bytes)
        fail(NULL, "qemu's output is cut short");
    int wrong = 0;
    for (EngineKind kind = ENGINE_KIND_INTERPRETER; kind < ENGINE_KINDS; kind++) {
        BareGuest guest = bare_guest_create(kind, &g->code, SPACE_EXECUTE);
        space_map(guest.space, STATES_ADDRESS, whole_pages(states_bytes), SPACE_WRITE);
        space_write(guest.space, STATES_ADDRESS, g->states, states_bytes);
        Stop stop = engine_run(guest.engine, &guest.hart, UINT64_MAX);
        if (stop.reason != STOP_SYSCALL)
            fail(NULL, "engine %d stopped for reason %d at %#" PRIx64, kind, stop.reason,
                 guest.hart.pc);
        wrong += compare(kind, space_pointer(guest.space, STATES_ADDRESS, states_bytes, SPACE_READ),
                         expected);
        bare_guest_destroy(&guest);
    }
    free(expected);
    return wrong != 0;
}

int main(int argc, char **argv)
{
    diag_set_tool("rv64_differential");
    if (argc != 3)
        fail(NULL, "give `elf` or `check`, and a seed");
    bool for_qemu = strcmp(argv[1], "elf") == 0;
    Generator g = generate(strtoull(argv[2], NULL, 10), for_qemu);
    int status = for_qemu ? write_elf(&g) : check(&g);
    free(g.code.bytes);
    free(g.states);
    return status;
}
