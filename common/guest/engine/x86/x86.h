/* A small x86-64 assembler. It writes at a cursor and checks nothing: the caller makes room. Sizes
 * are in bytes. No function changes the flags register unless the instruction that it names does.
 */
#ifndef PHASEKIT_X86_X86_H
#define PHASEKIT_X86_X86_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *at;
} Code;

/* Vector registers are plain numbers. */
enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 };
enum { X86_NO_REGISTER = -1 };

typedef enum { OPERAND_REGISTER, OPERAND_MEMORY, OPERAND_NEARBY, OPERAND_IMMEDIATE } OperandKind;

typedef struct {
    OperandKind kind;
    int8_t reg; /* or the base of an address */
    int8_t index;
    uint8_t scale;
    int64_t value; /* the immediate, a nearby address, or a displacement that fits 32 bits */
} Operand;

typedef enum {
    IF_OVERFLOW = 0,
    IF_BELOW = 2, /* carry */
    IF_ABOVE_OR_EQUAL,
    IF_EQUAL,
    IF_NOT_EQUAL,
    IF_BELOW_OR_EQUAL,
    IF_ABOVE,
    IF_SIGN,
    IF_NO_SIGN,
    IF_PARITY,
    IF_LESS = 12,
    IF_GREATER_OR_EQUAL,
    IF_LESS_OR_EQUAL,
    IF_GREATER,
    ALWAYS,
} Condition;

typedef enum { ALU_ADD, ALU_OR, ALU_ADC, ALU_AND = 4, ALU_SUB, ALU_XOR, ALU_CMP } Alu;
typedef enum { SHIFT_ROL, SHIFT_ROR, SHIFT_SHL = 4, SHIFT_SHR, SHIFT_SAR = 7 } Shift;
typedef enum { UNARY_NOT = 2, UNARY_NEG, UNARY_MUL, UNARY_IMUL, UNARY_DIV, UNARY_IDIV } Unary;
typedef enum { BIT_TEST = 4, BIT_SET, BIT_RESET, BIT_COMPLEMENT } BitOperation;

/* An opcode is its last byte, plus an escape and a mandatory prefix numbered as VEX has them. */
enum {
    MAP_0F = 0x100,
    MAP_0F38 = 0x200,
    MAP_0F3A = 0x300,
    PREFIX_66 = 0x1000,
    PREFIX_F3 = 0x2000,
    PREFIX_F2 = 0x3000,
    VEX_256 = 0x4000,
    VEX_WIDE = 0x8000,
};

enum {
    X86_TEST = 0x85,
    X86_LEA = 0x8d,
    X86_IMUL = MAP_0F | 0xaf,
    X86_LZCNT = PREFIX_F3 | MAP_0F | 0xbd,
    X86_TZCNT = PREFIX_F3 | MAP_0F | 0xbc,
    X86_POPCNT = PREFIX_F3 | MAP_0F | 0xb8,
    X86_RORX = PREFIX_F2 | MAP_0F3A | 0xf0,
    X86_ANDN = MAP_0F38 | 0xf2,
    X86_MOVNTI = MAP_0F | 0xc3,
    X86_MOVUPS_LOAD = MAP_0F | 0x10,
    X86_MOVUPS_STORE = MAP_0F | 0x11,
    X86_VORPS = MAP_0F | 0x56,
};

static inline Operand in_register(int reg)
{
    return (Operand){.kind = OPERAND_REGISTER, .reg = (int8_t)reg, .index = X86_NO_REGISTER};
}

/* The base may be X86_NO_REGISTER. */
static inline Operand at_indexed(int base, int index, unsigned scale, int64_t displacement)
{
    return (Operand){OPERAND_MEMORY, (int8_t)base, (int8_t)index, (uint8_t)scale, displacement};
}

static inline Operand at_offset(int base, int64_t displacement)
{
    return at_indexed(base, X86_NO_REGISTER, 1, displacement);
}

/* Memory within 2 GiB of the code, for an instruction that has no immediate. */
static inline Operand at_address(const uint8_t *address)
{
    return (Operand){.kind = OPERAND_NEARBY, .value = (int64_t)(uintptr_t)address};
}

static inline Operand immediate(int64_t value)
{
    return (Operand){.kind = OPERAND_IMMEDIATE, .value = value};
}

static inline bool is_register(Operand operand)
{
    return operand.kind == OPERAND_REGISTER;
}

static inline bool same_operand(Operand a, Operand b)
{
    return a.kind == b.kind && a.reg == b.reg && a.index == b.index && a.value == b.value;
}

static inline bool fits_32_bits(int64_t value)
{
    return value == (int32_t)value;
}

static inline Condition opposite(Condition condition)
{
    return condition ^ 1;
}

void x86_bytes(Code *code, const void *bytes, size_t count);
void x86_byte(Code *code, unsigned byte);
/* Pads with no-operations up to a multiple of `boundary`. */
void x86_align(Code *code, unsigned boundary);

/* Any instruction with a ModRM byte, in the legacy or the VEX encoding. */
void x86_op(Code *code, unsigned opcode, unsigned size, int reg, Operand other);
void x86_vex(Code *code, unsigned opcode, int reg, int source, Operand other);

/* Only a register can take an immediate beyond 32 bits. A move to itself is left out. */
void x86_move(Code *code, unsigned size, Operand to, Operand from);
/* Widens `size` bytes to the whole register. */
void x86_extend(Code *code, unsigned size, bool is_signed, int to, Operand from);
/* Moves the low 64 bits between a vector register and another, or memory. Needs AVX. */
void x86_move_vector(Code *code, Operand to, Operand from);
void x86_alu(Code *code, Alu operation, unsigned size, Operand to, Operand from);
/* By an immediate, or else by CL. */
void x86_shift(Code *code, Shift shift, unsigned size, int reg, Operand count);
void x86_unary(Code *code, Unary operation, unsigned size, Operand operand);
void x86_bit(Code *code, BitOperation operation, int reg, Operand position);
void x86_increment(Code *code, Operand counter);
void x86_swap_bytes(Code *code, int reg);
/* Fills RDX with the sign of RAX. */
void x86_spread_sign(Code *code, unsigned size);
void x86_set_if(Code *code, Condition condition, int reg);
void x86_move_if(Code *code, Condition condition, int to, Operand from);
void x86_load_mxcsr(Code *code, Operand from);
void x86_store_mxcsr(Code *code, Operand to);
void x86_zero_upper_vectors(Code *code);
void x86_fence_stores(Code *code);

void x86_push(Code *code, Operand operand);
void x86_pop(Code *code, int reg);
void x86_return(Code *code, unsigned popped_bytes);
void x86_jump_indirect(Code *code, Operand target);
void x86_call_indirect(Code *code, Operand target);

/* These return the place of their displacement. The target may be NULL until x86_patch(). */
uint8_t *x86_jump(Code *code, Condition condition, const uint8_t *target);
uint8_t *x86_call(Code *code, const uint8_t *target);
void x86_patch(uint8_t *displacement, const uint8_t *target);

#endif
