/* The meaning of the integer operations, as pure functions. They are always inlined, so that a
 * caller with a constant operation and size is left with that one case. */
#ifndef PHASEKIT_RV64_INTEGER_H
#define PHASEKIT_RV64_INTEGER_H

#include "common/guest/rv64/decode.h"

static inline uint64_t or_combine_bytes(uint64_t value)
{
    const uint64_t low_bits = UINT64_C(0x7f7f7f7f7f7f7f7f);
    uint64_t nonzero = (((value & low_bits) + low_bits) | value) & ~low_bits;
    return (nonzero >> 7) * 0xff;
}

static inline Uint128 carryless_product(uint64_t a, uint64_t b)
{
    Uint128 product = 0;
    for (; b; b &= b - 1)
        product ^= (Uint128)a << __builtin_ctzll(b);
    return product;
}

/* The operations that have a word form. Only the low `width` bits of the result count. */
SPECIALISED uint64_t integer_sized(Rv64Operation operation, unsigned width, uint64_t a, uint64_t b)
{
    uint64_t ua = zero_extend(a, width), ub = zero_extend(b, width);
    int64_t sa = sign_extend(a, width), sb = sign_extend(b, width);
    switch (operation) {
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_SLL: return a << b % width;
    case OP_SRL: return ua >> b % width;
    case OP_SRA: return sa >> b % width;
    case OP_ROL: return rotate_right(ua, -b, width);
    case OP_ROR: return rotate_right(ua, b, width);
    case OP_CLZ: return ua ? __builtin_clzll(ua) - (64 - width) : width;
    case OP_CTZ: return ua ? (unsigned)__builtin_ctzll(ua) : width;
    case OP_CPOP: return __builtin_popcountll(ua);
    case OP_MUL: return a * b;
    case OP_DIV: return sb == 0 ? UINT64_MAX : sb == -1 ? -a : (uint64_t)(sa / sb);
    case OP_DIVU: return ub == 0 ? UINT64_MAX : ua / ub;
    case OP_REM: return sb == 0 ? a : sb == -1 ? 0 : (uint64_t)(sa % sb);
    case OP_REMU: return ub == 0 ? a : ua % ub;
    default: __builtin_unreachable();
    }
}

/* The result of an operation of GROUP_INTEGER. `a` is rs1, or the pc for AUIPC; `b` is rs2 or the
 * immediate. */
SPECIALISED uint64_t integer_result(Rv64Operation operation, unsigned size, uint64_t a, uint64_t b)
{
    uint64_t bit = UINT64_C(1) << b % 64;
    switch (operation) {
    case OP_LUI: return b;
    case OP_AUIPC: return a + b;
    case OP_AND: return a & b;
    case OP_OR: return a | b;
    case OP_XOR: return a ^ b;
    case OP_AND_NOT: return a & ~b;
    case OP_OR_NOT: return a | ~b;
    case OP_XOR_NOT: return a ^ ~b;
    case OP_SLT: return (int64_t)a < (int64_t)b;
    case OP_SLTU: return a < b;
    case OP_MIN: return (int64_t)a < (int64_t)b ? a : b;
    case OP_MINU: return a < b ? a : b;
    case OP_MAX: return (int64_t)a > (int64_t)b ? a : b;
    case OP_MAXU: return a > b ? a : b;
    case OP_SCALED_ADD: return a * size + b;
    case OP_SCALED_ADD_UW: return zero_extend(a, 32) * size + b;
    case OP_SLL_UW: return zero_extend(a, 32) << b % 64;
    case OP_SEXT: return sign_extend(a, 8 * size);
    case OP_ZEXT: return zero_extend(a, 8 * size);
    case OP_ORC_B: return or_combine_bytes(a);
    case OP_REV8: return __builtin_bswap64(a);
    case OP_BCLR: return a & ~bit;
    case OP_BEXT: return (a & bit) != 0;
    case OP_BINV: return a ^ bit;
    case OP_BSET: return a | bit;
    case OP_CZERO_EQZ: return b == 0 ? 0 : a;
    case OP_CZERO_NEZ: return b != 0 ? 0 : a;
    case OP_MULH: return (uint64_t)((Int128)(int64_t)a * (int64_t)b >> 64);
    case OP_MULHSU: return (uint64_t)((Int128)(int64_t)a * b >> 64);
    case OP_MULHU: return (uint64_t)((Uint128)a * b >> 64);
    case OP_CLMUL: return (uint64_t)carryless_product(a, b);
    case OP_CLMULR: return (uint64_t)(carryless_product(a, b) >> 63);
    case OP_CLMULH: return (uint64_t)(carryless_product(a, b) >> 64);
    default: return sign_extend(integer_sized(operation, 8 * size, a, b), 8 * size);
    }
}

SPECIALISED bool integer_branch_taken(Rv64Operation operation, uint64_t a, uint64_t b)
{
    switch (operation) {
    case OP_BEQ: return a == b;
    case OP_BNE: return a != b;
    case OP_BLT: return (int64_t)a < (int64_t)b;
    case OP_BGE: return (int64_t)a >= (int64_t)b;
    case OP_BLTU: return a < b;
    default: return a >= b;
    }
}

/* What an AMO stores. Both operands are sign-extended, which keeps their unsigned order too. */
static inline uint64_t integer_amo_result(Rv64Operation operation, uint64_t old, uint64_t operand)
{
    switch (operation) {
    case OP_AMO_ADD: return integer_result(OP_ADD, 8, old, operand);
    case OP_AMO_AND: return integer_result(OP_AND, 8, old, operand);
    case OP_AMO_OR: return integer_result(OP_OR, 8, old, operand);
    case OP_AMO_XOR: return integer_result(OP_XOR, 8, old, operand);
    case OP_AMO_MIN: return integer_result(OP_MIN, 8, old, operand);
    case OP_AMO_MAX: return integer_result(OP_MAX, 8, old, operand);
    case OP_AMO_MINU: return integer_result(OP_MINU, 8, old, operand);
    case OP_AMO_MAXU: return integer_result(OP_MAXU, 8, old, operand);
    default: return operand;
    }
}

#endif
