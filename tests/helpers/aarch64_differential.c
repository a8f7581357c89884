/* Random AArch64 instructions with corner operands, to be run by qemu-aarch64 and by both engines.
 *
 *     aarch64_differential elf SEED > program
 *     qemu-aarch64 -cpu neoverse-n1 program | aarch64_differential check SEED
 *
 * The program has cases for each row of the table, and many mixed ones. A case loops over a batch
 * of states: it loads every register from one, runs, and stores them all beside it. Then it writes
 * the batch out. The engines also run in step, and must agree at every stop and on all that they
 * observe.
 */
#include <elf.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/rng.h"
#include "common/guest/aarch64/aarch64.h"
#include "common/guest/aarch64/operands.h"
#include "common/guest/aarch64/table.h"
#include "common/guest/engine/engine.h"
#include "common/guest/engine/float/softfloat.h"

enum { CASES_PER_ROW = 3, HALF_CASES = 30, MIXED_CASES = 200, REPEATS = 8, MIXED_LENGTH = 24 };
enum { BATCH = 12, KINDS = 8, BATCHES = 8 * KINDS, SCRATCH_BYTES = 192 };
enum { CODE = 0x400000, STATES = 0x4000000, TEMPORARY = 27, STATE = 28, SYS_WRITE = 64 };

typedef struct {
    _Alignas(64) uint8_t scratch[SCRATCH_BYTES];
    A64Vector v[A64_VECTORS];
    uint64_t x[A64_SP + 1], status[3], last, snapshots[REPEATS][2];
} Registers;

typedef struct {
    Registers in, out;
} State;

typedef struct {
    Rng rng;
    Buffer code;
    State *states;
    size_t load, store, flush; /* routines */
} Generator;

#define IN(field) offsetof(State, in.field)
#define OUT(field) offsetof(State, out.field)
static const uint32_t status_names[] = {0x1b4200, 0x1b4420, 0x1b4400}; /* NZCV, FPSR, FPCR */
static const uint32_t MSR = 0xd5000000, MRS = 0xd5200000, LDR = 0xf9400000, STR = 0xf9000000,
                      LDR_Q = 0x3dc00000, STR_Q = 0x3d800000, RET = 0xd65f03c0, SVC = 0xd4000001;

static unsigned below(Generator *g, unsigned bound)
{
    return (unsigned)rng_below(&g->rng, bound);
}

static uint64_t corner_integer(Generator *g, unsigned size)
{
    uint64_t power = UINT64_C(1) << (below(g, 2) ? 8 * size - 1 : below(g, 8 * size));
    switch (below(g, 6)) {
    case 0: return rng_next(&g->rng);
    case 1: return rng_next(&g->rng) >> below(g, 64);
    case 2: return (uint64_t)below(g, 16 * size + 5) - (8 * size + 2);
    case 3: return (uint64_t)below(g, 3) - 1;
    default: return (below(g, 2) ? power : -power) + below(g, 3) - 1;
    }
}

static uint64_t corner_float(Generator *g, unsigned size)
{
    unsigned point = (unsigned)float_fraction_bits(size),
             bias = (unsigned)float_exponent_bias(size);
    unsigned exponents[] = {0,
                            0,
                            1,
                            2,
                            bias / 2 + 1,
                            bias - 1,
                            bias,
                            bias,
                            bias + 1,
                            2 * bias,
                            2 * bias + 1,
                            2 * bias - 1,
                            bias - 2,
                            bias + 30,
                            bias + 31,
                            bias + 63,
                            bias - 126,
                            bias - 127,
                            bias - 15,
                            bias + point,
                            bias + below(g, 66),
                            below(g, 2 * bias)};
    uint64_t fractions[] = {0,
                            0,
                            1,
                            UINT64_MAX,
                            UINT64_MAX << below(g, point),
                            rng_next(&g->rng),
                            UINT64_C(1) << below(g, point),
                            UINT64_C(1) << (point - 1)};
    uint64_t exponent = exponents[below(g, COUNT_OF(exponents))] % (2 * bias + 2);
    return below(g, 2) * float_sign_bit(size) | exponent << point |
           zero_extend(fractions[below(g, COUNT_OF(fractions))], point);
}

/* A kind is the logarithm of the lanes' size, plus 4 for floats. */
static void fill_state(Generator *g, Registers *in, unsigned kind)
{
    unsigned size = 1u << kind % 4;
    for (size_t at = 0; at < sizeof in->v; at += size) {
        uint64_t lane = kind > 4 ? corner_float(g, size) : corner_integer(g, size);
        memcpy((uint8_t *)in->v + at, &lane, size);
    }
    for (size_t i = 0; i < COUNT_OF(in->x); i++)
        in->x[i] =
            below(g, 2) ? corner_integer(g, 8) : zero_extend(corner_integer(g, 4), 32 << i % 2);
    for (size_t at = 0; at < SCRATCH_BYTES; at += 8) /* so that some comparisons succeed */
        memcpy(in->scratch + at, &(uint64_t){below(g, 2) ? rng_next(&g->rng) : 0}, 8);
    in->status[0] = (uint64_t)below(g, 16) << NZCV_SHIFT;
    in->status[1] = below(g, 2) ? rng_next(&g->rng) & (FPSR_INEXACT | FPSR_OPERAND_FLUSHED) : 0;
    in->status[2] = below(g, 3) ? rng_next(&g->rng) & FPCR_MASK : 0;
}

static void emit(Generator *g, uint32_t bits)
{
    put_u32(&g->code, bits);
}

static void emit_access(Generator *g, uint32_t opcode, unsigned reg, size_t offset)
{
    emit(g, opcode | (uint32_t)(offset / (opcode >> 26 & 1 ? 16 : 8)) << 10 | STATE << 5 | reg);
}

static void emit_add(Generator *g, unsigned to, unsigned from, int64_t value)
{
    uint32_t opcode = value < 0 ? 0xd1000000 : 0x91000000, magnitude = (uint32_t)llabs(value);
    emit(g, opcode | magnitude % 4096 << 10 | from << 5 | to);
    if (magnitude >= 4096)
        emit(g, opcode | 1 << 22 | magnitude / 4096 << 10 | to << 5 | to);
}

static void emit_constant(Generator *g, unsigned reg, uint64_t value)
{
    for (uint32_t i = 0; i < 4; i++)
        if (i == 0 || (uint16_t)(value >> 16 * i))
            emit(g,
                 (i ? 0xf2800000 : 0xd2800000) | i << 21 | (uint16_t)(value >> 16 * i) << 5 | reg);
}

static void emit_call(Generator *g, size_t routine)
{
    emit(g, 0x94000000 | (uint32_t)zero_extend((routine - g->code.size) / 4, 26));
}

static void emit_routines(Generator *g)
{
    g->load = g->code.size;
    for (size_t at = 0; at < SCRATCH_BYTES; at += 16) {
        emit_access(g, LDR_Q, 0, IN(scratch) + at);
        emit_access(g, STR_Q, 0, OUT(scratch) + at);
    }
    for (size_t i = 0; i < COUNT_OF(status_names); i++) {
        emit_access(g, LDR, 0, IN(status[i]));
        emit(g, MSR | status_names[i]);
    }
    emit_add(g, A64_SP, STATE, 0);
    for (unsigned reg = 0; reg < A64_VECTORS; reg++) {
        emit_access(g, LDR_Q, reg, IN(v[reg]));
        if (reg != STATE && reg < A64_LR)
            emit_access(g, LDR, reg, IN(x[reg]));
    }
    emit(g, RET);

    g->store = g->code.size;
    for (unsigned reg = 0; reg < A64_VECTORS; reg++) {
        emit_access(g, STR_Q, reg, OUT(v[reg]));
        if (reg < A64_LR)
            emit_access(g, STR, reg, OUT(x[reg]));
    }
    for (size_t i = 0; i < COUNT_OF(status_names); i++) {
        emit(g, MRS | status_names[i]);
        emit_access(g, STR, 0, OUT(status[i]));
    }
    emit_add(g, 0, A64_SP, 0);
    emit_access(g, STR, 0, OUT(x[A64_SP]));
    emit_access(g, LDR, 0, IN(last));
    emit_add(g, STATE, STATE, sizeof(State));
    emit_add(g, A64_SP, STATE, 0);
    emit(g, RET);

    g->flush = g->code.size;
    emit_constant(g, 0, 1);
    emit_add(g, 1, STATE, -BATCH * (int64_t)sizeof(State));
    emit_constant(g, 2, BATCH * sizeof(State));
    emit_constant(g, 8, SYS_WRITE);
    emit(g, SVC);
    emit(g, RET);
}

static bool is_unpredictable(const A64Insn *insn)
{
    bool overlaps = insn->n == insn->d || insn->n == insn->a;
    if (insn->operation == OP_STORE_EXCLUSIVE &&
        (insn->s == insn->d || insn->s == insn->n || insn->s == insn->a))
        return true;
    return (insn->traits & WRITES_BACK && overlaps) ||
           (!a64_writes_memory(insn) && insn->count == 2 && insn->d == insn->a);
}

/* Traps, and what differs between processors, are left to aarch64.bats. */
static bool can_be_tested(const A64Insn *insn)
{
    A64List written = a64_operands(insn).written;
    bool accesses = a64_group(insn) == A64_MEMORY, signs = insn->bits >> 11 & 1;
    if (a64_group(insn) == A64_TRAP || memchr(written.registers, STATE, written.count))
        return false;
    if (accesses && !(insn->traits & RELATIVE))
        return insn->n != STATE && insn->n != A64_ZR && insn->m != STATE && insn->m != insn->n &&
               !is_unpredictable(insn);
    if (insn->operation == OP_JUMP_REGISTER || insn->operation == OP_WRITE_STATUS)
        return insn->n != STATE && insn->n != A64_ZR &&
               (!signs || insn->operation != OP_JUMP_REGISTER);
    if (insn->bits >> 20 == 0xd53)
        return insn->n != A64_ZR;
    return insn->operation != OP_NOTHING ||
           (insn->bits >> 24 != 0xda && insn->bits >> 16 != 0xd50b);
}

static uint32_t random_encoding(Generator *g, const char *pattern)
{
    static const unsigned fields[] = {FIELD_D, FIELD_N, FIELD_A, FIELD_M};
    uint32_t bits = (uint32_t)rng_next(&g->rng), bit = 1u << 31;
    for (unsigned i = 0, shared = below(g, 32); i < COUNT_OF(fields); i++)
        if (below(g, 3) == 0)
            bits = (bits & ~(31u << fields[i])) |
                   (unsigned[]){shared, shared, shared, 0, 31, below(g, 8)}[below(g, 6)]
                       << fields[i];
    for (; *pattern; bit >>= *pattern++ != ' ')
        bits = *pattern == '0' ? bits & ~bit : *pattern == '1' ? bits | bit : bits;
    if (bits >> 22 == 0x354 && bits >> 19 & 1 && bits >> 20 & 1)
        bits = (bits & (MRS | 31)) | (below(g, 4) ? status_names[below(g, 3)] : 0x1bd040);
    /* Unused fields of ordered accesses and high products should be ones. */
    if ((bits & 0x3f200000) == 0x08000000 || a64_decode(bits).operation == OP_MULTIPLY_HIGH)
        bits |= 31 << FIELD_A;
    if ((bits & 0x3f000000) == 0x08000000 && a64_decode(bits).operation < OP_STORE_EXCLUSIVE)
        bits |= 31 << FIELD_M;
    return bits;
}

static void emit_with_address(Generator *g, const A64Insn *insn)
{
    int64_t offset = insn->immediate;
    if (insn->m != A64_ZR) {
        offset = (int64_t)below(g, 40) - (insn->shift == A64_EXTEND + 2 ? 0 : 20);
        emit_constant(g, insn->m, (uint64_t)offset ^ (insn->shift ? UINT64_C(5) << 40 : 0));
        offset *= 1 << insn->amount;
    }
    unsigned place = insn->traits & ALIGNED ? 16 * below(g, 4) : below(g, SCRATCH_BYTES - 64);
    emit_add(g, insn->n, STATE,
             (int64_t)(OUT(scratch) + place) - (insn->traits & AFTERWARDS ? 0 : offset));
    if (below(g, 16) == 0 && insn->n != A64_SP && !(insn->traits & ALIGNED))
        emit(g, 0xb2440000 | insn->n << 5 | insn->n); /* a tag */
    if (insn->operation == OP_STORE_EXCLUSIVE && below(g, 4)) {
        uint32_t second = insn->count == 2 && insn->n != TEMPORARY ? TEMPORARY : 31;
        if (insn->count == 1 || second != 31)
            emit(g, (insn->bits & ~(31u << FIELD_A)) | 1 << 22 | 31 << FIELD_M | second << FIELD_A |
                        31);
    }
    emit(g, insn->bits);
    if (insn->operation == OP_LOAD_EXCLUSIVE)
        emit(g, 0xd5033f5f); /* clrex */
}

/* Jumps over an instruction that shows whether it ran. */
static void emit_transfer(Generator *g, const A64Insn *insn)
{
    if (insn->operation == OP_JUMP_REGISTER) {
        emit(g, 0x10000060 | insn->n); /* adr */
        emit(g, insn->bits);
    } else if ((insn->bits & 0x7c000000) == 0x14000000) {
        emit(g, (insn->bits & 0xfc000000) | 2);
    } else {
        emit(g,
             (insn->bits & (insn->operation == OP_BRANCH_BIT ? 0xfff8001f : 0xff00001f)) | 2 << 5);
    }
    emit(g, 0xd2001000 | below(g, STATE) * 0x21); /* eor */
}

static void emit_instruction(Generator *g, const A64Insn *insn)
{
    if (insn->traits & RELATIVE) {
        emit(g, (insn->bits & 0xff00001f) | (0x7ffff - below(g, 8)) << 5);
    } else if (a64_group(insn) == A64_MEMORY) {
        emit_with_address(g, insn);
    } else if (a64_group(insn) == A64_CONTROL) {
        emit_transfer(g, insn);
    } else {
        if (insn->d == A64_FPCR || insn->d == A64_FPSR)
            emit_constant(g, insn->n,
                          rng_next(&g->rng) & (insn->d == A64_FPCR ? FPCR_MASK : FPSR_MASK));
        emit(g, insn->bits);
    }
}

static unsigned kind_of(const A64Insn *insn)
{
    if (a64_group(insn) < A64_VECTOR)
        return 3;
    bool floats = a64_group(insn) == A64_FLOAT && insn->operation != F_FROM_INTEGER;
    return (unsigned)__builtin_ctz(insn->size_n) + 4 * floats;
}

/* `kind` is KINDS for any. */
static bool pick(Generator *g, const char *pattern, unsigned kind, A64Insn *insn)
{
    for (unsigned tries = 0; tries < 300; tries++) {
        *insn = a64_decode(random_encoding(g, pattern));
        if (can_be_tested(insn) && (kind == KINDS || kind_of(insn) == kind))
            return true;
    }
    return false;
}

static void emit_snapshot(Generator *g, unsigned index, bool clears)
{
    for (unsigned i = 0; i < 2; i++) {
        emit(g, MRS | status_names[i] | TEMPORARY);
        emit_access(g, STR, TEMPORARY, OUT(snapshots[index][i]));
    }
    if (clears)
        emit_access(g, LDR, TEMPORARY, IN(status[1]));
    if (clears)
        emit(g, MSR | status_names[1] | TEMPORARY);
}

/* Without a pattern it mixes rows, mostly the first ones: those on general registers. */
static void emit_case(Generator *g, const char *pattern)
{
    A64Insn insn;
    if (pattern && !pick(g, pattern, KINDS, &insn))
        return;
    unsigned kind = pattern ? kind_of(&insn) : below(g, KINDS);
    unsigned rows = below(g, 3) ? 72 : (unsigned)a64_row_count;
    emit_constant(g, STATE,
                  STATES + (below(g, BATCHES / KINDS) * KINDS + kind) * sizeof(State[BATCH]));
    size_t loop = g->code.size;
    emit_call(g, g->load);
    for (unsigned i = 0; i < (pattern ? REPEATS : MIXED_LENGTH); i++) {
        if (pick(g, pattern ? pattern : a64_rows[below(g, rows)].pattern, pattern ? kind : KINDS,
                 &insn))
            emit_instruction(g, &insn);
        if (pattern && (insn.traits & (SETS_FLAGS | SATURATES) || a64_group(&insn) == A64_FLOAT))
            emit_snapshot(g, i, true);
    }
    emit_access(g, STR, A64_LR, OUT(x[A64_LR]));
    emit_call(g, g->store);
    emit(g, 0xb4000000 | (uint32_t)zero_extend((loop - g->code.size) / 4, 19) << 5); /* cbz x0 */
    emit_call(g, g->flush);
}

/* Returns the entry. */
static uint64_t generate(Generator *g)
{
    static const char *const halves[] = {"0...1110.10.....00...1", "0...1110.111100.....10",
                                         "0...111100........01.0"};
    size_t bytes = BATCHES * sizeof(State[BATCH]);
    g->states = memset(aligned_alloc(_Alignof(State), bytes), 0, bytes);
    for (unsigned i = 0; i < BATCHES * BATCH; i++) {
        fill_state(g, &g->states[i].in, i / BATCH % KINDS);
        g->states[i].in.last = i % BATCH == BATCH - 1;
    }
    emit_routines(g);
    uint64_t entry = CODE + g->code.size;
    for (size_t i = 0; i < a64_row_count * CASES_PER_ROW; i++)
        emit_case(g, a64_rows[i / CASES_PER_ROW].pattern);
    for (size_t i = 0; i < COUNT_OF(halves) * HALF_CASES; i++)
        emit_case(g, halves[i / HALF_CASES]);
    for (size_t i = 0; i < MIXED_CASES; i++)
        emit_case(g, NULL);
    emit_constant(g, 0, 0);
    emit_constant(g, 8, 93);
    emit(g, SVC);
    while (g->code.size % SPACE_PAGE_BYTES)
        emit(g, 0);
    return entry;
}

static void write_elf(const Generator *g, uint64_t entry)
{
    size_t code = g->code.size, states = BATCHES * sizeof(State[BATCH]), page = SPACE_PAGE_BYTES;
    struct {
        Elf64_Ehdr file;
        Elf64_Phdr segments[2];
        uint8_t padding[SPACE_PAGE_BYTES];
    } head = {
        {{ELFMAG0, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
         ET_EXEC,
         EM_AARCH64,
         EV_CURRENT,
         entry,
         .e_phoff = sizeof head.file,
         .e_ehsize = sizeof head.file,
         .e_phentsize = sizeof(Elf64_Phdr),
         .e_phnum = 2},
        .segments = {{PT_LOAD, PF_R | PF_X, page, CODE, CODE, code, code, page},
                     {PT_LOAD, PF_R | PF_W, page + code, STATES, STATES, states, states, page}}};
    fwrite(&head, 1, page, stdout);
    fwrite(g->code.data, 1, code, stdout);
    fwrite(g->states, 1, states, stdout);
}

enum { MOST_BUDGET = 3000 };

typedef struct {
    AddressSpace *space;
    Engine *engine;
    Hart hart;
    Insn records[MOST_BUDGET + ISA_MAX_RECORDS];
    uint64_t words[OVERWRITTEN_WORDS]; /* touches, or what is overwritten */
    size_t touches;
} Machine;

static Machine *machine_create(const Generator *g, uint64_t entry, EngineKind kind)
{
    Machine *m = xcalloc(1, sizeof *m);
    size_t states = BATCHES * sizeof(State[BATCH]);
    m->space = space_create(false);
    space_map(m->space, CODE, g->code.size, SPACE_READ | SPACE_EXECUTE);
    space_map(m->space, STATES, states, SPACE_READ | SPACE_WRITE);
    space_poke(m->space, CODE, g->code.data, g->code.size);
    space_poke(m->space, STATES, g->states, states);
    m->engine = engine_create(&aarch64_isa, m->space, kind);
    hart_jump(&m->hart, entry);
    return m;
}

static Stop machine_run(Machine *m, ObserveMode mode, uint64_t budget)
{
    if (mode == OBSERVE_NOTHING)
        return engine_run(m->engine, &m->hart, budget);
    if (mode != OBSERVE_TOUCHES)
        return engine_run_undoable(m->engine, &m->hart, budget, m->records, m->words);
    touch_log_reset(engine_touch_log(m->engine), m->words, 64);
    Stop stop = engine_run_touches(m->engine, &m->hart, budget);
    m->touches = (size_t)(engine_touch_log(m->engine)->next - m->words);
    return stop;
}

static bool observed_alike(const Machine *a, const Machine *b, ObserveMode mode, Stop stop)
{
    size_t count = observes_records(mode) ? stop.instructions + stop.surplus : 0;
    for (size_t i = 0; i < count; i++)
        for (unsigned at = 0; insn_writes_memory(&a->records[i]) && at < a->records[i].access_size;
             at += 8)
            if (a->words[overwritten_word(i, at)] != b->words[overwritten_word(i, at)])
                return false;
    if (mode == OBSERVE_TOUCHES)
        return a->touches == b->touches &&
               !memcmp(a->words, b->words, a->touches * sizeof *a->words);
    return !memcmp(a->records, b->records, count * sizeof(Insn)) &&
           insn_batch_is_sound((InsnBatch){a->records, count, count ? stop.instructions : 0});
}

/* Also mends them, so that one wrong case is one complaint. */
static bool matches(Machine *m, const char *name, uint64_t start, const State *expected)
{
    uint64_t *words = (uint64_t *)(m->space->base + a64_registers(&m->hart)->x[1]), wanted;
    size_t per_state = sizeof(State) / sizeof wanted, first_v = OUT(v) / 8, first_x = OUT(x) / 8;
    for (size_t i = 0; i < BATCH * per_state; i++) {
        memcpy(&wanted, (const uint64_t *)expected + i, sizeof wanted);
        if (words[i] == wanted)
            continue;
        size_t at = i % per_state;
        printf("%s: case at %" PRIx64 ", state at %" PRIx64 ", %s %zu: %016" PRIx64
               ", and not %016" PRIx64 "\n",
               name, start, a64_registers(&m->hart)->x[1] + i / per_state * sizeof(State),
               at >= first_x   ? "x"
               : at >= first_v ? "v"
                               : "byte",
               at >= first_x   ? at - first_x
               : at >= first_v ? (at - first_v) / 2
                               : 8 * at - OUT(scratch),
               words[i], wanted);
        memcpy(words, expected, sizeof(State[BATCH]));
        return false;
    }
    return true;
}

static int check(Generator *g, uint64_t entry)
{
    static State expected[BATCH];
    Machine *a = machine_create(g, entry, ENGINE_KIND_INTERPRETER);
    Machine *b = machine_create(g, entry, ENGINE_KIND_JIT_EAGER);
    unsigned cases = 0, wrong = 0;
    for (; fread(expected, sizeof expected, 1, stdin) == 1; cases++) {
        ObserveMode mode = below(g, 2) ? OBSERVE_NOTHING : below(g, OBSERVE_MODES);
        uint64_t start = cases ? a64_registers(&a->hart)->x[A64_LR] : entry;
        bool alike = true;
        for (Stop stop = {0}; stop.reason == STOP_BUDGET;) {
            uint64_t budget = 1 + below(g, MOST_BUDGET);
            stop = machine_run(a, mode, budget);
            machine_run(b, mode, budget);
            alike &=
                hart_equal(&aarch64_isa, &a->hart, &b->hart) && observed_alike(a, b, mode, stop);
            hart_copy(&aarch64_isa, &b->hart, &a->hart);
            if (stop.reason > STOP_SYSCALL)
                return printf("stop %d at %" PRIx64 "\n", stop.reason, a->hart.pc) > 0;
        }
        bool right = matches(a, "interpreter", start, expected);
        right &= matches(b, "JIT", start, expected);
        if (right && !alike)
            printf("the engines differ in the case at %" PRIx64 ", in mode %d\n", start, mode);
        wrong += !right || !alike;
        a64_registers(&a->hart)->x[0] = a64_registers(&b->hart)->x[0] = sizeof expected;
    }
    engine_run(a->engine, &a->hart, MOST_BUDGET);
    bool ended = a64_registers(&a->hart)->x[8] != SYS_WRITE;
    printf("%u cases, %u wrong%s\n", cases, wrong, ended ? "" : ", and the rest missing");
    for (Machine *m = a, *next = b; m; m = next, next = NULL) {
        engine_destroy(m->engine);
        space_destroy(m->space);
        free(m);
    }
    return wrong || !ended;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return fputs("usage: aarch64_differential elf|check SEED\n", stderr) ? 2 : 1;
    Generator g = {.rng = rng_seeded(strtoull(argv[2], NULL, 10), 0)};
    uint64_t entry = generate(&g);
    int status = 0;
    if (strcmp(argv[1], "elf") == 0)
        write_elf(&g, entry);
    else
        status = check(&g, entry);
    buffer_free(&g.code);
    free(g.states);
    return status;
}
