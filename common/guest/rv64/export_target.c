/* A system call leaves no register free, but none need be: a gate or stub may spoil any, as the
 * values that the program will miss are constants. */
#include "common/guest/rv64/export_target.h"

#include <elf.h>
#include <stdio.h>
#include <string.h>

#include "common/base/invariant.h"
#include "common/guest/rv64/assembler.h"
#include "common/guest/rv64/vector.h"

/* A stub's temporaries. The last two serve only for long fills. */
enum { BASE = 31, VALUE = 30, FROM = 29, END = 28 };
enum { CELL_NEXT = 0, CELL_COUNT = 8, CELL_SAVED = 16 };
enum { WORD = 8, UNROLLED = 8, LEAST_LOOPED = 4 * UNROLLED, FEW_REGISTERS = 3 };
enum { SYSCALL_EXIT_GROUP = 94, FIRST_FLOAT = HART_REGISTERS };
enum { M5_OPCODE = 0x7b };
#define INTEGER_REGISTERS UINT64_C(0xfffffffe)

static unsigned length(const uint8_t *encoding)
{
    return decode_length(encoding[0]);
}

static Role role(const uint8_t *encoding)
{
    enum { OPCODE_MASK = 0x7f, OPCODE_AMO = 0x2f, OPCODE_SYSTEM = 0x73 };
    if ((encoding[0] & OPCODE_MASK) != OPCODE_AMO && (encoding[0] & OPCODE_MASK) != OPCODE_SYSTEM)
        return ROLE_ORDINARY;
    uint32_t bits;
    memcpy(&bits, encoding, sizeof bits);
    Rv64Insn insn = rv64_decode(bits);
    if (insn.id == RV_ECALL || decoded_reads_counter(&insn))
        return ROLE_OUTSIDE;
    unsigned operation = decoded_info(&insn)->operation;
    return operation == OP_LR   ? ROLE_RESERVES
           : operation == OP_SC ? ROLE_STORES_IF_RESERVED
                                : ROLE_ORDINARY;
}

static uint64_t register_value(const Hart *hart, unsigned number)
{
    return number < FIRST_FLOAT ? rv64_registers(hart)->x[number]
                                : rv64_registers(hart)->f[number - FIRST_FLOAT];
}

static uint64_t *find_counter(Hart *hart, unsigned number)
{
    return &rv64_registers(hart)->x[number];
}

static void match_machine(Hart *hart, const Hart *other)
{
    rv64_registers(hart)->setup.scale = rv64_registers(other)->setup.scale;
}

static void emit_jump(Section *code, uint64_t to, unsigned bytes)
{
    if (bytes == JUMP_BYTES) {
        asm_insn(&(Assembler){.code = code}, RV_JAL, 0, 0, 0, (int64_t)to);
        return;
    }
    /* c.j holds these bits of its offset, from bit 2 up. */
    static const uint8_t order[] = {5, 1, 2, 3, 7, 6, 10, 8, 9, 4, 11};
    uint32_t offset = (uint32_t)(to - section_end(code)), encoding = 0xa001;
    for (unsigned i = 0; i < sizeof order; i++)
        encoding |= bit_field(offset, order[i], 1) << (2 + i);
    put_bytes(&code->bytes, &encoding, SHORT_JUMP_BYTES);
}

static void count_pass(Assembler *as, const Gate *gate, GateCost *cost)
{
    const Insn *insn = &gate->insn;
    unsigned spare = gate->free_register, counter = spare;
    bool in_cell = gate->counting == COUNT_IN_CELL, jumps = insn->kind == INSN_JUMP;
    if (in_cell) {
        counter = spare == BASE ? VALUE : BASE;
        asm_address(as, spare, gate->cell);
        asm_insn(as, RV_SD, 0, spare, counter, CELL_SAVED);
        asm_insn(as, RV_LD, counter, spare, 0, CELL_COUNT);
    }
    asm_insn(as, RV_ADDI, counter, counter, 0, -1);
    if (in_cell)
        asm_insn(as, RV_SD, 0, spare, counter, CELL_COUNT);
    uint64_t rest = (2 + in_cell) * INSTRUCTION_BYTES + (jumps ? 0 : insn->length);
    asm_insn(as, RV_BEQ, 0, counter, 0, (int64_t)(section_end(as->code) + rest));
    cost->on_arrival = (unsigned)as->count;
    if (in_cell)
        asm_insn(as, RV_LD, counter, spare, 0, CELL_SAVED);
    if (!jumps)
        put_bytes(&as->code->bytes, gate->encoding, insn->length);
    asm_insn(as, RV_JAL, 0, 0, 0, (int64_t)(jumps ? insn->address : insn->pc + insn->length));
    cost->per_pass = (unsigned)as->count + !jumps;
    cost->spoiled = register_bit(spare) | register_bit(counter);
}

static GateCost emit_gate(Section *code, const Gate *gate)
{
    GateCost cost = {0};
    if (gate->counting)
        count_pass(&(Assembler){.code = code}, gate, &cost);
    Assembler as = {.code = code};
    asm_insn(&as, RV_LD, BASE, BASE, 0, asm_reach(&as, BASE, gate->cell + CELL_NEXT));
    asm_insn(&as, RV_JALR, 0, BASE, 0, 0);
    cost.on_arrival += (unsigned)as.count;
    cost.spoiled |= register_bit(BASE);
    return cost;
}

enum { LANDING_INSTRUCTIONS = 3 };

static void emit_landing(Section *code, uint64_t cell, uint64_t pc)
{
    Assembler as = {.code = code};
    asm_insn(&as, RV_LD, BASE, BASE, 0, asm_reach(&as, BASE, cell));
    asm_insn(&as, RV_JAL, 0, 0, 0, (int64_t)pc);
}

static void store_constant(Assembler *as, uint64_t address, uint64_t value)
{
    if (value)
        asm_constant(as, VALUE, value);
    asm_insn(as, RV_SD, 0, BASE, value ? VALUE : 0, asm_reach(as, BASE, address));
}

/* `count` is a multiple of UNROLLED. */
static void fill_by_loop(Assembler *as, const Fill *fills, size_t count)
{
    uint64_t any = 0;
    for (size_t i = 0; i < count; i++)
        any |= fills[i].value;
    asm_constant(as, BASE, fills[0].address);
    asm_constant(as, END, fills[0].address + count * WORD);
    if (any)
        asm_address(as, FROM, section_end(as->data));
    for (size_t i = 0; any && i < count; i++)
        asm_literal(as, fills[i].value);
    uint64_t loop = section_end(as->code), before = as->count;
    for (int64_t i = 0; i < UNROLLED; i++) {
        if (any)
            asm_insn(as, RV_LD, VALUE, FROM, 0, i * WORD);
        asm_insn(as, RV_SD, 0, BASE, any ? VALUE : 0, i * WORD);
    }
    if (any)
        asm_insn(as, RV_ADDI, FROM, FROM, 0, (int64_t)UNROLLED * WORD);
    asm_insn(as, RV_ADDI, BASE, BASE, 0, (int64_t)UNROLLED * WORD);
    asm_insn(as, RV_BNE, 0, BASE, END, (int64_t)loop);
    as->count += (as->count - before) * (count / UNROLLED - 1);
}

/* Returns the registers that it spoils, besides BASE and VALUE. */
static RegisterSet fill(Assembler *as, const Fill *fills, size_t count)
{
    RegisterSet spoiled = 0;
    for (size_t at = 0, run; at < count; at += run) {
        run = fills_in_a_row(fills + at, count - at);
        size_t looped = run < LEAST_LOOPED ? 0 : run - run % UNROLLED;
        if (looped) {
            fill_by_loop(as, fills + at, looped);
            spoiled = register_bit(FROM) | register_bit(END);
        }
        for (size_t i = at + looped; i < at + run; i++)
            store_constant(as, fills[i].address, fills[i].value);
    }
    return spoiled;
}

/* An m5op takes its arguments from a0 and a1, and may change both. */
static RegisterSet mark(Assembler *as, unsigned marks)
{
    for (unsigned i = 0; i < MARK_COUNT; i++)
        if (marks >> i & 1) {
            asm_constant(as, REG_A0, 0);
            asm_constant(as, REG_A1, 0);
            asm_word(as, m5_function(i) << 25 | M5_OPCODE);
        }
    return marks ? register_bit(REG_A0) | register_bit(REG_A1) : 0;
}

static void settle_reservation(Assembler *as, const Stub *stub)
{
    const Insn *store = stub->conditional;
    bool succeeds = stub->conditional_succeeds;
    asm_constant(as, BASE, succeeds ? store->address : stub->gate->cell + CELL_SAVED);
    InstructionId reserve = store->access_size == WORD ? RV_LR_D : RV_LR_W;
    asm_insn(as, succeeds ? reserve : RV_SC_D, VALUE, BASE, 0, 0);
}

/* On a machine with other vectors the program would go astray, so it says why and ends. */
static void check_vector_length(Assembler *as, unsigned bytes)
{
    enum { SYSCALL_WRITE = 64, STANDARD_ERROR = 2, FAILURE_INSTRUCTIONS = 9 };
    uint64_t words[8] = {0}, text = section_end(as->data);
    int size = snprintf((char *)words, sizeof words,
                        "this checkpoint needs a machine with VLEN=%u\n", 8 * bytes);
    for (int at = 0; at < size; at += WORD)
        asm_literal(as, words[at / WORD]);
    asm_insn(as, RV_CSRRS, VALUE, 0, 0, sign_extend(CSR_VLENB, 12));
    asm_insn(as, RV_ADDI, VALUE, VALUE, 0, -(int64_t)bytes);
    asm_insn(as, RV_BEQ, 0, VALUE, 0,
             (int64_t)section_end(as->code) +
                 (int64_t)(1 + FAILURE_INSTRUCTIONS) * INSTRUCTION_BYTES);
    Assembler failure = {.code = as->code};
    asm_constant(&failure, REG_A0, STANDARD_ERROR);
    asm_address(&failure, REG_A1, text);
    asm_constant(&failure, REG_A2, (uint64_t)size);
    asm_constant(&failure, REG_A7, SYSCALL_WRITE);
    asm_insn(&failure, RV_ECALL, 0, 0, 0, 0);
    asm_constant(&failure, REG_A0, 1);
    asm_constant(&failure, REG_A7, SYSCALL_EXIT_GROUP);
    asm_insn(&failure, RV_ECALL, 0, 0, 0, 0);
    INVARIANT(failure.count == FAILURE_INSTRUCTIONS);
}

static void set_csr(Assembler *as, int64_t csr, uint64_t value)
{
    asm_constant(as, VALUE, value);
    asm_insn(as, RV_CSRRW, 0, VALUE, 0, csr);
}

static void set_vectors(Assembler *as, const Rv64Registers *registers)
{
    enum { GROUP = 8 };
    const uint32_t vl8re8 = 0xe2800007;
    size_t group_bytes = vector_file_bytes(registers) / (HART_REGISTERS / GROUP);
    asm_insn(as, RV_VSETVLI, VALUE, 0, 0, 0);
    for (unsigned reg = 0; reg < HART_REGISTERS; reg += GROUP) {
        asm_address(as, VALUE, section_end(as->data));
        put_bytes(&as->data->bytes, registers->v + reg / GROUP * group_bytes, group_bytes);
        asm_word(as, vl8re8 | VALUE << 15 | reg << 7);
    }
    asm_constant(as, VALUE, setup_vtype_csr(registers->setup));
    asm_constant(as, BASE, registers->setup.length);
    asm_insn(as, RV_VSETVL, 0, BASE, VALUE, 0);
    set_csr(as, CSR_VCSR, registers->vxrm << 1 | registers->vxsat);
    if (registers->vstart)
        set_csr(as, CSR_VSTART, registers->vstart);
}

static void settle_controls(Assembler *as, const Stub *stub)
{
    const Rv64Registers *after = rv64_registers(stub->after),
                        *before = stub->before ? rv64_registers(stub->before) : NULL;
    size_t start = offsetof(Rv64Registers, setup),
           bytes = offsetof(Rv64Registers, v) + vector_file_bytes(after) - start;
    bool differ =
        before ? memcmp(stub->before->registers + start, stub->after->registers + start, bytes) != 0
               : !vector_state_is_blank(after);
    if (!before || before->fcsr != after->fcsr)
        set_csr(as, CSR_FCSR, after->fcsr);
    if ((differ || stub->uses_other_registers) && (!before || vector_state_is_blank(before)))
        check_vector_length(as, setup_register_bytes(after->setup));
    if (differ)
        set_vectors(as, after);
}

/* BASE comes last, as it leads to the constants. */
static void set_registers(Assembler *as, RegisterSet registers, const uint64_t *values)
{
    if (__builtin_popcountll(registers) > FEW_REGISTERS)
        asm_reach(as, BASE, section_end(as->data));
    for (unsigned number = FIRST_FLOAT; number < REGISTER_SET_BITS; number++)
        if (registers & register_bit(number))
            asm_insn(as, RV_FLD, number - FIRST_FLOAT, BASE, 0,
                     asm_reach(as, BASE, asm_literal(as, values[number])));
    for (unsigned number = 1; number <= BASE; number++)
        if (registers & register_bit(number))
            asm_constant(as, number, values[number]);
}

static uint64_t emit_stub(Arena *arena, const Stub *stub, RegisterSet *right)
{
    Assembler as = {.code = &arena->code, .data = &arena->data};
    const Gate *gate = stub->gate;
    uint64_t values[REGISTER_SET_BITS];
    for (unsigned number = 0; number < REGISTER_SET_BITS; number++)
        values[number] = register_value(stub->after, number);
    RegisterSet counter = 0;
    if (gate->counting == COUNT_IN_REGISTER) {
        counter = register_bit(gate->free_register);
        values[gate->free_register] = stub->passes + 1;
    }

    RegisterSet spoiled = register_bit(BASE) | register_bit(VALUE) | counter;
    spoiled |= fill(&as, stub->fills, stub->fill_count);
    settle_controls(&as, stub);
    size_t next_stub = as.code->bytes.size;
    asm_address(&as, VALUE, section_end(as.code));
    asm_insn(&as, RV_SD, 0, BASE, VALUE, asm_reach(&as, BASE, gate->cell + CELL_NEXT));
    if (gate->counting == COUNT_IN_CELL)
        store_constant(&as, gate->cell + CELL_COUNT, stub->passes + 1);
    if (stub->landing)
        store_constant(&as, stub->landing_cell, values[BASE]);
    if (stub->changes_code)
        asm_insn(&as, RV_FENCE_I, 0, 0, 0, 0);
    spoiled |= mark(&as, stub->marks);
    if (stub->conditional)
        settle_reservation(&as, stub);

    RegisterSet free_carriers = rv64_export_target.carriers & ~stub->live & ~counter;
    unsigned carrier = stub->landing ? BASE : 63 - (unsigned)__builtin_clzll(free_carriers);
    RegisterSet wrong = (stub->live & (~*right | spoiled)) | counter;
    set_registers(&as, wrong & ~register_bit(carrier), values);
    uint64_t to = stub->landing ? stub->landing : stub->after->pc;
    asm_insn(&as, RV_JALR, 0, carrier, 0, asm_reach(&as, carrier, to));
    *right = (*right & ~spoiled & ~register_bit(carrier)) | stub->live;

    size_t size = as.code->bytes.size;
    uint64_t end = section_end(as.code);
    as.code->bytes.size = next_stub;
    asm_address(&(Assembler){.code = as.code}, VALUE, end);
    as.code->bytes.size = size;
    return as.count + (stub->landing ? LANDING_INSTRUCTIONS : 0);
}

static uint64_t emit_exit(Arena *arena, unsigned marks)
{
    Assembler as = {.code = &arena->code, .data = &arena->data};
    mark(&as, marks);
    asm_constant(&as, REG_A0, 0);
    asm_constant(&as, REG_A7, SYSCALL_EXIT_GROUP);
    asm_insn(&as, RV_ECALL, 0, 0, 0, 0);
    return as.count;
}

const ExportTarget rv64_export_target = {
    .elf_flags = EF_RISCV_RVC | EF_RISCV_FLOAT_ABI_DOUBLE,
    .counters = INTEGER_REGISTERS,
    /* A jump through a link register would count as a return. */
    .carriers = INTEGER_REGISTERS & ~(1U << REG_RA | 1U << REG_T0),
    .jump_reach = 1 << 20,
    .short_jump_reach = 1 << 11,
    .cell_reach = 1 << 30,
    .return_bytes = 2,
    .return_encoding = {0x82, 0x80},
    .length = length,
    .role = role,
    .register_value = register_value,
    .counter = find_counter,
    .match_machine = match_machine,
    .emit_jump = emit_jump,
    .emit_gate = emit_gate,
    .emit_landing = emit_landing,
    .emit_stub = emit_stub,
    .emit_exit = emit_exit,
    .emit_prelude = rv64_emit_prelude,
};
