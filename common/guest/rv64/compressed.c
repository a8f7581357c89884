#include "common/guest/rv64/compressed.h"

#include "common/guest/rv64/hart.h"

static Rv64Insn expand(InstructionId id, unsigned rd, unsigned rs1, unsigned rs2, int64_t immediate)
{
    return (Rv64Insn){
        id, 2, (uint8_t)rd, (uint8_t)rs1, (uint8_t)rs2, .immediate = (int32_t)immediate};
}

static Rv64Insn reserved(uint32_t bits)
{
    return expand(RV_ILLEGAL, 0, 0, 0, bits);
}

/* Moves `width` bits of an encoding from position `from` to position `to` of an immediate. */
static uint32_t place(uint32_t bits, unsigned from, unsigned width, unsigned to)
{
    return bit_field(bits, from, width) << to;
}

/* One of x8 to x15, or of f8 to f15. */
static unsigned short_register(uint32_t bits, unsigned low)
{
    return 8 + bit_field(bits, low, 3);
}

static uint32_t six_bit_immediate(uint32_t bits)
{
    return place(bits, 12, 1, 5) | place(bits, 2, 5, 0);
}

static Rv64Insn decode_narrow_access(uint32_t bits, unsigned data, unsigned base)
{
    uint32_t half = place(bits, 5, 1, 1), odd = bit_field(bits, 6, 1);
    switch (bit_field(bits, 10, 3)) {
    case 0: return expand(RV_LBU, data, base, 0, half | odd);
    case 1: return expand(odd ? RV_LH : RV_LHU, data, base, 0, half);
    case 2: return expand(RV_SB, 0, base, data, half | odd);
    case 3: return odd ? reserved(bits) : expand(RV_SH, 0, base, data, half);
    default: return reserved(bits);
    }
}

static Rv64Insn decode_quadrant_0(uint32_t bits)
{
    unsigned data = short_register(bits, 2), base = short_register(bits, 7);
    uint32_t word = place(bits, 10, 3, 3) | place(bits, 6, 1, 2) | place(bits, 5, 1, 6);
    uint32_t doubleword = place(bits, 10, 3, 3) | place(bits, 5, 2, 6);
    uint32_t frame =
        place(bits, 11, 2, 4) | place(bits, 7, 4, 6) | place(bits, 6, 1, 2) | place(bits, 5, 1, 3);
    switch (bits >> 13) {
    case 0: return frame ? expand(RV_ADDI, data, REG_SP, 0, frame) : reserved(bits);
    case 1: return expand(RV_FLD, data, base, 0, doubleword);
    case 2: return expand(RV_LW, data, base, 0, word);
    case 3: return expand(RV_LD, data, base, 0, doubleword);
    case 5: return expand(RV_FSD, 0, base, data, doubleword);
    case 6: return expand(RV_SW, 0, base, data, word);
    case 7: return expand(RV_SD, 0, base, data, doubleword);
    default: return decode_narrow_access(bits, data, base);
    }
}

static Rv64Insn decode_lui_or_stack_adjustment(uint32_t bits)
{
    unsigned rd = bit_field(bits, 7, 5);
    if (six_bit_immediate(bits) == 0) /* Zcmop has the low odd registers */
        return rd % 2 && rd < 16 ? expand(RV_ADDI, REG_ZERO, REG_ZERO, 0, 0) : reserved(bits);
    if (rd != REG_SP)
        return expand(RV_LUI, rd, 0, 0, sign_extend(six_bit_immediate(bits) << 12, 18));
    uint32_t amount = place(bits, 12, 1, 9) | place(bits, 6, 1, 4) | place(bits, 5, 1, 6) |
                      place(bits, 3, 2, 7) | place(bits, 2, 1, 5);
    return expand(RV_ADDI, rd, rd, 0, sign_extend(amount, 10));
}

static Rv64Insn decode_unary(uint32_t bits, unsigned rd)
{
    static const InstructionId ids[] = {RV_ANDI,   RV_SEXT_B, RV_ZEXT_H,
                                        RV_SEXT_H, RV_ADD_UW, RV_XORI};
    unsigned which = bit_field(bits, 2, 3);
    if (which > 5)
        return reserved(bits);
    return expand(ids[which], rd, rd, 0,
                  ids[which] == RV_ANDI   ? 0xff
                  : ids[which] == RV_XORI ? -1
                                          : 0);
}

static Rv64Insn decode_arithmetic(uint32_t bits)
{
    static const InstructionId register_forms[] = {RV_SUB,  RV_XOR,  RV_OR,  RV_AND,
                                                   RV_SUBW, RV_ADDW, RV_MUL, RV_ILLEGAL};
    unsigned rd = short_register(bits, 7);
    switch (bit_field(bits, 10, 2)) {
    case 0: return expand(RV_SRLI, rd, rd, 0, six_bit_immediate(bits));
    case 1: return expand(RV_SRAI, rd, rd, 0, six_bit_immediate(bits));
    case 2: return expand(RV_ANDI, rd, rd, 0, sign_extend(six_bit_immediate(bits), 6));
    }
    InstructionId id = register_forms[place(bits, 12, 1, 2) | place(bits, 5, 2, 0)];
    return id == RV_ILLEGAL ? decode_unary(bits, rd)
                            : expand(id, rd, rd, short_register(bits, 2), 0);
}

static int64_t jump_offset(uint32_t bits)
{
    return sign_extend(place(bits, 12, 1, 11) | place(bits, 11, 1, 4) | place(bits, 9, 2, 8) |
                           place(bits, 8, 1, 10) | place(bits, 7, 1, 6) | place(bits, 6, 1, 7) |
                           place(bits, 3, 3, 1) | place(bits, 2, 1, 5),
                       12);
}

static int64_t branch_offset(uint32_t bits)
{
    return sign_extend(place(bits, 12, 1, 8) | place(bits, 10, 2, 3) | place(bits, 5, 2, 6) |
                           place(bits, 3, 2, 1) | place(bits, 2, 1, 5),
                       9);
}

static Rv64Insn decode_quadrant_1(uint32_t bits)
{
    unsigned rd = bit_field(bits, 7, 5);
    int64_t immediate = sign_extend(six_bit_immediate(bits), 6);
    switch (bits >> 13) {
    case 0: return expand(RV_ADDI, rd, rd, 0, immediate);
    case 1: return rd ? expand(RV_ADDIW, rd, rd, 0, immediate) : reserved(bits);
    case 2: return expand(RV_ADDI, rd, REG_ZERO, 0, immediate);
    case 3: return decode_lui_or_stack_adjustment(bits);
    case 4: return decode_arithmetic(bits);
    case 5: return expand(RV_JAL, REG_ZERO, 0, 0, jump_offset(bits));
    case 6: return expand(RV_BEQ, 0, short_register(bits, 7), REG_ZERO, branch_offset(bits));
    default: return expand(RV_BNE, 0, short_register(bits, 7), REG_ZERO, branch_offset(bits));
    }
}

static Rv64Insn decode_move_or_jump(uint32_t bits)
{
    unsigned rd = bit_field(bits, 7, 5), rs2 = bit_field(bits, 2, 5);
    bool adds_or_links = bit_field(bits, 12, 1);
    if (rs2)
        return expand(RV_ADD, rd, adds_or_links ? rd : REG_ZERO, rs2, 0);
    if (rd)
        return expand(RV_JALR, adds_or_links ? REG_RA : REG_ZERO, rd, 0, 0);
    return adds_or_links ? expand(RV_EBREAK, 0, 0, 0, 0) : reserved(bits);
}

static Rv64Insn decode_quadrant_2(uint32_t bits)
{
    unsigned rd = bit_field(bits, 7, 5), rs2 = bit_field(bits, 2, 5);
    uint32_t load_word = place(bits, 12, 1, 5) | place(bits, 4, 3, 2) | place(bits, 2, 2, 6);
    uint32_t load_double = place(bits, 12, 1, 5) | place(bits, 5, 2, 3) | place(bits, 2, 3, 6);
    uint32_t store_word = place(bits, 9, 4, 2) | place(bits, 7, 2, 6);
    uint32_t store_double = place(bits, 10, 3, 3) | place(bits, 7, 3, 6);
    switch (bits >> 13) {
    case 0: return expand(RV_SLLI, rd, rd, 0, six_bit_immediate(bits));
    case 1: return expand(RV_FLD, rd, REG_SP, 0, load_double);
    case 2: return rd ? expand(RV_LW, rd, REG_SP, 0, load_word) : reserved(bits);
    case 3: return rd ? expand(RV_LD, rd, REG_SP, 0, load_double) : reserved(bits);
    case 4: return decode_move_or_jump(bits);
    case 5: return expand(RV_FSD, 0, REG_SP, rs2, store_double);
    case 6: return expand(RV_SW, 0, REG_SP, rs2, store_word);
    default: return expand(RV_SD, 0, REG_SP, rs2, store_double);
    }
}

Rv64Insn rv64_decode_compressed(uint16_t bits)
{
    switch (bits & 3) {
    case 0: return decode_quadrant_0(bits);
    case 1: return decode_quadrant_1(bits);
    default: return decode_quadrant_2(bits);
    }
}
