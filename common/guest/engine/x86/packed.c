#include "common/guest/engine/x86/packed.h"

#define FAMILY_ROW(name, ...) {__VA_ARGS__},

unsigned x86_packed(PackedFamily family, unsigned size)
{
    static const uint16_t opcodes[][4] = {PACKED_FAMILIES(FAMILY_ROW)};
    return opcodes[family][__builtin_ctz(size)];
}

unsigned x86_packed_float(PackedFloat operation, unsigned size)
{
    if (operation >= PACKED_FLOAT_MADD && operation <= PACKED_FLOAT_NMSUB)
        return P_0F38 | (size == 8 ? VEX_WIDE : 0) | operation;
    return (size == 8 ? P_0F : MAP_0F) | operation;
}

unsigned x86_packed_extension(unsigned from, unsigned to, bool is_signed)
{
    unsigned first = from == 1 ? 0 : from == 2 ? 3 : 5;
    return P_0F38 | ((is_signed ? 0x20 : 0x30) + first + (unsigned)__builtin_ctz(to / from) - 1);
}

void x86_vex_immediate(Code *code, unsigned opcode, int reg, int source, Operand other,
                       unsigned value)
{
    x86_vex(code, opcode, reg, source, other);
    x86_byte(code, value);
}

void x86_packed_shift(Code *code, PackedShift shift, unsigned size, unsigned length, int to,
                      int from, unsigned count)
{
    unsigned opcode = P_0F | length | (0x70 + (unsigned)__builtin_ctz(size));
    x86_vex_immediate(code, opcode, shift, to, in_register(from), count);
}

static unsigned move_form(unsigned bytes)
{
    return bytes == 4 ? PREFIX_F3 : bytes == 8 ? PREFIX_F2 : bytes == 32 ? VEX_256 : 0;
}

void x86_packed_load(Code *code, unsigned bytes, int to, Operand from)
{
    if (bytes >= 4) {
        x86_vex(code, move_form(bytes) | X86_MOVUPS_LOAD, to, 0, from);
    } else {
        x86_vex(code, X86_PXOR, to, to, in_register(to));
        x86_vex_immediate(code, x86_packed(PACKED_INSERT, bytes), to, to, from, 0);
    }
}

void x86_packed_store(Code *code, unsigned bytes, Operand to, int from)
{
    if (bytes >= 4)
        x86_vex(code, move_form(bytes) | X86_MOVUPS_STORE, from, 0, to);
    else
        x86_vex_immediate(code, x86_packed(PACKED_EXTRACT, bytes), from, 0, to, 0);
}
