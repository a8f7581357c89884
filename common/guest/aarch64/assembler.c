#include "common/guest/aarch64/assembler.h"

#include "common/base/invariant.h"
#include "common/guest/engine/isa/bits.h"

static const uint32_t ADRP = 0x90000000, MOVZ = 0xd2800000, MOVK = 0xf2800000;

static uint32_t signed_field(int64_t value, unsigned width)
{
    INVARIANT(sign_extend((uint64_t)value, width) == value);
    return (uint32_t)zero_extend((uint64_t)value, width);
}

void a64_asm_word(A64Assembler *as, uint32_t encoding)
{
    put_u32(&as->code->bytes, encoding);
    as->count++;
}

void a64_asm(A64Assembler *as, uint32_t opcode, unsigned d, unsigned n, uint64_t immediate)
{
    INVARIANT(immediate < 1 << 12);
    a64_asm_word(as, opcode | (uint32_t)immediate << 10 | n << 5 | d);
}

void a64_asm_branch(A64Assembler *as, uint32_t opcode, unsigned reg, uint64_t to)
{
    int64_t distance = (int64_t)(to - section_end(as->code)) / ASM_BYTES;
    a64_asm_word(as, opcode | (opcode == ASM_B ? signed_field(distance, 26)
                                               : signed_field(distance, 19) << 5 | reg));
}

uint64_t a64_asm_page(A64Assembler *as, unsigned reg, uint64_t address)
{
    uint32_t pages = signed_field((int64_t)((address >> 12) - (section_end(as->code) >> 12)), 21);
    a64_asm_word(as, ADRP | pages % 4 << 29 | pages / 4 << 5 | reg);
    return address % (1 << 12);
}

void a64_asm_address(A64Assembler *as, unsigned reg, uint64_t address)
{
    a64_asm(as, ASM_ADD_IMMEDIATE, reg, reg, a64_asm_page(as, reg, address));
}

void a64_asm_constant(A64Assembler *as, unsigned reg, uint64_t value)
{
    uint32_t opcode = MOVZ;
    for (uint32_t part = 0; part < 4; part++) {
        uint32_t bits = (uint16_t)(value >> 16 * part);
        if (bits || (value == 0 && part == 0)) {
            a64_asm_word(as, opcode | part << 21 | bits << 5 | reg);
            opcode = MOVK;
        }
    }
}
