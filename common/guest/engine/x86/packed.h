/* The AVX2 instructions, as opcodes for x86_vex(). Add VEX_256 for all 32 bytes of the registers.
 *
 * A family has an opcode for each size of element. Those with an immediate go through
 * x86_vex_immediate(). Where an instruction has no second source, pass 0 for it. */
#ifndef PHASEKIT_X86_PACKED_H
#define PHASEKIT_X86_PACKED_H

#include "common/guest/engine/x86/x86.h"

enum { P_0F = PREFIX_66 | MAP_0F, P_0F38 = PREFIX_66 | MAP_0F38, P_0F3A = PREFIX_66 | MAP_0F3A };

enum {
    X86_PAND = P_0F | 0xdb,
    X86_PANDN = P_0F | 0xdf, /* complements its first source */
    X86_POR = P_0F | 0xeb,
    X86_PXOR = P_0F | 0xef,
    X86_PTEST = P_0F38 | 0x17,
    X86_VTESTPS = P_0F38 | 0x0e,
    X86_UCOMIS = 0x2e, /* add MAP_0F for singles, and P_0F for doubles */
    X86_PSHUFB = P_0F38 | 0x00,
    X86_PERMD = P_0F38 | 0x36,
    X86_PMULUDQ = P_0F | 0xf4,
    X86_PMULDQ = P_0F38 | 0x28,
    X86_PMOVMSKB = P_0F | 0xd7,
    X86_MOVMSKPS = MAP_0F | 0x50,
    X86_MOVMSKPD = P_0F | 0x50,
    X86_MOVD_TO_VECTOR = P_0F | 0x6e, /* with VEX_WIDE, these two move 8 bytes */
    X86_MOVD_FROM_VECTOR = P_0F | 0x7e,
    X86_CVTDQ2PS = MAP_0F | 0x5b,
    X86_CVTPS2DQ = P_0F | 0x5b,
    X86_CVTTPS2DQ = PREFIX_F3 | MAP_0F | 0x5b,
    X86_CVTPS2PD = MAP_0F | 0x5a,
    X86_CVTPD2PS = P_0F | 0x5a,
    X86_CVTDQ2PD = PREFIX_F3 | MAP_0F | 0xe6,
    X86_CVTTPD2DQ = P_0F | 0xe6,
    X86_CVTPH2PS = P_0F38 | 0x13,
    /* With an immediate. */
    X86_PSHUFD = P_0F | 0x70,
    X86_SHUFPS = MAP_0F | 0xc6,
    X86_PALIGNR = P_0F3A | 0x0f,
    X86_PBLENDD = P_0F3A | 0x02,
    X86_PBLENDVB = P_0F3A | 0x4c, /* the immediate is 16 times the selecting register */
    X86_PERMQ = P_0F3A | VEX_WIDE | VEX_256 | 0x00,
    X86_INSERTI128 = P_0F3A | VEX_256 | 0x38,
    X86_EXTRACTI128 = P_0F3A | VEX_256 | 0x39, /* this and the next write their last operand */
    X86_CVTPS2PH = P_0F3A | 0x1d,
};

/* clang-format off */
/* name, then its opcodes for elements of 1, 2, 4 and 8 bytes */
#define PACKED_FAMILIES(ROW) \
    ROW(ADD,           P_0F | 0xfc,   P_0F | 0xfd,   P_0F | 0xfe,   P_0F | 0xd4) \
    ROW(SUB,           P_0F | 0xf8,   P_0F | 0xf9,   P_0F | 0xfa,   P_0F | 0xfb) \
    ROW(ADD_SATURATE,  P_0F | 0xec,   P_0F | 0xed,   0,             0) \
    ROW(ADD_SATURATEU, P_0F | 0xdc,   P_0F | 0xdd,   0,             0) \
    ROW(SUB_SATURATE,  P_0F | 0xe8,   P_0F | 0xe9,   0,             0) \
    ROW(SUB_SATURATEU, P_0F | 0xd8,   P_0F | 0xd9,   0,             0) \
    ROW(AVERAGEU,      P_0F | 0xe0,   P_0F | 0xe3,   0,             0) \
    ROW(MUL,           0,             P_0F | 0xd5,   P_0F38 | 0x40, 0) \
    ROW(MULH,          0,             P_0F | 0xe5,   0,             0) \
    ROW(MULHU,         0,             P_0F | 0xe4,   0,             0) \
    ROW(MIN,           P_0F38 | 0x38, P_0F | 0xea,   P_0F38 | 0x39, 0) \
    ROW(MINU,          P_0F | 0xda,   P_0F38 | 0x3a, P_0F38 | 0x3b, 0) \
    ROW(MAX,           P_0F38 | 0x3c, P_0F | 0xee,   P_0F38 | 0x3d, 0) \
    ROW(MAXU,          P_0F | 0xde,   P_0F38 | 0x3e, P_0F38 | 0x3f, 0) \
    ROW(ABS,           P_0F38 | 0x1c, P_0F38 | 0x1d, P_0F38 | 0x1e, 0) \
    ROW(EQUAL,         P_0F | 0x74,   P_0F | 0x75,   P_0F | 0x76,   P_0F38 | 0x29) \
    ROW(GREATER,       P_0F | 0x64,   P_0F | 0x65,   P_0F | 0x66,   P_0F38 | 0x37) \
    ROW(BROADCAST,     P_0F38 | 0x78, P_0F38 | 0x79, P_0F38 | 0x58, P_0F38 | 0x59) \
    ROW(UNPACK_LOW,    P_0F | 0x60,   P_0F | 0x61,   P_0F | 0x62,   P_0F | 0x6c) \
    ROW(UNPACK_HIGH,   P_0F | 0x68,   P_0F | 0x69,   P_0F | 0x6a,   P_0F | 0x6d) \
    /* From signed elements of this size to half of it, saturating. */ \
    ROW(PACK,          0,             P_0F | 0x63,   P_0F | 0x6b,   0) \
    ROW(PACKU,         0,             P_0F | 0x67,   P_0F38 | 0x2b, 0) \
    /* All elements by the low 64 bits of the last operand, or each by its own. */ \
    ROW(SLL,           0,             P_0F | 0xf1,   P_0F | 0xf2,   P_0F | 0xf3) \
    ROW(SRL,           0,             P_0F | 0xd1,   P_0F | 0xd2,   P_0F | 0xd3) \
    ROW(SRA,           0,             P_0F | 0xe1,   P_0F | 0xe2,   0) \
    ROW(SLL_EACH,      0,             0,             P_0F38 | 0x47, P_0F38 | VEX_WIDE | 0x47) \
    ROW(SRL_EACH,      0,             0,             P_0F38 | 0x45, P_0F38 | VEX_WIDE | 0x45) \
    ROW(SRA_EACH,      0,             0,             P_0F38 | 0x46, 0) \
    /* With an immediate, and memory or a general register. The second writes its last operand. */ \
    ROW(INSERT,        P_0F3A | 0x20, P_0F | 0xc4,   P_0F3A | 0x22, P_0F3A | VEX_WIDE | 0x22) \
    ROW(EXTRACT,       P_0F3A | 0x14, P_0F3A | 0x15, P_0F3A | 0x16, P_0F3A | VEX_WIDE | 0x16)

#define PACKED_NAME(name, ...) PACKED_##name,
typedef enum { PACKED_FAMILIES(PACKED_NAME) } PackedFamily;
/* clang-format on */

/* The last bytes of opcodes, for x86_packed_float(). FLOAT_COMPARE takes a FloatPredicate. */
typedef enum {
    PACKED_FLOAT_SQRT = 0x51,
    PACKED_FLOAT_ADD = 0x58,
    PACKED_FLOAT_MUL = 0x59,
    PACKED_FLOAT_SUB = 0x5c,
    PACKED_FLOAT_MIN = 0x5d,
    PACKED_FLOAT_DIV = 0x5e,
    PACKED_FLOAT_MAX = 0x5f,
    PACKED_FLOAT_COMPARE = 0xc2,
    /* These add the product of their sources to their destination. */
    PACKED_FLOAT_MADD = 0xb8,
    PACKED_FLOAT_MSUB = 0xba,
    PACKED_FLOAT_NMADD = 0xbc,
    PACKED_FLOAT_NMSUB = 0xbe,
} PackedFloat;

/* Only the two orderings are invalid for a quiet NaN. */
typedef enum {
    PREDICATE_EQUAL,
    PREDICATE_LESS,
    PREDICATE_LESS_OR_EQUAL,
    PREDICATE_UNORDERED,
    PREDICATE_NOT_EQUAL,
} FloatPredicate;

typedef enum { PACKED_SHIFT_RIGHT = 2, PACKED_SHIFT_SIGNED = 4, PACKED_SHIFT_LEFT = 6 } PackedShift;

/* 0 if the host has no such instruction for elements of `size` bytes. */
unsigned x86_packed(PackedFamily family, unsigned size);
/* For elements of 4 or 8 bytes. */
unsigned x86_packed_float(PackedFloat operation, unsigned size);
/* Widens the low elements of its operand from `from` to `to` bytes. */
unsigned x86_packed_extension(unsigned from, unsigned to, bool is_signed);

/* `other` must not be an at_address(). */
void x86_vex_immediate(Code *code, unsigned opcode, int reg, int source, Operand other,
                       unsigned value);
/* Shifts elements of 2, 4 or 8 bytes; the last have no signed shift. `length` is 0 or VEX_256. */
void x86_packed_shift(Code *code, PackedShift shift, unsigned size, unsigned length, int to,
                      int from, unsigned count);
/* Move 1, 2, 4, 8, 16 or 32 bytes between memory and a register. A load zeroes the rest. */
void x86_packed_load(Code *code, unsigned bytes, int to, Operand from);
void x86_packed_store(Code *code, unsigned bytes, Operand to, int from);

#endif
