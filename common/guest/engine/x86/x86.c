#include "common/guest/engine/x86/x86.h"

#include <string.h>

enum { REX = 0x40, REX_W = 8, REX_R = 4, REX_X = 2, REX_B = 1, HAS_SIB = 4, NO_BASE = 5 };
/* The instruction's r/m operand is a byte, though its size is not. */
enum { BYTE_SOURCE = 0x10000 };

void x86_bytes(Code *code, const void *bytes, size_t count)
{
    memcpy(code->at, bytes, count);
    code->at += count;
}

void x86_byte(Code *code, unsigned byte)
{
    *code->at++ = (uint8_t)byte;
}

static void put_integer(Code *code, int64_t value, unsigned size)
{
    if (size == 1)
        x86_byte(code, (unsigned)value);
    else if (size == 4) /* the usual sizes are spelled out, to be single stores */
        x86_bytes(code, &value, 4);
    else if (size > 0)
        x86_bytes(code, &value, size);
}

void x86_align(Code *code, unsigned boundary)
{
    static const uint8_t nops[][8] = {{0x90},
                                      {0x66, 0x90},
                                      {0x0f, 0x1f, 0x00},
                                      {0x0f, 0x1f, 0x40},
                                      {0x0f, 0x1f, 0x44},
                                      {0x66, 0x0f, 0x1f, 0x44},
                                      {0x0f, 0x1f, 0x80},
                                      {0x0f, 0x1f, 0x84}};
    for (size_t gap; (gap = -(uintptr_t)code->at % boundary) != 0;) {
        size_t length = gap < sizeof *nops ? gap : sizeof *nops;
        x86_bytes(code, nops[length - 1], length);
    }
}

static bool fits_8_bits(int64_t value)
{
    return value == (int8_t)value;
}

static void put_modrm(Code *code, int reg, Operand other)
{
    unsigned middle = (reg & 7) << 3;
    if (is_register(other)) {
        x86_byte(code, 0xc0 | middle | (other.reg & 7));
        return;
    }
    if (other.kind == OPERAND_NEARBY) {
        x86_byte(code, middle | NO_BASE);
        put_integer(code, other.value - (int64_t)(uintptr_t)(code->at + 4), 4);
        return;
    }
    bool has_base = other.reg != X86_NO_REGISTER, has_index = other.index != X86_NO_REGISTER;
    unsigned base = has_base ? other.reg & 7 : NO_BASE;
    unsigned mode = !has_base || (other.value == 0 && base != NO_BASE) ? 0
                    : fits_8_bits(other.value)                         ? 1
                                                                       : 2;
    if (has_index || base == HAS_SIB) {
        x86_byte(code, mode << 6 | middle | HAS_SIB);
        x86_byte(code, (unsigned)__builtin_ctz(other.scale) << 6 |
                           (has_index ? other.index & 7 : RSP) << 3 | base);
    } else {
        x86_byte(code, mode << 6 | middle | base);
    }
    put_integer(code, other.value, mode == 2 || !has_base ? 4 : mode);
}

static unsigned extension_bits(int reg, Operand other)
{
    return (reg >= R8 ? REX_R : 0) | (other.index >= R8 ? REX_X : 0) |
           (other.reg >= R8 ? REX_B : 0);
}

void x86_op(Code *code, unsigned opcode, unsigned size, int reg, Operand other)
{
    static const uint8_t prefixes[] = {0, 0x66, 0xf3, 0xf2};
    unsigned prefix = size == 2 ? 0x66 : prefixes[opcode >> 12 & 3];
    unsigned rex = extension_bits(reg, other) | (size == 8 ? REX_W : 0);
    if (prefix)
        x86_byte(code, prefix);
    if (rex || size == 1 || opcode & BYTE_SOURCE) /* without REX, some bytes would be AH to BH */
        x86_byte(code, REX | rex);
    if (opcode & MAP_0F)
        x86_byte(code, 0x0f);
    x86_byte(code, opcode);
    put_modrm(code, reg, other);
}

void x86_vex(Code *code, unsigned opcode, int reg, int source, Operand other)
{
    unsigned extensions = extension_bits(reg, other), map = opcode >> 8 & 3;
    unsigned last = (~source & 15) << 3 | (opcode & VEX_256 ? 4 : 0) | (opcode >> 12 & 3);
    if (map == 1 && !(extensions & (REX_X | REX_B)) && !(opcode & VEX_WIDE)) {
        x86_byte(code, 0xc5);
        x86_byte(code, (extensions ? 0 : 0x80) | last);
    } else {
        x86_byte(code, 0xc4);
        x86_byte(code, (~extensions & 7) << 5 | map);
        x86_byte(code, (opcode & VEX_WIDE ? 0x80 : 0) | last);
    }
    x86_byte(code, opcode);
    put_modrm(code, reg, other);
}

/* An instruction whose opcode holds its register. */
static void put_short_form(Code *code, unsigned opcode, bool wide, int reg)
{
    if (wide || reg >= R8)
        x86_byte(code, REX | (wide ? REX_W : 0) | (reg >= R8 ? REX_B : 0));
    if (opcode & MAP_0F)
        x86_byte(code, 0x0f);
    x86_byte(code, opcode + (reg & 7));
}

static void move_immediate(Code *code, unsigned size, Operand to, int64_t value)
{
    bool wide = size == 8 && value != (uint32_t)value;
    if (is_register(to) && !(wide && fits_32_bits(value))) {
        put_short_form(code, 0xb8, wide, to.reg);
        put_integer(code, value, wide ? 8 : 4);
    } else {
        x86_op(code, size == 1 ? 0xc6 : 0xc7, size, 0, to);
        put_integer(code, value, size < 4 ? size : 4);
    }
}

void x86_move(Code *code, unsigned size, Operand to, Operand from)
{
    if (from.kind == OPERAND_IMMEDIATE)
        move_immediate(code, size, to, from.value);
    else if (!is_register(to))
        x86_op(code, size == 1 ? 0x88 : 0x89, size, from.reg, to);
    else if (!is_register(from) || from.reg != to.reg)
        x86_op(code, 0x8b, size, to.reg, from);
}

void x86_extend(Code *code, unsigned size, bool is_signed, int to, Operand from)
{
    unsigned narrow = MAP_0F | (is_signed ? 0xbe : 0xb6);
    if (size == 8)
        x86_move(code, 8, in_register(to), from);
    else if (size == 4)
        x86_op(code, is_signed ? 0x63 : 0x8b, is_signed ? 8 : 4, to, from);
    else
        x86_op(code, size == 1 ? narrow | BYTE_SOURCE : narrow + 1, is_signed ? 8 : 4, to, from);
}

void x86_move_vector(Code *code, Operand to, Operand from)
{
    if (!is_register(to))
        x86_vex(code, PREFIX_F2 | X86_MOVUPS_STORE, from.reg, 0, to);
    else if (!is_register(from))
        x86_vex(code, PREFIX_F2 | X86_MOVUPS_LOAD, to.reg, 0, from);
    else if (from.reg != to.reg)
        x86_vex(code, X86_MOVUPS_LOAD, to.reg, 0, from);
}

void x86_alu(Code *code, Alu operation, unsigned size, Operand to, Operand from)
{
    if (from.kind == OPERAND_IMMEDIATE) {
        bool small = fits_8_bits(from.value);
        x86_op(code, small ? 0x83 : 0x81, size, operation, to);
        put_integer(code, from.value, small ? 1 : size < 4 ? size : 4);
    } else if (is_register(to)) {
        x86_op(code, operation << 3 | 3, size, to.reg, from);
    } else {
        x86_op(code, operation << 3 | 1, size, from.reg, to);
    }
}

void x86_shift(Code *code, Shift shift, unsigned size, int reg, Operand count)
{
    x86_op(code, is_register(count) ? 0xd3 : 0xc1, size, shift, in_register(reg));
    if (!is_register(count))
        put_integer(code, count.value, 1);
}

void x86_unary(Code *code, Unary operation, unsigned size, Operand operand)
{
    x86_op(code, 0xf7, size, operation, operand);
}

void x86_bit(Code *code, BitOperation operation, int reg, Operand position)
{
    if (is_register(position)) {
        x86_op(code, MAP_0F | 0x83 | operation << 3, 8, position.reg, in_register(reg));
    } else {
        x86_op(code, MAP_0F | 0xba, 8, operation, in_register(reg));
        put_integer(code, position.value, 1);
    }
}

void x86_increment(Code *code, Operand counter)
{
    x86_op(code, 0xff, 8, 0, counter);
}

void x86_swap_bytes(Code *code, int reg)
{
    put_short_form(code, MAP_0F | 0xc8, true, reg);
}

void x86_spread_sign(Code *code, unsigned size)
{
    put_short_form(code, 0x99, size == 8, 0);
}

void x86_set_if(Code *code, Condition condition, int reg)
{
    x86_op(code, MAP_0F | 0x90 | condition, 1, 0, in_register(reg));
}

void x86_move_if(Code *code, Condition condition, int to, Operand from)
{
    x86_op(code, MAP_0F | 0x40 | condition, 8, to, from);
}

void x86_load_mxcsr(Code *code, Operand from)
{
    x86_op(code, MAP_0F | 0xae, 4, 2, from);
}

void x86_store_mxcsr(Code *code, Operand to)
{
    x86_op(code, MAP_0F | 0xae, 4, 3, to);
}

void x86_fence_stores(Code *code)
{
    x86_bytes(code, (const uint8_t[]){0x0f, 0xae, 0xf8}, 3);
}

void x86_zero_upper_vectors(Code *code)
{
    x86_bytes(code, (const uint8_t[]){0xc5, 0xf8, 0x77}, 3);
}

void x86_push(Code *code, Operand operand)
{
    if (is_register(operand)) {
        put_short_form(code, 0x50, false, operand.reg);
    } else {
        x86_byte(code, 0x68);
        put_integer(code, operand.value, 4);
    }
}

void x86_pop(Code *code, int reg)
{
    put_short_form(code, 0x58, false, reg);
}

void x86_return(Code *code, unsigned popped_bytes)
{
    x86_byte(code, popped_bytes ? 0xc2 : 0xc3);
    put_integer(code, popped_bytes, popped_bytes ? 2 : 0);
}

void x86_jump_indirect(Code *code, Operand target)
{
    x86_op(code, 0xff, 4, 4, target);
}

void x86_call_indirect(Code *code, Operand target)
{
    x86_op(code, 0xff, 4, 2, target);
}

static uint8_t *put_displacement(Code *code, const uint8_t *target)
{
    uint8_t *displacement = code->at;
    code->at += sizeof(int32_t);
    if (target)
        x86_patch(displacement, target);
    return displacement;
}

uint8_t *x86_jump(Code *code, Condition condition, const uint8_t *target)
{
    put_short_form(code, condition == ALWAYS ? 0xe9 : MAP_0F | 0x80 | condition, false, 0);
    return put_displacement(code, target);
}

uint8_t *x86_call(Code *code, const uint8_t *target)
{
    x86_byte(code, 0xe8);
    return put_displacement(code, target);
}

void x86_patch(uint8_t *displacement, const uint8_t *target)
{
    int32_t distance = (int32_t)(target - (displacement + sizeof distance));
    memcpy(displacement, &distance, sizeof distance);
}
