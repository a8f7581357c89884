#include "common/guest/rv64/assembler.h"

#include "common/base/invariant.h"
#include "common/guest/rv64/decode.h"

static bool fits(int64_t value, unsigned bits)
{
    return sign_extend((uint64_t)value, bits) == value;
}

void asm_word(Assembler *as, uint32_t encoding)
{
    put_u32(&as->code->bytes, encoding);
    as->count++;
}

static uint32_t encode_immediate(Format format, int64_t value)
{
    uint32_t bits = (uint32_t)value;
    switch (format) {
    case FORMAT_U: INVARIANT(fits(value, 32)); return bits & 0xfffff000;
    case FORMAT_S:
        INVARIANT(fits(value, 12));
        return bit_field(bits, 5, 7) << 25 | bit_field(bits, 0, 5) << 7;
    case FORMAT_B:
        INVARIANT(fits(value, 13));
        return bit_field(bits, 12, 1) << 31 | bit_field(bits, 5, 6) << 25 |
               bit_field(bits, 1, 4) << 8 | bit_field(bits, 11, 1) << 7;
    case FORMAT_J:
        INVARIANT(fits(value, 21));
        return bit_field(bits, 20, 1) << 31 | bit_field(bits, 1, 10) << 21 |
               bit_field(bits, 11, 1) << 20 | bit_field(bits, 12, 8) << 12;
    default: INVARIANT(fits(value, 12)); return bits << 20;
    }
}

void asm_insn(Assembler *as, InstructionId id, unsigned rd, unsigned rs1, unsigned rs2,
              int64_t immediate)
{
    const InstructionInfo *info = &rv64_instructions[id];
    if (info->format == FORMAT_B || info->format == FORMAT_J)
        immediate -= (int64_t)section_end(as->code);
    if (rd == as->base && id != RV_FLD)
        as->base = 0;
    asm_word(as, info->match | rd << 7 | rs1 << 15 | rs2 << 20 |
                     encode_immediate((Format)info->format, immediate));
}

static int64_t low_part(int64_t value)
{
    return sign_extend((uint64_t)value, 12);
}

/* Whether lui or auipc, and then an offset, can make it. */
static bool fits_in_two(uint64_t value)
{
    return fits((int64_t)(value - (uint64_t)low_part((int64_t)value)), 32);
}

static int64_t upper(Assembler *as, InstructionId id, unsigned rd, uint64_t value)
{
    int64_t low = low_part((int64_t)value);
    asm_insn(as, id, rd, 0, 0, (int64_t)value - low);
    return low;
}

uint64_t asm_literal(Assembler *as, uint64_t value)
{
    put_u64(&as->data->bytes, value);
    return section_end(as->data) - sizeof value;
}

static void load_literal(Assembler *as, unsigned rd, uint64_t value)
{
    uint64_t address = asm_literal(as, value);
    if (as->base && fits((int64_t)(address - as->base_value), 12))
        asm_insn(as, RV_LD, rd, as->base, 0, (int64_t)(address - as->base_value));
    else
        asm_insn(as, RV_LD, rd, rd, 0, upper(as, RV_AUIPC, rd, address - section_end(as->code)));
}

/* Returns the offset that is left to add. */
static int64_t approach(Assembler *as, unsigned rd, uint64_t value)
{
    if (fits_in_two(value))
        return upper(as, RV_LUI, rd, value);
    if (fits_in_two(value - section_end(as->code)))
        return upper(as, RV_AUIPC, rd, value - section_end(as->code));
    load_literal(as, rd, value);
    return 0;
}

void asm_constant(Assembler *as, unsigned rd, uint64_t value)
{
    if (fits((int64_t)value, 12)) {
        asm_insn(as, RV_ADDI, rd, 0, 0, (int64_t)value);
    } else if (as->base && fits((int64_t)(section_end(as->data) - as->base_value), 12)) {
        load_literal(as, rd, value);
    } else {
        int64_t rest = approach(as, rd, value);
        if (rest)
            asm_insn(as, RV_ADDI, rd, rd, 0, rest);
    }
}

int64_t asm_reach(Assembler *as, unsigned base, uint64_t address)
{
    if (as->base != base || !fits((int64_t)(address - as->base_value), 12)) {
        int64_t rest = as->data ? approach(as, base, address)
                                : upper(as, RV_AUIPC, base, address - section_end(as->code));
        as->base = base;
        as->base_value = address - (uint64_t)rest;
    }
    return (int64_t)(address - as->base_value);
}

void asm_address(Assembler *as, unsigned rd, uint64_t address)
{
    asm_insn(as, RV_ADDI, rd, rd, 0, upper(as, RV_AUIPC, rd, address - section_end(as->code)));
}
