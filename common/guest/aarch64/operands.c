#include "common/guest/aarch64/operands.h"

static void add(A64List *list, unsigned reg)
{
    if (reg != A64_ZR)
        list->registers[list->count++] = (uint8_t)reg;
}

/* A store's first source is its data. */
static A64Operands operands_of_access(const A64Insn *insn)
{
    A64Operands operands = {0};
    bool stores = a64_writes_memory(insn), is_atomic = insn->operation == OP_ATOMIC;
    if (stores)
        add(&operands.read, is_atomic ? insn->s : insn->d);
    add(&operands.read, insn->n);
    if (!(insn->traits & AFTERWARDS))
        add(&operands.read, insn->m);
    for (unsigned i = 0; i < insn->count; i++) {
        if (!stores || is_atomic)
            add(&operands.written, a64_data_register(insn, i));
        if (stores ? i > 0 : insn->traits & KEEPS)
            add(&operands.read, a64_data_register(insn, i));
        if (insn->operation == OP_COMPARE_SWAP) {
            add(&operands.read, i ? a64_partner(insn->s) : insn->s);
            add(&operands.written, i ? a64_partner(insn->s) : insn->s);
        }
    }
    if (insn->operation == OP_STORE_EXCLUSIVE)
        add(&operands.written, insn->s);
    return operands;
}

A64Operands a64_operands(const A64Insn *insn)
{
    if (a64_group(insn) == A64_MEMORY)
        return operands_of_access(insn);
    A64Operands operands = {0};
    add(&operands.read, insn->n);
    add(&operands.read, insn->m);
    add(&operands.read, insn->traits & KEEPS ? insn->d : insn->a);
    for (unsigned i = insn->count - 1u; insn->operation == V_LOOK_UP && i > 0; i--)
        add(&operands.read, a64_vector_after(insn->n, i));
    if (a64_reads_flags(insn) && insn->n != A64_NZCV)
        add(&operands.read, A64_NZCV);
    add(&operands.written, insn->d);
    if (insn->traits & SETS_FLAGS && insn->d != A64_NZCV)
        add(&operands.written, A64_NZCV);
    return operands;
}

static InsnKind kind_of_group(const A64Insn *insn)
{
    switch (a64_group(insn)) {
    case A64_TRAP: return INSN_SERIALIZE;
    case A64_CONTROL: return INSN_BRANCH;
    case A64_MEMORY:
        return insn->operation >= OP_STORE_EXCLUSIVE ? INSN_ATOMIC
               : a64_writes_memory(insn)             ? INSN_STORE
                                                     : INSN_LOAD;
    case A64_VECTOR:
        return insn->operation == V_MOVE && insn->lanes == 1 ? INSN_FP_MOVE : INSN_VECTOR;
    case A64_FLOAT: return INSN_FP_CONVERT;
    default: return INSN_INT;
    }
}

InsnKind a64_kind(const A64Insn *insn)
{
    bool links = insn->d == A64_LR;
    switch (insn->operation) {
    case OP_BARRIER: return insn->variant ? INSN_SERIALIZE : INSN_FENCE;
    case OP_READ_COUNTER:
    case OP_READ_CONSTANT: return INSN_SERIALIZE;
    case OP_READ_STATUS:
    case OP_WRITE_STATUS:
        return insn->d == A64_NZCV || insn->n == A64_NZCV ? INSN_INT : INSN_SERIALIZE;
    case OP_JUMP: return links ? INSN_CALL : INSN_JUMP;
    case OP_JUMP_REGISTER:
        return links ? INSN_CALL_INDIRECT : insn->variant ? INSN_RETURN : INSN_JUMP_INDIRECT;
    case OP_MULTIPLY:
    case OP_MULTIPLY_HIGH:
    case OP_CRC: return INSN_INT_MUL;
    case OP_DIVIDE: return INSN_INT_DIV;
    case F_ADD:
    case F_SUB: return INSN_FP_ADD;
    case F_MULTIPLY:
    case F_MULTIPLY_EXTENDED: return INSN_FP_MUL;
    case F_DIVIDE: return INSN_FP_DIV;
    case F_ROOT: return INSN_FP_SQRT;
    case F_FUSED:
    case F_RECIPROCAL_STEP:
    case F_ROOT_STEP: return INSN_FP_FUSED;
    case F_MAX:
    case F_MIN:
    case F_EQUAL:
    case F_GREATER:
    case F_AT_LEAST:
    case F_COMPARE: return INSN_FP_COMPARE;
    case F_SELECT:
    case F_SIGN: return INSN_FP_MOVE;
    default: return kind_of_group(insn);
    }
}

static bool needs_more_room(const A64Insn *insn)
{
    if (insn->count == 1)
        return false;
    A64Operands operands = a64_operands(insn);
    return operands.read.count > INSN_SOURCES || operands.written.count > INSN_DESTINATIONS;
}

unsigned a64_record_count(const A64Insn *insn)
{
    return 1u + needs_more_room(insn) + !!(insn->traits & WRITES_BACK);
}

/* Fills a record's places from a list, whose members from `first` on are left. */
static void take(uint8_t *places, unsigned room, const A64List *list, unsigned first)
{
    for (unsigned i = 0; i < room && first + i < list->count; i++)
        places[i] = a64_record_register(list->registers[first + i]);
}

/* Operands for which the first record has no room go in a second, which waits for it. */
void a64_records(const void *decoded, uint64_t pc, Insn *records)
{
    const A64Insn *insn = decoded;
    A64Operands operands = a64_operands(insn);
    Insn first = {.pc = pc, .kind = (uint8_t)a64_kind(insn), .length = 4};
    Insn later = {.pc = pc, .kind = INSN_INT, .flags = INSN_CONTINUES, .length = 4};
    /* A store of zero has no data to wait for, and its base is not data. */
    unsigned skipped = first.kind == INSN_STORE && insn->d == A64_ZR;
    take(first.sources + skipped, INSN_SOURCES - skipped, &operands.read, 0);
    take(first.destinations, INSN_DESTINATIONS, &operands.written, 0);
    if (insn_is_memory(&first))
        first.access_size = (uint8_t)a64_access_bytes(insn);
    if (insn_is_control(&first)) {
        first.address = pc + (insn->operation == OP_JUMP ? (uint64_t)insn->immediate : 4);
        first.flags = first.kind == INSN_BRANCH ? 0 : INSN_TAKEN;
    }
    *records++ = first;

    if (needs_more_room(insn)) {
        *records = later;
        records->kind = INSN_VECTOR;
        records->sources[0] = first.destinations[0];
        take(records->sources + 1, INSN_SOURCES - 1, &operands.read, INSN_SOURCES);
        take(records->destinations, INSN_DESTINATIONS, &operands.written,
             operands.written.count > INSN_DESTINATIONS ? INSN_DESTINATIONS : 0);
        records++;
    }
    if (insn->traits & WRITES_BACK) {
        later.destinations[0] = later.sources[0] = a64_record_register(insn->n);
        later.sources[1] = a64_record_register(insn->m);
        *records = later;
    }
}
