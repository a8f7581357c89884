/* The operands of floating-point and SIMD instructions. A scalar is a vector of one lane, and so is
 * a general register. */
#include "common/guest/aarch64/table.h"
#include "common/guest/engine/float/softfloat.h"

static bool is_scalar(const A64Insn *insn)
{
    return a64_field(insn, 28, 1);
}

static bool is_quad(const A64Insn *insn)
{
    return a64_field(insn, 30, 1);
}

static void take_d_and_n(A64Insn *insn, unsigned size)
{
    insn->d = a64_v(insn, FIELD_D);
    insn->n = a64_v(insn, FIELD_N);
    insn->size = insn->size_n = insn->size_m = (uint8_t)size;
    if (insn->traits & (ADDS | SUBTRACTS | MERGES))
        insn->a = insn->d;
}

/* 0 for the reserved type. */
static uint8_t size_of_type(unsigned type)
{
    return (const uint8_t[]){4, 8, 0, 2}[type];
}

FORM(a64_float)
{
    bool is_unary = a64_field(insn, 10, 5) == 16 && !a64_field(insn, 24, 1);
    take_d_and_n(insn, size_of_type(a64_field(insn, 22, 2)));
    if (!is_unary)
        insn->m = a64_v(insn, FIELD_M);
    if (insn->traits & CONDITIONAL)
        insn->variant = (uint8_t)a64_field(insn, 12, 4);
    if (insn->operation == F_FUSED)
        insn->a = a64_v(insn, FIELD_A);
    if (insn->operation == F_COMPARE) {
        insn->d = A64_ZR;
        if (insn->traits & CONDITIONAL)
            insn->nzcv = (uint8_t)a64_field(insn, 0, 4);
        else if (a64_field(insn, 3, 1))
            insn->m = A64_ZR;
    }
    if (insn->operation == F_CONVERT)
        insn->size = size_of_type(a64_field(insn, 15, 2));
    return insn->size && insn->size_n &&
           (insn->operation != F_CONVERT || insn->size != insn->size_n);
}

/* A sign, three bits of exponent and four of fraction. */
static uint64_t expand_float(unsigned byte, unsigned size)
{
    int exponent = float_exponent_bias(size) + (int)sign_extend(byte >> 4, 3) + 1;
    return (byte & 0x80 ? float_sign_bit(size) : 0) | ((uint64_t)exponent << 4 | (byte & 15))
                                                          << (float_fraction_bits(size) - 4);
}

FORM(a64_float_immediate)
{
    unsigned size = size_of_type(a64_field(insn, 22, 2));
    if (size == 0)
        return false;
    take_d_and_n(insn, 8);
    insn->n = A64_ZR;
    insn->traits |= IMMEDIATE;
    insn->immediate = (int64_t)expand_float(a64_field(insn, 13, 8), size);
    return true;
}

static bool take_move_with_general(A64Insn *insn, unsigned general_size)
{
    bool to_vector = a64_field(insn, 16, 1), upper = a64_field(insn, 19, 1);
    bool fits = upper ? insn->size == 0 && general_size == 8
                      : insn->size == 2 || insn->size == general_size;
    if (upper) {
        insn->size = insn->size_n = 8;
        insn->traits |= to_vector ? KEEPS : 0;
        *(to_vector ? &insn->first_d : &insn->first_n) = 1;
    }
    if (to_vector)
        insn->n = a64_x(insn, FIELD_N);
    else
        insn->d = a64_x(insn, FIELD_D);
    return fits && a64_field(insn, 10, 6) == 0;
}

FORM(a64_float_general)
{
    uint8_t general_size = a64_field(insn, 31, 1) ? 8 : 4;
    take_d_and_n(insn, size_of_type(a64_field(insn, 22, 2)));
    if (insn->operation == V_MOVE)
        return take_move_with_general(insn, general_size);
    if (insn->size == 0)
        return false;
    insn->traits |= a64_field(insn, 16, 1) ? 0 : SIGNED;
    if (insn->operation == F_TO_INTEGER) {
        insn->d = a64_x(insn, FIELD_D);
        insn->size = general_size;
    } else {
        insn->n = a64_x(insn, FIELD_N);
        insn->size_n = general_size;
    }
    if (a64_field(insn, 21, 1))
        return a64_field(insn, 10, 6) == 0;
    insn->amount = (uint8_t)(64 - a64_field(insn, 10, 6));
    return insn->amount <= 8 * general_size;
}

/* Where sizes differ, the narrower operands fill half a register, and Q says which half. */
static void lay_out_mixed(A64Insn *insn)
{
    uint8_t narrow = insn->size, wide = 2 * narrow;
    insn->lanes = is_scalar(insn) ? 1 : 8 / narrow;
    uint8_t first = !is_scalar(insn) && is_quad(insn) ? insn->lanes : 0;
    if (insn->traits & NARROW) {
        insn->size_n = insn->size_m = wide;
        insn->first_d = first;
        insn->traits |= first ? KEEPS : 0;
        return;
    }
    insn->size = wide;
    insn->first_m = first;
    if (insn->traits & WIDE)
        insn->size_n = wide;
    else
        insn->first_n = first;
}

static bool lay_out(A64Insn *insn, unsigned sizes, unsigned size)
{
    if (is_scalar(insn) ? !is_quad(insn) || !(sizes >> 4 & size) : !(sizes & size))
        return false;
    take_d_and_n(insn, size);
    insn->lanes = (uint8_t)(is_scalar(insn) ? 1 : (is_quad(insn) ? 16 : 8) / size);
    if (!(insn->traits & (LONG | WIDE | NARROW)))
        return is_scalar(insn) || insn->lanes > 1;
    if (insn->traits & (PAIRS | ACROSS)) {
        insn->size *= 2;
        insn->lanes /= insn->traits & PAIRS ? 2 : 1;
    } else {
        lay_out_mixed(insn);
    }
    return true;
}

static unsigned lane_size(const A64Insn *insn)
{
    bool mixed = insn->traits & (LONG | NARROW);
    if (a64_group(insn) != A64_FLOAT)
        return 1u << a64_field(insn, 22, 2);
    if (insn->traits & ENCODES_HALVES)
        return mixed ? 0 : 2;
    return (mixed ? 2u : 4u) << a64_field(insn, 22, 1);
}

bool a64_unary(A64Insn *insn, unsigned sizes)
{
    return lay_out(insn, sizes, lane_size(insn));
}

bool a64_same(A64Insn *insn, unsigned sizes)
{
    insn->m = a64_v(insn, FIELD_M);
    return a64_unary(insn, sizes);
}

/* The variant 1 has the selector in m, and the other choice in d. */
FORM(a64_bitwise)
{
    take_d_and_n(insn, 8);
    insn->lanes = is_quad(insn) ? 2 : 1;
    insn->m = a64_v(insn, FIELD_M);
    if (insn->variant) {
        insn->a = insn->m;
        insn->m = insn->d;
    }
    return !is_scalar(insn);
}

bool a64_across(A64Insn *insn, unsigned sizes)
{
    unsigned size = lane_size(insn);
    if (a64_group(insn) == A64_FLOAT && !a64_field(insn, 29, 1))
        size = size == 4 ? 2 : 0;
    if (is_scalar(insn)) {
        insn->m = a64_v(insn, FIELD_N);
        insn->first_m = 1;
        return lay_out(insn, sizes, size);
    }
    insn->traits |= ACROSS;
    return lay_out(insn, sizes, size) && insn->lanes >= 4;
}

bool a64_element(A64Insn *insn, unsigned sizes)
{
    if (!a64_same(insn, sizes))
        return false;
    unsigned place = a64_field(insn, 11, 1) << 2 | a64_field(insn, 20, 2);
    insn->traits |= ONE_M;
    insn->first_m = (uint8_t)(2 * place / insn->size_m);
    if (insn->size_m == 2)
        insn->m = (uint8_t)(A64_V0 + a64_field(insn, FIELD_M, 4));
    return insn->size_m != 8 || !a64_field(insn, 21, 1);
}

/* The highest bit of the count gives the size. */
bool a64_shift_left(A64Insn *insn, unsigned sizes)
{
    unsigned count = a64_field(insn, 16, 7), bits = 1u << (31 - __builtin_clz(count | 1));
    insn->traits |= IMMEDIATE;
    insn->immediate = (int64_t)count - bits;
    return lay_out(insn, sizes, bits / 8);
}

bool a64_shift_right(A64Insn *insn, unsigned sizes)
{
    bool valid = a64_shift_left(insn, sizes);
    insn->amount = (uint8_t)(8 * (int64_t)insn->size - insn->immediate);
    insn->immediate = -insn->amount;
    return valid;
}

bool a64_shift_long(A64Insn *insn, unsigned sizes)
{
    insn->traits |= IMMEDIATE;
    insn->immediate = 8 * (int64_t)lane_size(insn);
    return a64_unary(insn, sizes);
}

/* The lowest bit of the index gives the size. */
bool a64_copy(A64Insn *insn, unsigned sizes)
{
    unsigned place = a64_field(insn, 16, 5), size = place & -place, kind = a64_field(insn, 11, 4);
    if (size == 0 || size > 8)
        return false;
    uint8_t index = (uint8_t)(place / size / 2);
    bool between_lanes = a64_field(insn, 29, 1), fits = true;
    take_d_and_n(insn, size);
    if (insn->traits & ONE_N)
        fits = lay_out(insn, sizes, size);
    if (insn->traits & KEEPS)
        insn->first_d = index;
    if (between_lanes || kind == 0) {
        insn->first_n = between_lanes ? (uint8_t)(kind / size) : index;
    } else if (insn->traits & (ONE_N | KEEPS)) {
        insn->n = a64_x(insn, FIELD_N);
    } else {
        insn->d = a64_x(insn, FIELD_D);
        insn->first_n = index;
        insn->size = is_quad(insn) ? 8 : 4;
        fits = insn->traits & SIGNED ? size < insn->size : (size == 8) == is_quad(insn);
    }
    return fits;
}

static uint64_t expand_constant(const A64Insn *insn)
{
    unsigned byte = a64_field(insn, 16, 3) << 5 | a64_field(insn, 5, 5);
    unsigned mode = a64_field(insn, 12, 4), op = a64_field(insn, 29, 1);
    unsigned float_size = op ? 8 : a64_field(insn, 11, 1) ? 2 : 4;
    uint64_t mask = 0;
    if (mode < 12)
        return a64_repeat((uint64_t)byte << 8 * (mode / 2 % 4), mode < 8 ? 4 : 2);
    if (mode < 14)
        return a64_repeat(mode == 12 ? byte << 8 | 0xff : byte << 16 | 0xffff, 4);
    if (mode == 15)
        return a64_repeat(expand_float(byte, float_size), float_size);
    for (unsigned i = 0; i < 8; i++)
        mask |= (uint64_t)(byte >> i & 1) * 0xff << 8 * i;
    return op ? mask : a64_repeat(byte, 1);
}

FORM(a64_vector_immediate)
{
    uint64_t value = expand_constant(insn);
    take_d_and_n(insn, 8);
    insn->lanes = is_quad(insn) ? 2 : 1;
    insn->n = insn->a;
    insn->a = A64_ZR;
    insn->immediate = (int64_t)(insn->traits & INVERTS ? ~value : value);
    insn->traits = IMMEDIATE;
    bool doubles = a64_field(insn, 12, 4) == 15 && a64_field(insn, 29, 1);
    return !doubles || (is_quad(insn) && !a64_field(insn, 11, 1));
}

bool a64_permute(A64Insn *insn, unsigned sizes)
{
    if (insn->variant == MIRROR) {
        insn->amount = a64_field(insn, 12, 1) ? 2 : a64_field(insn, 29, 1) ? 4 : 8;
        return a64_unary(insn, sizes);
    }
    if (insn->variant == WINDOW)
        insn->amount = (uint8_t)a64_field(insn, 11, 4);
    return a64_same(insn, sizes) && insn->amount < insn->lanes;
}

bool a64_look_up(A64Insn *insn, unsigned sizes)
{
    insn->count = (uint8_t)(a64_field(insn, 13, 2) + 1);
    return a64_same(insn, sizes);
}
