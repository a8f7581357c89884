/* The code that AArch64 checkpoints need in order to run as executables. The general registers and
 * the stack pointer are followed; vectors and system registers are the other state. */
#include <string.h>

#include "common/guest/aarch64/aarch64.h"
#include "common/guest/aarch64/assembler.h"
#include "common/guest/aarch64/operands.h"

/* A stub's temporaries. The last two serve only for long fills. */
enum { POOL = 17, BASE = 16, VALUE = 15, SECOND_VALUE = 14, LEFT = 13 };
enum { CELL_NEXT, CELL_COUNT, CELL_SAVED }; /* in words */
enum { WORD = 8, REACH = 4096 * WORD, PAIR = 2 * WORD, PAIRS_PER_TURN = 4, LEAST_TURNS = 4 };
enum { SYSCALL_EXIT_GROUP = 94, LANDING_INSTRUCTIONS = 3 };
#define GENERAL_REGISTERS UINT64_C(0xfffffffe)

static const uint32_t LDP_AFTERWARDS = 0xa8c10000, STP_AFTERWARDS = 0xa8810000, LDXR = 0x085f7c00,
                      LDXP = 0xc87f0000, MSR = 0xd51b0000, CLREX = 0xd5033f5f, DSB = 0xd5033b9f,
                      ISB = 0xd5033fdf, SVC = 0xd4000001, M5_OP = 0xff000110;

static RegisterSet bit_of(unsigned reg)
{
    return register_bit(a64_record_register(reg));
}

static unsigned register_numbered(unsigned number)
{
    return number - a64_record_register(0);
}

static unsigned length(const uint8_t *encoding)
{
    (void)encoding;
    return ASM_BYTES;
}

static Role role(const uint8_t *encoding)
{
    uint32_t bits;
    memcpy(&bits, encoding, sizeof bits);
    switch (a64_decode(bits).operation) {
    case OP_SYSCALL:
    case OP_READ_COUNTER:
    case OP_READ_CONSTANT: return ROLE_OUTSIDE;
    case OP_LOAD_EXCLUSIVE: return ROLE_RESERVES;
    case OP_STORE_EXCLUSIVE: return ROLE_STORES_IF_RESERVED;
    default: return ROLE_ORDINARY;
    }
}

/* A machine that authenticates pointers would refuse the checkpoint's, which are not signed. And
 * memset() reads DCZID too often for that to be left to a stub. */
static uint32_t portable(uint32_t bits)
{
    const uint32_t nop = 0xd503201f, movz = 0xd2800000;
    A64Insn insn = a64_decode(bits);
    if (insn.operation == OP_NOTHING && (bits >> 12 == nop >> 12 || bits >> 24 == 0xda))
        return nop;
    if (insn.operation == OP_JUMP_REGISTER)
        return ASM_BR | (bits & 3 << 21) | (insn.n == A64_ZR ? ASM_ZERO : insn.n) << 5;
    if (insn.operation == OP_OR && insn.traits & IMMEDIATE && bits >> 24 == MSR >> 24)
        return movz | (uint32_t)insn.immediate << 5 | bits % 32;
    return bits;
}

static uint64_t register_value(const Hart *hart, unsigned number)
{
    unsigned reg = register_numbered(number);
    return reg <= A64_SP ? a64_registers(hart)->x[reg] : 0;
}

static uint64_t *find_counter(Hart *hart, unsigned number)
{
    return &a64_registers(hart)->x[register_numbered(number)];
}

static void emit_jump(Section *code, uint64_t to, unsigned bytes)
{
    (void)bytes;
    a64_asm_branch(&(A64Assembler){code, 0}, ASM_B, 0, to);
}

static void load_near(A64Assembler *as, unsigned reg, uint64_t address)
{
    a64_asm(as, ASM_LDR, reg, reg, a64_asm_page(as, reg, address) / WORD);
}

static GateCost count_pass(Section *code, const Gate *gate)
{
    A64Assembler as = {code, 0};
    const Insn *insn = &gate->insn;
    bool in_cell = gate->counting == COUNT_IN_CELL, jumps = insn->kind == INSN_JUMP;
    unsigned spare = register_numbered(gate->free_register);
    unsigned counter = !in_cell ? spare : spare == POOL ? BASE : POOL;
    if (in_cell) {
        a64_asm_address(&as, spare, gate->cell);
        a64_asm(&as, ASM_STR, counter, spare, CELL_SAVED);
        a64_asm(&as, ASM_LDR, counter, spare, CELL_COUNT);
    }
    a64_asm(&as, ASM_SUB_IMMEDIATE, counter, counter, 1);
    if (in_cell)
        a64_asm(&as, ASM_STR, counter, spare, CELL_COUNT);
    a64_asm_branch(&as, ASM_CBZ, counter,
                   section_end(code) + (uint64_t)ASM_BYTES * (2 + in_cell + !jumps));
    unsigned on_arrival = (unsigned)as.count;
    if (in_cell)
        a64_asm(&as, ASM_LDR, counter, spare, CELL_SAVED);
    if (!jumps)
        put_bytes(&code->bytes, gate->encoding, ASM_BYTES);
    a64_asm_branch(&as, ASM_B, 0, jumps ? insn->address : insn->pc + ASM_BYTES);
    return (GateCost){(unsigned)as.count + !jumps, on_arrival, bit_of(spare) | bit_of(counter)};
}

static GateCost emit_gate(Section *code, const Gate *gate)
{
    GateCost cost = gate->counting ? count_pass(code, gate) : (GateCost){0};
    A64Assembler as = {code, 0};
    load_near(&as, POOL, gate->cell);
    a64_asm(&as, ASM_BR, 0, POOL, 0);
    cost.on_arrival += (unsigned)as.count;
    cost.spoiled |= bit_of(POOL);
    return cost;
}

static void emit_landing(Section *code, uint64_t cell, uint64_t pc)
{
    A64Assembler as = {code, 0};
    load_near(&as, POOL, cell);
    a64_asm_branch(&as, ASM_B, 0, pc);
}

typedef struct {
    A64Assembler as;
    Section *data;
    uint64_t pool, base; /* what those registers hold, or 0 if it is not known */
    RegisterSet spoiled;
} Writer;

/* Loads a value of 8 or 16 bytes from among the constants. */
static void load_literal(Writer *w, uint32_t opcode, unsigned reg, const void *value, size_t size)
{
    if (section_end(w->data) % size)
        put_u64(&w->data->bytes, 0);
    uint64_t address = section_end(w->data);
    put_bytes(&w->data->bytes, value, size);
    if (!w->pool || address - w->pool >= REACH)
        w->pool = address - a64_asm_page(&w->as, POOL, address);
    a64_asm(&w->as, opcode, reg, POOL, (address - w->pool) / size);
}

static void set(Writer *w, unsigned reg, uint64_t value)
{
    if (value <= UINT16_MAX)
        a64_asm_constant(&w->as, reg, value);
    else
        load_literal(w, ASM_LDR, reg, &value, sizeof value);
    w->spoiled |= bit_of(reg);
}

static void store_register(Writer *w, unsigned reg, uint64_t address)
{
    if (!w->base || address - w->base >= REACH)
        set(w, BASE, w->base = address);
    a64_asm(&w->as, ASM_STR, reg, BASE, (address - w->base) / WORD);
}

static void store(Writer *w, uint64_t address, uint64_t value)
{
    if (value)
        set(w, VALUE, value);
    store_register(w, value ? VALUE : ASM_ZERO, address);
}

static void fill_by_loop(Writer *w, const Fill *fills, size_t turns)
{
    size_t count = turns * PAIRS_PER_TURN * 2;
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= fills[i].value;
    set(w, BASE, fills[0].address);
    set(w, LEFT, turns);
    if (any)
        a64_asm_address(&w->as, POOL, section_end(w->data));
    for (size_t i = 0; any && i < count; i++)
        put_u64(&w->data->bytes, fills[i].value);
    uint64_t loop = section_end(w->as.code), before = w->as.count;
    for (unsigned i = 0; i < PAIRS_PER_TURN; i++) {
        if (any)
            a64_asm(&w->as, LDP_AFTERWARDS, VALUE, POOL, SECOND_VALUE);
        a64_asm(&w->as, STP_AFTERWARDS, any ? VALUE : ASM_ZERO, BASE,
                any ? SECOND_VALUE : ASM_ZERO);
    }
    a64_asm(&w->as, ASM_SUB_IMMEDIATE, LEFT, LEFT, 1);
    a64_asm_branch(&w->as, ASM_CBNZ, LEFT, loop);
    w->as.count += (w->as.count - before) * (turns - 1);
    w->pool = w->base = 0;
    w->spoiled |= bit_of(SECOND_VALUE);
}

static void fill(Writer *w, const Fill *fills, size_t count)
{
    for (size_t at = 0; at < count;) {
        size_t run = fills_in_a_row(fills + at, count - at), end = at + run;
        size_t turns = run / 2 / PAIRS_PER_TURN;
        if (turns >= LEAST_TURNS) {
            fill_by_loop(w, fills + at, turns);
            at += turns * PAIRS_PER_TURN * 2;
        }
        for (; at < end; at++)
            store(w, fills[at].address, fills[at].value);
    }
}

static void set_other_state(Writer *w, const Stub *stub)
{
    static const uint32_t names[] = {
        [A64_TPIDR] = 0xd040, [A64_FPCR] = 0x4400, [A64_FPSR] = 0x4420, [A64_NZCV] = 0x4200};
    const A64Registers *after = a64_registers(stub->after);
    const A64Registers *before = stub->before ? a64_registers(stub->before) : NULL;
    for (unsigned reg = A64_TPIDR; reg <= A64_NZCV; reg++)
        if (!before || before->x[reg] != after->x[reg]) {
            set(w, VALUE, after->x[reg] << (reg == A64_NZCV ? NZCV_SHIFT : 0));
            a64_asm_word(&w->as, MSR | names[reg] | VALUE);
        }
    for (unsigned reg = 0; reg < A64_VECTORS; reg++)
        if (!before || memcmp(&before->v[reg], &after->v[reg], sizeof(A64Vector)) != 0)
            load_literal(w, ASM_LDR_Q, reg, &after->v[reg], sizeof(A64Vector));
}

/* An m5op takes its arguments from x0 and x1. */
static void mark(Writer *w, unsigned marks)
{
    for (unsigned i = 0; i < MARK_COUNT; i++)
        if (marks >> i & 1) {
            set(w, 0, 0);
            set(w, 1, 0);
            a64_asm_word(&w->as, M5_OP | m5_function(i) << 16);
        }
}

static void settle_reservation(Writer *w, const Stub *stub)
{
    unsigned size = stub->conditional->access_size;
    if (!stub->conditional_succeeds) {
        a64_asm_word(&w->as, CLREX);
        return;
    }
    set(w, BASE, w->base = stub->conditional->address);
    if (size == PAIR)
        a64_asm(&w->as, LDXP, VALUE, BASE, ASM_ZERO);
    else
        a64_asm(&w->as, LDXR | (uint32_t)__builtin_ctz(size) << 30, VALUE, BASE, 0);
}

/* Sets the followed registers, and goes to the program. POOL leads to the constants, so it is the
 * last to be set. */
static void resume(Writer *w, const Stub *stub, RegisterSet *right)
{
    uint64_t values[A64_SP + 1];
    memcpy(values, a64_registers(stub->after)->x, sizeof values);
    RegisterSet counter = 0, spoiled = w->spoiled;
    if (stub->gate->counting == COUNT_IN_REGISTER) {
        counter = register_bit(stub->gate->free_register);
        values[register_numbered(stub->gate->free_register)] = stub->passes + 1;
    }
    RegisterSet unused = GENERAL_REGISTERS & ~stub->live & ~counter;
    unsigned carrier =
        stub->landing ? POOL : register_numbered(63 - (unsigned)__builtin_clzll(unused));
    values[carrier] = stub->landing ? stub->landing : stub->after->pc;
    RegisterSet wrong = (stub->live & (~*right | spoiled)) | counter | bit_of(carrier);
    if (wrong & bit_of(A64_SP)) {
        set(w, VALUE, values[A64_SP]);
        a64_asm(&w->as, ASM_ADD_IMMEDIATE, A64_SP, VALUE, 0);
    }
    for (unsigned i = 1; i <= A64_SP; i++)
        if (wrong & bit_of((POOL + i) % A64_SP))
            set(w, (POOL + i) % A64_SP, values[(POOL + i) % A64_SP]);
    a64_asm(&w->as, ASM_BR, 0, carrier, 0);
    *right = (*right & ~spoiled & ~counter & ~bit_of(carrier)) | stub->live;
}

static uint64_t emit_stub(Arena *arena, const Stub *stub, RegisterSet *right)
{
    Writer w = {
        {&arena->code, 0}, &arena->data, .spoiled = bit_of(POOL) | bit_of(BASE) | bit_of(VALUE)};
    const Gate *gate = stub->gate;
    fill(&w, stub->fills, stub->fill_count);
    set_other_state(&w, stub);
    Section next_stub = {section_end(&arena->code), {0}};
    a64_asm_address(&w.as, VALUE, next_stub.address);
    store_register(&w, VALUE, gate->cell);
    if (gate->counting == COUNT_IN_CELL)
        store(&w, gate->cell + (uint64_t)CELL_COUNT * WORD, stub->passes + 1);
    if (stub->landing)
        store(&w, stub->landing_cell, a64_registers(stub->after)->x[POOL]);
    if (stub->changes_code) {
        a64_asm_word(&w.as, DSB);
        a64_asm_word(&w.as, ISB);
    }
    mark(&w, stub->marks);
    if (stub->conditional)
        settle_reservation(&w, stub);
    resume(&w, stub, right);

    a64_asm_address(&(A64Assembler){&next_stub, 0}, VALUE, section_end(&arena->code));
    memcpy(arena->code.bytes.data + (next_stub.address - arena->code.address), next_stub.bytes.data,
           next_stub.bytes.size);
    buffer_free(&next_stub.bytes);
    return w.as.count + (stub->landing ? LANDING_INSTRUCTIONS : 0);
}

static uint64_t emit_exit(Arena *arena, unsigned marks)
{
    Writer w = {{&arena->code, 0}, .data = &arena->data};
    mark(&w, marks);
    set(&w, 0, 0);
    set(&w, 8, SYSCALL_EXIT_GROUP);
    a64_asm_word(&w.as, SVC);
    return w.as.count;
}

const ExportTarget a64_export_target = {
    .counters = GENERAL_REGISTERS,
    .carriers = GENERAL_REGISTERS,
    .jump_reach = 1 << 27,
    .cell_reach = 1 << 30,
    .return_bytes = ASM_BYTES,
    .return_encoding = {0xc0, 0x03, 0x5f, 0xd6},
    .length = length,
    .role = role,
    .counter = find_counter,
    .portable = portable,
    .register_value = register_value,
    .emit_jump = emit_jump,
    .emit_gate = emit_gate,
    .emit_landing = emit_landing,
    .emit_stub = emit_stub,
    .emit_exit = emit_exit,
    .emit_prelude = a64_emit_prelude,
};
