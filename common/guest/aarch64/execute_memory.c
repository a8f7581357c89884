/* Loads, stores and atomic operations. Each is one access to consecutive bytes. */
#include <string.h>

#include "common/guest/aarch64/execute.h"

static uint64_t offset_of(const A64Registers *registers, const A64Insn *insn)
{
    return insn->m == A64_ZR ? (uint64_t)insn->immediate : a64_extended_m(registers, insn);
}

/* Under Linux the top byte of an address is the program's to use. */
uint64_t a64_access_address(const Hart *hart, const void *decoded)
{
    const A64Insn *insn = decoded;
    const A64Registers *registers = a64_registers(hart);
    uint64_t address = insn->traits & RELATIVE ? hart->pc : registers->x[insn->n];
    if (!(insn->traits & AFTERWARDS))
        address += offset_of(registers, insn);
    if (insn->operation == OP_ZERO_BLOCK)
        address -= address % ZERO_BLOCK_BYTES;
    return address >> 55 & 1 ? address : zero_extend(address, 56);
}

/* At most eight bytes. The sizes are spelled out, to be single moves. */
SPECIALISED void copy(void *to, const void *from, unsigned size)
{
    switch (size) {
    case 1: memcpy(to, from, 1); break;
    case 2: memcpy(to, from, 2); break;
    case 4: memcpy(to, from, 4); break;
    default: memcpy(to, from, 8); break;
    }
}

static uint8_t *bytes_of(A64Registers *registers, unsigned reg)
{
    return a64_is_vector(reg) ? registers->v[reg - A64_V0].bytes : (uint8_t *)&registers->x[reg];
}

SPECIALISED uint64_t read_value(const uint8_t *memory, unsigned size)
{
    uint64_t value = 0;
    copy(&value, memory, size);
    return value;
}

static void load(A64Registers *registers, const A64Insn *insn, const uint8_t *memory)
{
    for (unsigned i = 0; i < insn->count; i++, memory += insn->size) {
        unsigned reg = a64_data_register(insn, i);
        uint64_t value = read_value(memory, insn->size);
        if (a64_is_vector(reg))
            registers->v[reg - A64_V0] =
                (A64Vector){.doubles = {value, insn->size == 16 ? read_value(memory + 8, 8) : 0}};
        else if (insn->traits & SIGNED)
            registers->x[reg] =
                zero_extend((uint64_t)sign_extend(value, 8 * insn->size), 8 * insn->size_n);
        else
            registers->x[reg] = value;
    }
}

static void store(A64Registers *registers, const A64Insn *insn, uint8_t *memory)
{
    for (unsigned i = 0; i < insn->count; i++, memory += insn->size) {
        const uint8_t *data = bytes_of(registers, a64_data_register(insn, i));
        copy(memory, data, insn->size);
        if (insn->size == 16)
            copy(memory + 8, data + 8, 8);
    }
}

static void move_lanes(A64Registers *registers, const A64Insn *insn, uint8_t *memory)
{
    size_t size = insn->size, stride = insn->traits & ONE_N ? 0 : insn->count * size;
    size_t lanes = insn->traits & ONE_N ? insn->size_n / size : insn->lanes;
    for (unsigned i = 0; i < insn->count; i++, memory += size) {
        uint8_t *first = bytes_of(registers, a64_data_register(insn, i)) + insn->first_d * size;
        if (insn->operation == OP_LOAD_LANES && !(insn->traits & KEEPS))
            memset(first, 0, sizeof(A64Vector));
        for (size_t lane = 0; lane < lanes; lane++)
            if (insn->operation == OP_LOAD_LANES)
                copy(first + lane * size, memory + lane * stride, insn->size);
            else
                copy(memory + lane * stride, first + lane * size, insn->size);
    }
}

static void access_exclusively(Hart *hart, const A64Insn *insn, uint64_t address, uint8_t *memory)
{
    A64Registers *registers = a64_registers(hart);
    uint64_t held[2] = {0};
    memcpy(held, memory, a64_access_bytes(insn));
    if (insn->operation == OP_LOAD_EXCLUSIVE) {
        hart->reserved_address = address;
        memcpy(hart->reserved_value, held, sizeof held);
        load(registers, insn, memory);
        return;
    }
    bool succeeds =
        hart->reserved_address == address && memcmp(hart->reserved_value, held, sizeof held) == 0;
    if (succeeds)
        store(registers, insn, memory);
    registers->x[insn->s] = !succeeds;
    hart->reserved_address = 0;
}

static void compare_and_swap(A64Registers *registers, const A64Insn *insn, uint8_t *memory)
{
    unsigned compared[] = {insn->s, a64_partner(insn->s)}, count = insn->traits & PAIRS ? 2 : 1;
    uint64_t held[2];
    bool equal = true;
    for (unsigned i = 0; i < count; i++) {
        held[i] = read_value(memory + (size_t)i * insn->size, insn->size);
        equal &= held[i] == zero_extend(registers->x[compared[i]], 8 * insn->size);
    }
    if (equal)
        store(registers, insn, memory);
    for (unsigned i = 0; i < count; i++)
        registers->x[compared[i]] = held[i];
}

static void update(A64Registers *registers, const A64Insn *insn, uint8_t *memory)
{
    A64Insn lane = {.operation = insn->variant, .traits = insn->traits & (SIGNED | INVERTS)};
    lane.size = lane.size_n = lane.size_m = insn->size;
    uint64_t held = read_value(memory, insn->size), operand = registers->x[insn->s];
    uint64_t value =
        insn->variant == V_MOVE ? operand : a64_integer_lane(registers, &lane, held, operand, 0);
    memcpy(memory, &value, insn->size);
    registers->x[insn->d] = held;
}

StepResult a64_access_memory(Hart *hart, AddressSpace *space, const A64Insn *insn, Stop *stop)
{
    A64Registers *registers = a64_registers(hart);
    uint64_t address = a64_access_address(hart, insn);
    uint64_t moved_base = registers->x[insn->n] + offset_of(registers, insn);
    unsigned bytes = a64_access_bytes(insn);
    if (insn->traits & ALIGNED && address % bytes != 0)
        return refuse(stop, STOP_MISALIGNED, address);
    if (!may_access(space, address, bytes, a64_writes_memory(insn)))
        return refuse_access(space, address, bytes, a64_writes_memory(insn), stop);

    uint8_t *memory = space->base + address;
    switch (insn->operation) {
    case OP_LOAD: load(registers, insn, memory); break;
    case OP_STORE: store(registers, insn, memory); break;
    case OP_LOAD_LANES:
    case OP_STORE_LANES: move_lanes(registers, insn, memory); break;
    case OP_ZERO_BLOCK: memset(memory, 0, ZERO_BLOCK_BYTES); break;
    case OP_COMPARE_SWAP: compare_and_swap(registers, insn, memory); break;
    case OP_ATOMIC: update(registers, insn, memory); break;
    default: access_exclusively(hart, insn, address, memory); break;
    }
    if (insn->traits & WRITES_BACK)
        registers->x[insn->n] = moved_base;
    return STEP_DONE;
}
