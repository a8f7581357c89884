/* The table of AArch64 instructions, and the forms that read their operands. */
#ifndef PHASEKIT_AARCH64_TABLE_H
#define PHASEKIT_AARCH64_TABLE_H

#include <stddef.h>

#include "common/guest/aarch64/decode.h"

typedef struct {
    const char *name;    /* as a64_name() gives it */
    const char *pattern; /* from bit 31 down; all but 0 and 1 is free, and spaces do not count */
    /* Fills in an instruction that has the row's operation, traits and variant, and no operands.
     * Returns false if the encoding is reserved. `sizes` has a bit for each size in bytes that a
     * vector's lanes may have, and above those four the same for a scalar. */
    bool (*form)(A64Insn *insn, unsigned sizes);
    A64Operation operation;
    uint64_t details; /* traits, and the following */
} A64Row;

enum {
    SIGNED_UNLESS_U = 1 << 28, /* bit 29 of the encoding */
    REVERSED = 1 << 29,        /* n and m change places */
    ENCODES_HALVES = 1 << 30,  /* set by the decoder, for forms */
    ROW_SIZES_SHIFT = 32,
    ROW_VARIANT_SHIFT = 40,
};

/* The first row that matches and whose form accepts is the one. */
extern const A64Row a64_rows[];
extern const size_t a64_row_count;

typedef bool A64Form(A64Insn *insn, unsigned sizes);
/* Begins a form that has no use for the sizes. */
#define FORM(name) bool name(A64Insn *insn, __attribute__((unused)) unsigned sizes)

/* In forms_general.c. */
A64Form a64_bare, a64_address, a64_add_immediate, a64_logic_immediate, a64_move_wide, a64_bitfield,
    a64_extract, a64_shifted, a64_extended, a64_registers_only, a64_conditional, a64_one_source,
    a64_crc, a64_multiply, a64_jump, a64_branch, a64_jump_register, a64_system_register,
    a64_zero_block, a64_literal, a64_single, a64_pair, a64_ordered, a64_structures, a64_structure;
/* In forms_vector.c. */
A64Form a64_float, a64_float_immediate, a64_float_general, a64_same, a64_unary, a64_bitwise,
    a64_across, a64_element, a64_shift_left, a64_shift_right, a64_shift_long, a64_copy,
    a64_vector_immediate, a64_permute, a64_look_up;

/* Register fields, by their lowest bit. */
enum { FIELD_D = 0, FIELD_N = 5, FIELD_A = 10, FIELD_M = 16 };

static inline unsigned a64_field(const A64Insn *insn, unsigned low, unsigned width)
{
    return bit_field(insn->bits, low, width);
}

static inline uint8_t a64_x_or_sp(const A64Insn *insn, unsigned low)
{
    return (uint8_t)a64_field(insn, low, 5);
}

static inline uint8_t a64_x(const A64Insn *insn, unsigned low)
{
    return a64_x_or_sp(insn, low) == A64_SP ? A64_ZR : a64_x_or_sp(insn, low);
}

static inline uint8_t a64_v(const A64Insn *insn, unsigned low)
{
    return A64_V0 + a64_x_or_sp(insn, low);
}

#endif
