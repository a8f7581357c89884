/* The operands of instructions on general registers, of branches, and of accesses to memory. */
#include "common/guest/aarch64/table.h"

/* Returns the width in bits. */
static unsigned take_size(A64Insn *insn)
{
    insn->size = a64_field(insn, 31, 1) ? 8 : 4;
    return 8u * insn->size;
}

static unsigned take_d_and_n(A64Insn *insn)
{
    insn->d = a64_x(insn, FIELD_D);
    insn->n = a64_x(insn, FIELD_N);
    insn->a = insn->traits & MERGES ? insn->d : A64_ZR;
    return take_size(insn);
}

static void take_immediate(A64Insn *insn, uint64_t value)
{
    insn->immediate = (int64_t)zero_extend(insn->traits & INVERTS ? ~value : value, 8 * insn->size);
    insn->traits = (insn->traits & ~INVERTS) | IMMEDIATE;
}

/* Those that set flags write to the zero register, and the others to the stack pointer. */
static void take_destination(A64Insn *insn)
{
    insn->d = insn->traits & SETS_FLAGS ? a64_x(insn, FIELD_D) : a64_x_or_sp(insn, FIELD_D);
}

FORM(a64_bare)
{
    (void)insn;
    return true;
}

FORM(a64_address)
{
    insn->size = 8;
    insn->d = a64_x(insn, FIELD_D);
    insn->amount = a64_field(insn, 31, 1) ? 12 : 0;
    insn->immediate =
        sign_extend(a64_field(insn, 5, 19) << 2 | a64_field(insn, 29, 2), 21) * (1 << insn->amount);
    return true;
}

FORM(a64_add_immediate)
{
    take_size(insn);
    take_destination(insn);
    insn->n = a64_x_or_sp(insn, FIELD_N);
    take_immediate(insn, a64_field(insn, 10, 12) << 12 * a64_field(insn, 22, 1));
    return true;
}

/* A rotated run of ones, repeated. */
FORM(a64_logic_immediate)
{
    unsigned bits = take_d_and_n(insn), ones = a64_field(insn, 10, 6);
    unsigned marker = a64_field(insn, 22, 1) << 6 | (~ones & 63);
    unsigned period = 1u << (31 - __builtin_clz(marker | 1));
    if (period > bits || ones % period == period - 1)
        return false;
    uint64_t run = (UINT64_C(2) << ones % period) - 1;
    for (unsigned filled = period; filled < 64; filled *= 2)
        run |= run << filled;
    take_destination(insn);
    take_immediate(insn, rotate_right(run, a64_field(insn, 16, 6), 64));
    return true;
}

FORM(a64_move_wide)
{
    unsigned bits = take_d_and_n(insn), place = 16 * a64_field(insn, 21, 2);
    insn->n = A64_ZR;
    insn->amount = (uint8_t)place;
    take_immediate(insn, (uint64_t)a64_field(insn, 5, 16) << place);
    return place < bits;
}

FORM(a64_bitfield)
{
    unsigned bits = take_d_and_n(insn);
    unsigned rotation = a64_field(insn, 16, 6), top = a64_field(insn, 10, 6);
    insn->from = (uint8_t)(top >= rotation ? rotation : 0);
    insn->amount = (uint8_t)(top >= rotation ? 0 : bits - rotation);
    insn->width = (uint8_t)(top + 1 - insn->from);
    return a64_field(insn, 22, 1) == bits / 64 && rotation < bits && top < bits;
}

FORM(a64_registers_only)
{
    take_d_and_n(insn);
    insn->m = a64_x(insn, FIELD_M);
    return true;
}

FORM(a64_extract)
{
    a64_registers_only(insn, 0);
    insn->from = (uint8_t)a64_field(insn, 10, 6);
    return a64_field(insn, 22, 1) == insn->size / 8 && insn->from < 8 * insn->size;
}

FORM(a64_shifted)
{
    a64_registers_only(insn, 0);
    insn->shift = (uint8_t)a64_field(insn, 22, 2);
    insn->amount = (uint8_t)a64_field(insn, 10, 6);
    return insn->amount < 8 * insn->size && (insn->shift != A64_ROR || insn->operation >= OP_AND);
}

FORM(a64_extended)
{
    a64_registers_only(insn, 0);
    take_destination(insn);
    insn->n = a64_x_or_sp(insn, FIELD_N);
    insn->shift = (uint8_t)(A64_EXTEND + a64_field(insn, 13, 3));
    if (1 << insn->shift % 4 >= insn->size)
        insn->shift = A64_LSL;
    insn->amount = (uint8_t)a64_field(insn, 10, 3);
    return insn->amount <= 4;
}

FORM(a64_conditional)
{
    a64_registers_only(insn, 0);
    insn->traits |= CONDITIONAL;
    insn->variant = (uint8_t)a64_field(insn, 12, 4);
    if (insn->traits & SETS_FLAGS) {
        insn->d = A64_ZR;
        insn->nzcv = (uint8_t)a64_field(insn, 0, 4);
    }
    if (a64_field(insn, 11, 1)) {
        insn->m = A64_ZR;
        take_immediate(insn, a64_field(insn, FIELD_M, 5));
    }
    return true;
}

FORM(a64_one_source)
{
    take_d_and_n(insn);
    return true;
}

FORM(a64_crc)
{
    a64_registers_only(insn, 0);
    insn->size_m = (uint8_t)(1 << a64_field(insn, 10, 2));
    return (insn->size == 8) == (insn->size_m == 8);
}

FORM(a64_multiply)
{
    a64_registers_only(insn, 0);
    insn->a = a64_x(insn, FIELD_A);
    return true;
}

FORM(a64_jump)
{
    insn->d = a64_field(insn, 31, 1) ? A64_LR : A64_ZR;
    insn->immediate = 4 * sign_extend(insn->bits, 26);
    return true;
}

FORM(a64_branch)
{
    take_size(insn);
    insn->immediate = 4 * sign_extend(insn->bits >> 5, insn->operation == OP_BRANCH_BIT ? 14 : 19);
    insn->from = (uint8_t)(a64_field(insn, 31, 1) << 5 | a64_field(insn, 19, 5));
    if (insn->operation != OP_BRANCH_FLAGS) {
        insn->n = a64_x(insn, FIELD_D);
        return true;
    }
    insn->variant = (uint8_t)a64_field(insn, 0, 4);
    if (insn->variant >= CONDITION_ALWAYS)
        insn->operation = OP_JUMP;
    return true;
}

/* The variant is 1 for a return. */
FORM(a64_jump_register)
{
    insn->d = a64_field(insn, 21, 1) ? A64_LR : A64_ZR;
    insn->n = insn->variant && a64_field(insn, 11, 1) ? A64_LR : a64_x(insn, FIELD_N);
    return true;
}

#define SYSTEM_REGISTER(op1, crn, crm, op2) ((op1) << 11 | (crn) << 7 | (crm) << 3 | (op2))

/* What a program may learn of the processor. Linux gives zero for the other ID registers. */
static bool read_constant(unsigned name, uint64_t *value)
{
    switch (name) {
    case SYSTEM_REGISTER(0, 0, 0, 0): *value = 0x000f0000; break;     /* MIDR: of no vendor */
    case SYSTEM_REGISTER(0, 0, 0, 5): *value = 0x80000000; break;     /* MPIDR */
    case SYSTEM_REGISTER(0, 0, 4, 0): *value = 0x00110011; break;     /* PFR0: floats and halves */
    case SYSTEM_REGISTER(0, 0, 5, 0): *value = 6; break;              /* DFR0 */
    case SYSTEM_REGISTER(0, 0, 6, 0): *value = 0x100010210000; break; /* ISAR0: DP RDM LSE CRC */
    case SYSTEM_REGISTER(0, 0, 6, 1): *value = 0x00100001; break;     /* ISAR1: LRCPC DPB */
    case SYSTEM_REGISTER(3, 0, 0, 1): *value = 0x8444c004; break;     /* CTR: 64-byte lines */
    case SYSTEM_REGISTER(3, 14, 0, 0): *value = 1000000000; break;    /* CNTFRQ */
    case SYSTEM_REGISTER(0, 0, 0, 6):                                 /* REVIDR */
    case SYSTEM_REGISTER(3, 13, 0, 3): *value = 0; break;             /* TPIDRRO */
    default:
        *value = 0;
        return name >= SYSTEM_REGISTER(0, 0, 2, 0) && name <= SYSTEM_REGISTER(0, 0, 7, 7);
    }
    return true;
}

static uint8_t variable_named(unsigned name)
{
    switch (name) {
    case SYSTEM_REGISTER(3, 4, 2, 0): return A64_NZCV;
    case SYSTEM_REGISTER(3, 4, 4, 0): return A64_FPCR;
    case SYSTEM_REGISTER(3, 4, 4, 1): return A64_FPSR;
    case SYSTEM_REGISTER(3, 13, 0, 2): return A64_TPIDR;
    default: return A64_ZR;
    }
}

/* Most of these are plain moves. */
FORM(a64_system_register)
{
    unsigned name = a64_field(insn, 5, 14);
    uint8_t variable = variable_named(name), general = a64_x(insn, FIELD_D);
    bool reads = insn->operation == OP_READ_STATUS;
    uint64_t value;
    insn->size = 8;
    insn->d = reads ? general : variable;
    insn->n = reads ? variable : general;
    if (reads && name == SYSTEM_REGISTER(3, 14, 0, 2)) {
        insn->operation = OP_READ_COUNTER;
    } else if (reads && name == SYSTEM_REGISTER(3, 0, 0, 7)) {
        /* DCZID does not offer DC ZVA, which on another machine might zero another amount. */
        insn->operation = OP_OR;
        take_immediate(insn, 0x14);
    } else if (reads && read_constant(name, &value)) {
        insn->operation = OP_READ_CONSTANT;
        take_immediate(insn, value);
    } else if (variable == A64_TPIDR || (reads && variable == A64_FPCR)) {
        insn->operation = OP_OR;
    } else {
        insn->traits |= insn->d == A64_NZCV ? SETS_FLAGS : 0;
        return variable != A64_ZR;
    }
    return true;
}

FORM(a64_zero_block)
{
    insn->n = a64_x(insn, FIELD_D);
    insn->size = ZERO_BLOCK_BYTES;
    return true;
}

/* Returns whether it is a vector register. */
static bool take_data(A64Insn *insn, unsigned size)
{
    bool vector = a64_field(insn, 26, 1);
    insn->d = vector ? a64_v(insn, FIELD_D) : a64_x(insn, FIELD_D);
    insn->n = a64_x_or_sp(insn, FIELD_N);
    insn->size = (uint8_t)size;
    insn->size_n = 8;
    return vector;
}

FORM(a64_literal)
{
    take_data(insn, insn->traits & SIGNED ? 4 : 4u << a64_field(insn, 30, 2));
    insn->n = A64_ZR;
    insn->traits |= RELATIVE;
    insn->immediate = 4 * sign_extend(insn->bits >> 5, 19);
    return insn->size <= 16;
}

/* Single registers and pairs have the same two bits for this. */
static void take_indexing(A64Insn *insn, unsigned mode)
{
    insn->traits |= mode == 1 ? WRITES_BACK | AFTERWARDS : mode == 3 ? WRITES_BACK : 0;
}

static bool take_offset(A64Insn *insn, unsigned scale)
{
    unsigned mode = a64_field(insn, 10, 2), option = a64_field(insn, 13, 3);
    if (a64_field(insn, 24, 1)) {
        insn->immediate = a64_field(insn, 10, 12) << scale;
        return true;
    }
    if (a64_field(insn, 21, 1)) {
        insn->m = a64_x(insn, FIELD_M);
        insn->shift = (uint8_t)(option & 1 ? A64_LSL : A64_EXTEND + option);
        insn->amount = (uint8_t)(a64_field(insn, 12, 1) * scale);
        return mode == 2 && option & 2;
    }
    insn->immediate = sign_extend(insn->bits >> 12, 9);
    take_indexing(insn, mode);
    return insn->operation == OP_NOTHING ? mode == 0 : mode != 2 || !a64_is_vector(insn->d);
}

FORM(a64_single)
{
    unsigned scale = a64_field(insn, 30, 2) + 4 * (a64_field(insn, 26, 1) & a64_field(insn, 23, 1));
    take_data(insn, 1u << scale);
    if (insn->traits & SIGNED && a64_field(insn, 22, 1))
        insn->size_n = 4;
    if (insn->operation == OP_NOTHING) /* a prefetch */
        insn->d = A64_ZR;
    return take_offset(insn, scale) && scale <= 4;
}

FORM(a64_pair)
{
    unsigned opc = a64_field(insn, 30, 2), mode = a64_field(insn, 23, 2);
    bool vector = take_data(insn, 4u << (a64_field(insn, 26, 1) ? opc : opc / 2));
    insn->a = vector ? a64_v(insn, FIELD_A) : a64_x(insn, FIELD_A);
    insn->count = 2;
    insn->immediate = sign_extend(insn->bits >> 15, 7) * insn->size;
    take_indexing(insn, mode);
    return opc != 3 && (vector || opc != 1 || (insn->traits & SIGNED && mode != 0));
}

/* Exclusive, atomic, acquiring and releasing accesses. */
FORM(a64_ordered)
{
    bool swaps = insn->operation == OP_COMPARE_SWAP;
    take_data(insn,
              insn->traits & PAIRS ? 4u << a64_field(insn, 30, 1) : 1u << a64_field(insn, 30, 2));
    insn->traits |= ALIGNED;
    insn->s = insn->operation >= OP_STORE_EXCLUSIVE ? a64_x(insn, FIELD_M) : A64_ZR;
    if (!(insn->traits & PAIRS))
        return true;
    insn->count = 2;
    insn->a = swaps ? (uint8_t)a64_partner(insn->d) : a64_x(insn, FIELD_A);
    return !swaps || !(a64_field(insn, FIELD_D, 1) | a64_field(insn, FIELD_M, 1));
}

static bool take_list(A64Insn *insn, unsigned count, unsigned size)
{
    take_data(insn, size);
    insn->count = (uint8_t)count;
    insn->size_n = a64_field(insn, 30, 1) ? 16 : 8;
    if (count > 1)
        insn->a = (uint8_t)a64_vector_after(insn->d, 1);
    if (!a64_field(insn, 23, 1))
        return a64_field(insn, FIELD_M, 5) == 0;
    insn->traits |= WRITES_BACK | AFTERWARDS;
    insn->m = a64_x(insn, FIELD_M);
    insn->immediate = insn->m == A64_ZR ? a64_access_bytes(insn) : 0;
    return true;
}

FORM(a64_structures)
{
    static const uint8_t counts[16] = {[0] = 4, [2] = 4, [4] = 3, [6] = 3, [7] = 1, 2, [10] = 2};
    unsigned count = counts[a64_field(insn, 12, 4)], bytes = 8u << a64_field(insn, 30, 1);
    bool whole = insn->operation == OP_LOAD || insn->operation == OP_STORE;
    unsigned size = whole ? bytes : 1u << a64_field(insn, 10, 2);
    insn->lanes = (uint8_t)(bytes / size);
    return take_list(insn, count, size) && count > 0 && (whole || insn->lanes > 1);
}

FORM(a64_structure)
{
    unsigned count = (a64_field(insn, 13, 1) << 1 | a64_field(insn, 21, 1)) + 1;
    unsigned place = a64_field(insn, 30, 1) << 3 | a64_field(insn, 10, 3);
    unsigned scale = a64_field(insn, 14, 2);
    if (insn->traits & ONE_N)
        return take_list(insn, count, 1u << place % 4);
    if (scale == 3)
        return false;
    if (scale == 2 && place & 1) {
        scale = 3;
        place--;
    }
    insn->first_d = (uint8_t)(place >> scale);
    return take_list(insn, count, 1u << scale) && place % insn->size == 0;
}
