/* The vector instructions: V 1.0 with Zvfh and Zvbb.
 *
 * A row serves all element widths and all forms of its instruction. Where a scalar operation has
 * the same meaning for one element, the row names that. */
#ifndef PHASEKIT_RV64_VECTOR_TABLE_H
#define PHASEKIT_RV64_VECTOR_TABLE_H

#include "common/guest/rv64/table.h"

/* These go on from the scalar operations. Those before OP_INDEX work on one element. */
enum {
    OP_COPY_A = OP_ILLEGAL + 1,
    OP_COPY_B,
    OP_MERGE,
    OP_ADD_CARRY,
    OP_SUB_BORROW,
    OP_MUL_HIGH,
    OP_MUL_ADD,
    OP_MUL_SUB,
    OP_SATURATING_ADD,
    OP_SATURATING_SUB,
    OP_AVERAGING_ADD,
    OP_AVERAGING_SUB,
    OP_FRACTION_MUL,
    OP_ROUNDING_SHIFT,
    OP_CLIP,
    OP_REVERSE_BITS,
    OP_REVERSE_IN_BYTES,
    OP_REVERSE_BYTES,
    OP_RECIPROCAL,
    OP_RECIPROCAL_ROOT,
    OP_INDEX,
    OP_IOTA,
    OP_BEFORE_FIRST,
    OP_UP_TO_FIRST,
    OP_ONLY_FIRST,
    OP_SLIDE_UP,
    OP_SLIDE_DOWN,
    OP_SLIDE_ONE_UP,
    OP_SLIDE_ONE_DOWN,
    OP_GATHER,
    OP_COMPRESS,
    OP_COUNT_MASK,
    OP_FIND_FIRST,
    OP_EXTRACT,
    OP_INSERT,
};

/* Forms, as bits by funct3: the class of the instruction, then where its operand b comes from. */
enum { IV = 1, FV = 2, MV = 4, II = 8, IX = 16, FF = 32, MX = 64 };
enum { IVX = IV | IX, IXI = IX | II, IVXI = IVX | II, MVX = MV | MX, FVF = FV | FF };

enum {
    V_SIGNED_A = 1,
    V_SIGNED_B = 2,
    V_SIGNED = V_SIGNED_A | V_SIGNED_B,
    V_UIMM = 1 << 2,  /* its immediate is unsigned */
    V_SWAPS = 1 << 3, /* a and b */
    V_INVERTS = 1 << 4,
    V_ADDS_D = 1 << 5,
    V_SCALES_D = 1 << 6, /* d is a factor, and a the addend */
    V_TRUNCATES = 1 << 7,
    V_TO_ODD = 1 << 8,
    V_CARRIES = 1 << 9, /* v0 is an operand, and masks nothing */
    V_NEEDS_V0 = 1 << 10,
    V_NO_V0 = 1 << 11,
    V_DISJOINT = 1 << 12,  /* d may overlap no source */
    V_FROM_ZERO = 1 << 13, /* vstart must be 0 */
    V_ORDERED = 1 << 14,
    V_WHOLE = 1 << 15, /* registers, whatever vl and vtype are */
    V_STRIDED = 1 << 16,
    V_INDEXED = 1 << 17,
    V_FIRST_FAULTS = 1 << 18, /* a later fault only cuts vl */
    V_REDUCES = 1 << 19,
};

enum { V_ANY = -1 };

/* clang-format off */

/* mnemonic, funct6, forms, the value in place of vs1, layout, operation, traits.
 *
 * A layout gives the elements of d (vd), a (vs2) and b (vs1, or a scalar), with a letter for each:
 *     s  SEW bits           w  twice that       2 4 8  that part of it     h  16 bits
 *     S  W  likewise, but only the first        m  one bit                 x  a scalar register
 *     e  as wide as a load or store says        -  none */
#define VECTOR_INSTRUCTIONS(ROW) \
    ROW("vadd",             0x00, IVXI, V_ANY, "sss", ADD,              0) \
    ROW("vsub",             0x02, IVX,  V_ANY, "sss", SUB,              0) \
    ROW("vrsub",            0x03, IXI,  V_ANY, "sss", SUB,              V_SWAPS) \
    ROW("vminu",            0x04, IVX,  V_ANY, "sss", MINU,             0) \
    ROW("vmin",             0x05, IVX,  V_ANY, "sss", MIN,              V_SIGNED) \
    ROW("vmaxu",            0x06, IVX,  V_ANY, "sss", MAXU,             0) \
    ROW("vmax",             0x07, IVX,  V_ANY, "sss", MAX,              V_SIGNED) \
    ROW("vand",             0x09, IVXI, V_ANY, "sss", AND,              0) \
    ROW("vor",              0x0a, IVXI, V_ANY, "sss", OR,               0) \
    ROW("vxor",             0x0b, IVXI, V_ANY, "sss", XOR,              0) \
    ROW("vadc",             0x10, IVXI, V_ANY, "sss", ADD_CARRY,        V_CARRIES | V_NEEDS_V0) \
    ROW("vmadc",            0x11, IVXI, V_ANY, "mss", ADD_CARRY,        V_CARRIES) \
    ROW("vsbc",             0x12, IVX,  V_ANY, "sss", SUB_BORROW,       V_CARRIES | V_NEEDS_V0) \
    ROW("vmsbc",            0x13, IVX,  V_ANY, "mss", SUB_BORROW,       V_CARRIES) \
    ROW("vmerge",           0x17, IVXI, V_ANY, "sss", MERGE,            V_CARRIES | V_NEEDS_V0) \
    ROW("vmv.v",            0x17, IVXI, V_ANY, "s-s", COPY_B,           V_NO_V0) \
    ROW("vmseq",            0x18, IVXI, V_ANY, "mss", BEQ,              0) \
    ROW("vmsne",            0x19, IVXI, V_ANY, "mss", BNE,              0) \
    ROW("vmsltu",           0x1a, IVX,  V_ANY, "mss", BLTU,             0) \
    ROW("vmslt",            0x1b, IVX,  V_ANY, "mss", BLT,              V_SIGNED) \
    ROW("vmsleu",           0x1c, IVXI, V_ANY, "mss", BGEU,             V_SWAPS) \
    ROW("vmsle",            0x1d, IVXI, V_ANY, "mss", BGE,              V_SWAPS | V_SIGNED) \
    ROW("vmsgtu",           0x1e, IXI,  V_ANY, "mss", BLTU,             V_SWAPS) \
    ROW("vmsgt",            0x1f, IXI,  V_ANY, "mss", BLT,              V_SWAPS | V_SIGNED) \
    ROW("vsll",             0x25, IVXI, V_ANY, "sss", SLL,              V_UIMM) \
    ROW("vsrl",             0x28, IVXI, V_ANY, "sss", SRL,              V_UIMM) \
    ROW("vsra",             0x29, IVXI, V_ANY, "sss", SRA,              V_UIMM | V_SIGNED_A) \
    ROW("vnsrl",            0x2c, IVXI, V_ANY, "sws", SRL,              V_UIMM) \
    ROW("vnsra",            0x2d, IVXI, V_ANY, "sws", SRA,              V_UIMM | V_SIGNED_A) \
    ROW("vzext.vf8",        0x12, MV,   0x02,  "s8-", COPY_A,           0) \
    ROW("vsext.vf8",        0x12, MV,   0x03,  "s8-", COPY_A,           V_SIGNED) \
    ROW("vzext.vf4",        0x12, MV,   0x04,  "s4-", COPY_A,           0) \
    ROW("vsext.vf4",        0x12, MV,   0x05,  "s4-", COPY_A,           V_SIGNED) \
    ROW("vzext.vf2",        0x12, MV,   0x06,  "s2-", COPY_A,           0) \
    ROW("vsext.vf2",        0x12, MV,   0x07,  "s2-", COPY_A,           V_SIGNED) \
    ROW("vdivu",            0x20, MVX,  V_ANY, "sss", DIVU,             0) \
    ROW("vdiv",             0x21, MVX,  V_ANY, "sss", DIV,              V_SIGNED) \
    ROW("vremu",            0x22, MVX,  V_ANY, "sss", REMU,             0) \
    ROW("vrem",             0x23, MVX,  V_ANY, "sss", REM,              V_SIGNED) \
    ROW("vmulhu",           0x24, MVX,  V_ANY, "sss", MUL_HIGH,         0) \
    ROW("vmul",             0x25, MVX,  V_ANY, "sss", MUL,              0) \
    ROW("vmulhsu",          0x26, MVX,  V_ANY, "sss", MUL_HIGH,         V_SIGNED_A) \
    ROW("vmulh",            0x27, MVX,  V_ANY, "sss", MUL_HIGH,         V_SIGNED) \
    ROW("vmadd",            0x29, MVX,  V_ANY, "sss", MUL_ADD,          V_SCALES_D) \
    ROW("vnmsub",           0x2b, MVX,  V_ANY, "sss", MUL_SUB,          V_SCALES_D) \
    ROW("vmacc",            0x2d, MVX,  V_ANY, "sss", MUL_ADD,          V_ADDS_D) \
    ROW("vnmsac",           0x2f, MVX,  V_ANY, "sss", MUL_SUB,          V_ADDS_D) \
    ROW("vwaddu",           0x30, MVX,  V_ANY, "wss", ADD,              0) \
    ROW("vwadd",            0x31, MVX,  V_ANY, "wss", ADD,              V_SIGNED) \
    ROW("vwsubu",           0x32, MVX,  V_ANY, "wss", SUB,              0) \
    ROW("vwsub",            0x33, MVX,  V_ANY, "wss", SUB,              V_SIGNED) \
    ROW("vwaddu.w",         0x34, MVX,  V_ANY, "wws", ADD,              0) \
    ROW("vwadd.w",          0x35, MVX,  V_ANY, "wws", ADD,              V_SIGNED) \
    ROW("vwsubu.w",         0x36, MVX,  V_ANY, "wws", SUB,              0) \
    ROW("vwsub.w",          0x37, MVX,  V_ANY, "wws", SUB,              V_SIGNED) \
    ROW("vwmulu",           0x38, MVX,  V_ANY, "wss", MUL,              0) \
    ROW("vwmulsu",          0x3a, MVX,  V_ANY, "wss", MUL,              V_SIGNED_A) \
    ROW("vwmul",            0x3b, MVX,  V_ANY, "wss", MUL,              V_SIGNED) \
    ROW("vwmaccu",          0x3c, MVX,  V_ANY, "wss", MUL_ADD,          V_ADDS_D) \
    ROW("vwmacc",           0x3d, MVX,  V_ANY, "wss", MUL_ADD,          V_ADDS_D | V_SIGNED) \
    ROW("vwmaccus",         0x3e, MX,   V_ANY, "wss", MUL_ADD,          V_ADDS_D | V_SIGNED_A) \
    ROW("vwmaccsu",         0x3f, MVX,  V_ANY, "wss", MUL_ADD,          V_ADDS_D | V_SIGNED_B) \
    /* Fixed point */ \
    ROW("vsaddu",           0x20, IVXI, V_ANY, "sss", SATURATING_ADD,   0) \
    ROW("vsadd",            0x21, IVXI, V_ANY, "sss", SATURATING_ADD,   V_SIGNED) \
    ROW("vssubu",           0x22, IVX,  V_ANY, "sss", SATURATING_SUB,   0) \
    ROW("vssub",            0x23, IVX,  V_ANY, "sss", SATURATING_SUB,   V_SIGNED) \
    ROW("vaaddu",           0x08, MVX,  V_ANY, "sss", AVERAGING_ADD,    0) \
    ROW("vaadd",            0x09, MVX,  V_ANY, "sss", AVERAGING_ADD,    V_SIGNED) \
    ROW("vasubu",           0x0a, MVX,  V_ANY, "sss", AVERAGING_SUB,    0) \
    ROW("vasub",            0x0b, MVX,  V_ANY, "sss", AVERAGING_SUB,    V_SIGNED) \
    ROW("vsmul",            0x27, IVX,  V_ANY, "sss", FRACTION_MUL,     V_SIGNED) \
    ROW("vssrl",            0x2a, IVXI, V_ANY, "sss", ROUNDING_SHIFT,   V_UIMM) \
    ROW("vssra",            0x2b, IVXI, V_ANY, "sss", ROUNDING_SHIFT,   V_UIMM | V_SIGNED_A) \
    ROW("vnclipu",          0x2e, IVXI, V_ANY, "sws", CLIP,             V_UIMM) \
    ROW("vnclip",           0x2f, IVXI, V_ANY, "sws", CLIP,             V_UIMM | V_SIGNED_A) \
    /* Zvbb. The sixth bit of vror's immediate is the last of funct6. */ \
    ROW("vandn",            0x01, IVX,  V_ANY, "sss", AND_NOT,          0) \
    ROW("vror",             0x14, IVXI, V_ANY, "sss", ROR,              V_UIMM) \
    ROW("vror",             0x15, II,   V_ANY, "sss", ROR,              V_UIMM) \
    ROW("vrol",             0x15, IVX,  V_ANY, "sss", ROL,              0) \
    ROW("vwsll",            0x35, IVXI, V_ANY, "wss", SLL,              V_UIMM) \
    ROW("vbrev8",           0x12, MV,   0x08,  "ss-", REVERSE_IN_BYTES, 0) \
    ROW("vrev8",            0x12, MV,   0x09,  "ss-", REVERSE_BYTES,    0) \
    ROW("vbrev",            0x12, MV,   0x0a,  "ss-", REVERSE_BITS,     0) \
    ROW("vclz",             0x12, MV,   0x0c,  "ss-", CLZ,              0) \
    ROW("vctz",             0x12, MV,   0x0d,  "ss-", CTZ,              0) \
    ROW("vcpop.v",          0x12, MV,   0x0e,  "ss-", CPOP,             0) \
    /* Floating point */ \
    ROW("vfadd",            0x00, FVF,  V_ANY, "sss", FADD,             0) \
    ROW("vfsub",            0x02, FVF,  V_ANY, "sss", FSUB,             0) \
    ROW("vfrsub",           0x27, FF,   V_ANY, "sss", FSUB,             V_SWAPS) \
    ROW("vfmul",            0x24, FVF,  V_ANY, "sss", FMUL,             0) \
    ROW("vfdiv",            0x20, FVF,  V_ANY, "sss", FDIV,             0) \
    ROW("vfrdiv",           0x21, FF,   V_ANY, "sss", FDIV,             V_SWAPS) \
    ROW("vfmin",            0x04, FVF,  V_ANY, "sss", FMIN,             0) \
    ROW("vfmax",            0x06, FVF,  V_ANY, "sss", FMAX,             0) \
    ROW("vfsgnj",           0x08, FVF,  V_ANY, "sss", FSGNJ,            0) \
    ROW("vfsgnjn",          0x09, FVF,  V_ANY, "sss", FSGNJN,           0) \
    ROW("vfsgnjx",          0x0a, FVF,  V_ANY, "sss", FSGNJX,           0) \
    ROW("vfsqrt",           0x13, FV,   0x00,  "ss-", FSQRT,            0) \
    ROW("vfrsqrt7",         0x13, FV,   0x04,  "ss-", RECIPROCAL_ROOT,  0) \
    ROW("vfrec7",           0x13, FV,   0x05,  "ss-", RECIPROCAL,       0) \
    ROW("vfclass",          0x13, FV,   0x10,  "ss-", FCLASS,           0) \
    ROW("vfmerge",          0x17, FF,   V_ANY, "sss", MERGE,            V_CARRIES | V_NEEDS_V0) \
    ROW("vfmv.v",           0x17, FF,   V_ANY, "s-s", COPY_B,           V_NO_V0) \
    ROW("vmfeq",            0x18, FVF,  V_ANY, "mss", FEQ,              0) \
    ROW("vmfle",            0x19, FVF,  V_ANY, "mss", FLE,              0) \
    ROW("vmflt",            0x1b, FVF,  V_ANY, "mss", FLT,              0) \
    ROW("vmfne",            0x1c, FVF,  V_ANY, "mss", FEQ,              V_INVERTS) \
    ROW("vmfgt",            0x1d, FF,   V_ANY, "mss", FLT,              V_SWAPS) \
    ROW("vmfge",            0x1f, FF,   V_ANY, "mss", FLE,              V_SWAPS) \
    ROW("vfmadd",           0x28, FVF,  V_ANY, "sss", FMADD,            V_SCALES_D) \
    ROW("vfnmadd",          0x29, FVF,  V_ANY, "sss", FNMADD,           V_SCALES_D) \
    ROW("vfmsub",           0x2a, FVF,  V_ANY, "sss", FMSUB,            V_SCALES_D) \
    ROW("vfnmsub",          0x2b, FVF,  V_ANY, "sss", FNMSUB,           V_SCALES_D) \
    ROW("vfmacc",           0x2c, FVF,  V_ANY, "sss", FMADD,            V_ADDS_D) \
    ROW("vfnmacc",          0x2d, FVF,  V_ANY, "sss", FNMADD,           V_ADDS_D) \
    ROW("vfmsac",           0x2e, FVF,  V_ANY, "sss", FMSUB,            V_ADDS_D) \
    ROW("vfnmsac",          0x2f, FVF,  V_ANY, "sss", FNMSUB,           V_ADDS_D) \
    ROW("vfwadd",           0x30, FVF,  V_ANY, "wss", FADD,             0) \
    ROW("vfwsub",           0x32, FVF,  V_ANY, "wss", FSUB,             0) \
    ROW("vfwadd.w",         0x34, FVF,  V_ANY, "wws", FADD,             0) \
    ROW("vfwsub.w",         0x36, FVF,  V_ANY, "wws", FSUB,             0) \
    ROW("vfwmul",           0x38, FVF,  V_ANY, "wss", FMUL,             0) \
    ROW("vfwmacc",          0x3c, FVF,  V_ANY, "wss", FMADD,            V_ADDS_D) \
    ROW("vfwnmacc",         0x3d, FVF,  V_ANY, "wss", FNMADD,           V_ADDS_D) \
    ROW("vfwmsac",          0x3e, FVF,  V_ANY, "wss", FMSUB,            V_ADDS_D) \
    ROW("vfwnmsac",         0x3f, FVF,  V_ANY, "wss", FNMSUB,           V_ADDS_D) \
    ROW("vfcvt.xu.f",       0x12, FV,   0x00,  "ss-", F_TO_LU,          0) \
    ROW("vfcvt.x.f",        0x12, FV,   0x01,  "ss-", F_TO_L,           0) \
    ROW("vfcvt.f.xu",       0x12, FV,   0x02,  "ss-", LU_TO_F,          0) \
    ROW("vfcvt.f.x",        0x12, FV,   0x03,  "ss-", L_TO_F,           V_SIGNED) \
    ROW("vfcvt.rtz.xu.f",   0x12, FV,   0x06,  "ss-", F_TO_LU,          V_TRUNCATES) \
    ROW("vfcvt.rtz.x.f",    0x12, FV,   0x07,  "ss-", F_TO_L,           V_TRUNCATES) \
    ROW("vfwcvt.xu.f",      0x12, FV,   0x08,  "ws-", F_TO_LU,          0) \
    ROW("vfwcvt.x.f",       0x12, FV,   0x09,  "ws-", F_TO_L,           0) \
    ROW("vfwcvt.f.xu",      0x12, FV,   0x0a,  "ws-", LU_TO_F,          0) \
    ROW("vfwcvt.f.x",       0x12, FV,   0x0b,  "ws-", L_TO_F,           V_SIGNED) \
    ROW("vfwcvt.f.f",       0x12, FV,   0x0c,  "ws-", F_TO_F,           0) \
    ROW("vfwcvt.rtz.xu.f",  0x12, FV,   0x0e,  "ws-", F_TO_LU,          V_TRUNCATES) \
    ROW("vfwcvt.rtz.x.f",   0x12, FV,   0x0f,  "ws-", F_TO_L,           V_TRUNCATES) \
    ROW("vfncvt.xu.f",      0x12, FV,   0x10,  "sw-", F_TO_LU,          0) \
    ROW("vfncvt.x.f",       0x12, FV,   0x11,  "sw-", F_TO_L,           0) \
    ROW("vfncvt.f.xu",      0x12, FV,   0x12,  "sw-", LU_TO_F,          0) \
    ROW("vfncvt.f.x",       0x12, FV,   0x13,  "sw-", L_TO_F,           V_SIGNED) \
    ROW("vfncvt.f.f",       0x12, FV,   0x14,  "sw-", F_TO_F,           0) \
    ROW("vfncvt.rod.f.f",   0x12, FV,   0x15,  "sw-", F_TO_F,           V_TO_ODD) \
    ROW("vfncvt.rtz.xu.f",  0x12, FV,   0x16,  "sw-", F_TO_LU,          V_TRUNCATES) \
    ROW("vfncvt.rtz.x.f",   0x12, FV,   0x17,  "sw-", F_TO_L,           V_TRUNCATES) \
    /* Reductions, all of which add in order */ \
    ROW("vredsum",          0x00, MV,   V_ANY, "SsS", ADD,              V_REDUCES) \
    ROW("vredand",          0x01, MV,   V_ANY, "SsS", AND,              V_REDUCES) \
    ROW("vredor",           0x02, MV,   V_ANY, "SsS", OR,               V_REDUCES) \
    ROW("vredxor",          0x03, MV,   V_ANY, "SsS", XOR,              V_REDUCES) \
    ROW("vredminu",         0x04, MV,   V_ANY, "SsS", MINU,             V_REDUCES) \
    ROW("vredmin",          0x05, MV,   V_ANY, "SsS", MIN,              V_REDUCES | V_SIGNED) \
    ROW("vredmaxu",         0x06, MV,   V_ANY, "SsS", MAXU,             V_REDUCES) \
    ROW("vredmax",          0x07, MV,   V_ANY, "SsS", MAX,              V_REDUCES | V_SIGNED) \
    ROW("vwredsumu",        0x30, IV,   V_ANY, "WsW", ADD,              V_REDUCES) \
    ROW("vwredsum",         0x31, IV,   V_ANY, "WsW", ADD,              V_REDUCES | V_SIGNED) \
    ROW("vfredusum",        0x01, FV,   V_ANY, "SsS", FADD,             V_REDUCES) \
    ROW("vfredosum",        0x03, FV,   V_ANY, "SsS", FADD,             V_REDUCES | V_ORDERED) \
    ROW("vfredmin",         0x05, FV,   V_ANY, "SsS", FMIN,             V_REDUCES) \
    ROW("vfredmax",         0x07, FV,   V_ANY, "SsS", FMAX,             V_REDUCES) \
    ROW("vfwredusum",       0x31, FV,   V_ANY, "WsW", FADD,             V_REDUCES) \
    ROW("vfwredosum",       0x33, FV,   V_ANY, "WsW", FADD,             V_REDUCES | V_ORDERED) \
    /* Masks */ \
    ROW("vmandn",           0x18, MV,   V_ANY, "mmm", AND_NOT,          V_NO_V0) \
    ROW("vmand",            0x19, MV,   V_ANY, "mmm", AND,              V_NO_V0) \
    ROW("vmor",             0x1a, MV,   V_ANY, "mmm", OR,               V_NO_V0) \
    ROW("vmxor",            0x1b, MV,   V_ANY, "mmm", XOR,              V_NO_V0) \
    ROW("vmorn",            0x1c, MV,   V_ANY, "mmm", OR_NOT,           V_NO_V0) \
    ROW("vmnand",           0x1d, MV,   V_ANY, "mmm", AND,              V_NO_V0 | V_INVERTS) \
    ROW("vmnor",            0x1e, MV,   V_ANY, "mmm", OR,               V_NO_V0 | V_INVERTS) \
    ROW("vmxnor",           0x1f, MV,   V_ANY, "mmm", XOR,              V_NO_V0 | V_INVERTS) \
    ROW("vcpop.m",          0x10, MV,   0x10,  "xm-", COUNT_MASK,       V_FROM_ZERO) \
    ROW("vfirst",           0x10, MV,   0x11,  "xm-", FIND_FIRST,       V_FROM_ZERO) \
    ROW("vmsbf",            0x14, MV,   0x01,  "mm-", BEFORE_FIRST,     V_FROM_ZERO | V_DISJOINT) \
    ROW("vmsof",            0x14, MV,   0x02,  "mm-", ONLY_FIRST,       V_FROM_ZERO | V_DISJOINT) \
    ROW("vmsif",            0x14, MV,   0x03,  "mm-", UP_TO_FIRST,      V_FROM_ZERO | V_DISJOINT) \
    ROW("viota",            0x14, MV,   0x10,  "sm-", IOTA,             V_FROM_ZERO | V_DISJOINT) \
    ROW("vid",              0x14, MV,   0x11,  "s--", INDEX,            0) \
    /* Permutations */ \
    ROW("vmv.x.s",          0x10, MV,   0x00,  "xS-", EXTRACT,          V_NO_V0 | V_SIGNED) \
    ROW("vfmv.f.s",         0x10, FV,   0x00,  "xS-", EXTRACT,          V_NO_V0) \
    ROW("vmv.s.x",          0x10, MX,   V_ANY, "S-s", INSERT,           V_NO_V0) \
    ROW("vfmv.s.f",         0x10, FF,   V_ANY, "S-s", INSERT,           V_NO_V0) \
    ROW("vslideup",         0x0e, IXI,  V_ANY, "sss", SLIDE_UP,         V_UIMM | V_DISJOINT) \
    ROW("vslidedown",       0x0f, IXI,  V_ANY, "sss", SLIDE_DOWN,       V_UIMM) \
    ROW("vslide1up",        0x0e, MX,   V_ANY, "sss", SLIDE_ONE_UP,     V_DISJOINT) \
    ROW("vslide1down",      0x0f, MX,   V_ANY, "sss", SLIDE_ONE_DOWN,   0) \
    ROW("vfslide1up",       0x0e, FF,   V_ANY, "sss", SLIDE_ONE_UP,     V_DISJOINT) \
    ROW("vfslide1down",     0x0f, FF,   V_ANY, "sss", SLIDE_ONE_DOWN,   0) \
    ROW("vrgather",         0x0c, IVXI, V_ANY, "sss", GATHER,           V_UIMM | V_DISJOINT) \
    ROW("vrgatherei16",     0x0e, IV,   V_ANY, "ssh", GATHER,           V_DISJOINT) \
    ROW("vcompress",        0x17, MV,   V_ANY, "ssm", COMPRESS,         V_NO_V0 | V_FROM_ZERO | V_DISJOINT) \
    ROW("vmvNr",            0x27, II,   V_ANY, "ss-", COPY_A,           V_NO_V0 | V_WHOLE) \
    /* Loads and stores: mop, no forms, and the value in place of vs2. A store's data is d. */ \
    ROW("vle",              0,    0,    0x00,  "e--", LOAD,             0) \
    ROW("vleff",            0,    0,    0x10,  "e--", LOAD,             V_FIRST_FAULTS) \
    ROW("vlNre",            0,    0,    0x08,  "e--", LOAD,             V_NO_V0 | V_WHOLE) \
    ROW("vlm",              0,    0,    0x0b,  "m--", LOAD,             V_NO_V0) \
    ROW("vluxei",           1,    0,    V_ANY, "se-", LOAD,             V_INDEXED) \
    ROW("vlse",             2,    0,    V_ANY, "e--", LOAD,             V_STRIDED) \
    ROW("vloxei",           3,    0,    V_ANY, "se-", LOAD,             V_INDEXED) \
    ROW("vse",              0,    0,    0x00,  "e--", STORE,            0) \
    ROW("vsNr",             0,    0,    0x08,  "e--", STORE,            V_NO_V0 | V_WHOLE) \
    ROW("vsm",              0,    0,    0x0b,  "m--", STORE,            V_NO_V0) \
    ROW("vsuxei",           1,    0,    V_ANY, "se-", STORE,            V_INDEXED) \
    ROW("vsse",             2,    0,    V_ANY, "e--", STORE,            V_STRIDED) \
    ROW("vsoxei",           3,    0,    V_ANY, "se-", STORE,            V_INDEXED)

/* clang-format on */

typedef struct {
    const char *mnemonic;
    uint8_t function, forms;
    int8_t selector;
    char layout[4];
    uint8_t operation;
    uint32_t traits;
} VectorRow;

extern const VectorRow vector_rows[];

#endif
