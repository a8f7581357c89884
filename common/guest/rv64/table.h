/* The instruction table: RVA23U64 with Zfh and Zbc. Vectors have a table of their own.
 *
 * The decoder, the interpreter, the JIT, the instruction records and the differential test are all
 * driven by these three lists. An instruction is an operation, applied at some size to operands
 * that its format names. So ADD, ADDI, ADDW and ADDIW are four rows but one meaning, and an
 * instruction whose operation exists costs one row. Compressed instructions expand to these. */
#ifndef PHASEKIT_RV64_TABLE_H
#define PHASEKIT_RV64_TABLE_H

#include "common/source/insn.h"

/* clang-format off */

/* name, bits that identify an instruction, rd, rs1, rs2, rs3, immediate */
#define RV64_FORMATS(ROW) \
    ROW(R,          0xfe00707f, X,    X,    X,    NONE, NONE) \
    ROW(I,          0x0000707f, X,    X,    NONE, NONE, I) \
    ROW(SHIFT,      0xfc00707f, X,    X,    NONE, NONE, SHIFT) \
    ROW(SHIFT_WORD, 0xfe00707f, X,    X,    NONE, NONE, SHIFT) \
    ROW(UNARY,      0xfff0707f, X,    X,    NONE, NONE, NONE) \
    ROW(S,          0x0000707f, NONE, X,    X,    NONE, S) \
    ROW(B,          0x0000707f, NONE, X,    X,    NONE, B) \
    ROW(U,          0x0000007f, X,    NONE, NONE, NONE, U) \
    ROW(J,          0x0000007f, X,    NONE, NONE, NONE, J) \
    ROW(AMO,        0xf800707f, X,    X,    X,    NONE, NONE) \
    ROW(LR,         0xf9f0707f, X,    X,    NONE, NONE, NONE) \
    ROW(FENCE,      0x0000707f, NONE, NONE, NONE, NONE, NONE) \
    ROW(EXACT,      0xffffffff, NONE, NONE, NONE, NONE, NONE) \
    ROW(CSR,        0x0000707f, X,    X,    NONE, NONE, CSR) \
    ROW(CSR_I,      0x0000707f, X,    NONE, NONE, NONE, CSR) \
    ROW(F_LOAD,     0x0000707f, F,    X,    NONE, NONE, I) \
    ROW(F_STORE,    0x0000707f, NONE, X,    F,    NONE, S) \
    ROW(FFFF_RM,    0x0600007f, F,    F,    F,    F,    ROUNDING) \
    ROW(FFF_RM,     0xfe00007f, F,    F,    F,    NONE, ROUNDING) \
    ROW(FF_RM,      0xfff0007f, F,    F,    NONE, NONE, ROUNDING) \
    ROW(XF_RM,      0xfff0007f, X,    F,    NONE, NONE, ROUNDING) \
    ROW(FX_RM,      0xfff0007f, F,    X,    NONE, NONE, ROUNDING) \
    ROW(FFF,        0xfe00707f, F,    F,    F,    NONE, NONE) \
    ROW(XFF,        0xfe00707f, X,    F,    F,    NONE, NONE) \
    ROW(XF,         0xfff0707f, X,    F,    NONE, NONE, NONE) \
    ROW(FX,         0xfff0707f, F,    X,    NONE, NONE, NONE) \
    ROW(F_CONSTANT, 0xfff0707f, F,    NONE, NONE, NONE, RS1) \
    ROW(BLOCK,      0xfff07fff, NONE, X,    NONE, NONE, NONE) \
    ROW(MOP_R,      0xb3c0707f, X,    NONE, NONE, NONE, NONE) \
    ROW(MOP_RR,     0xb200707f, X,    NONE, NONE, NONE, NONE) \
    ROW(VSET,       0x8000707f, X,    X,    NONE, NONE, VTYPE) \
    ROW(VSET_I,     0xc000707f, X,    NONE, NONE, NONE, VTYPE) \
    ROW(V_XX,       0xffffffff, NONE, X,    X,    NONE, NONE) \
    ROW(V_F,        0xffffffff, NONE, F,    NONE, NONE, NONE) \
    ROW(V_TO_F,     0xffffffff, F,    NONE, NONE, NONE, NONE)

/* name, group, kind of record */
#define RV64_OPERATIONS(ROW) \
    ROW(ADD, INTEGER, INT)          ROW(SUB, INTEGER, INT)          ROW(AND, INTEGER, INT) \
    ROW(OR, INTEGER, INT)           ROW(XOR, INTEGER, INT)          ROW(AND_NOT, INTEGER, INT) \
    ROW(OR_NOT, INTEGER, INT)       ROW(XOR_NOT, INTEGER, INT)      ROW(SLL, INTEGER, INT) \
    ROW(SRL, INTEGER, INT)          ROW(SRA, INTEGER, INT)          ROW(ROL, INTEGER, INT) \
    ROW(ROR, INTEGER, INT)          ROW(SLT, INTEGER, INT)          ROW(SLTU, INTEGER, INT) \
    ROW(MIN, INTEGER, INT)          ROW(MINU, INTEGER, INT)         ROW(MAX, INTEGER, INT) \
    ROW(MAXU, INTEGER, INT)         ROW(SCALED_ADD, INTEGER, INT)   ROW(SCALED_ADD_UW, INTEGER, INT) \
    ROW(SLL_UW, INTEGER, INT)       ROW(CLZ, INTEGER, INT)          ROW(CTZ, INTEGER, INT) \
    ROW(CPOP, INTEGER, INT)         ROW(SEXT, INTEGER, INT)         ROW(ZEXT, INTEGER, INT) \
    ROW(ORC_B, INTEGER, INT)        ROW(REV8, INTEGER, INT)         ROW(BCLR, INTEGER, INT) \
    ROW(BEXT, INTEGER, INT)         ROW(BINV, INTEGER, INT)         ROW(BSET, INTEGER, INT) \
    ROW(CZERO_EQZ, INTEGER, INT)    ROW(CZERO_NEZ, INTEGER, INT)    ROW(LUI, INTEGER, INT) \
    ROW(AUIPC, INTEGER, INT)        ROW(MUL, INTEGER, INT_MUL)      ROW(MULH, INTEGER, INT_MUL) \
    ROW(MULHSU, INTEGER, INT_MUL)   ROW(MULHU, INTEGER, INT_MUL)    ROW(DIV, INTEGER, INT_DIV) \
    ROW(DIVU, INTEGER, INT_DIV)     ROW(REM, INTEGER, INT_DIV)      ROW(REMU, INTEGER, INT_DIV) \
    ROW(CLMUL, INTEGER, INT_MUL)    ROW(CLMULH, INTEGER, INT_MUL)   ROW(CLMULR, INTEGER, INT_MUL) \
    ROW(BEQ, BRANCH, BRANCH)        ROW(BNE, BRANCH, BRANCH)        ROW(BLT, BRANCH, BRANCH) \
    ROW(BGE, BRANCH, BRANCH)        ROW(BLTU, BRANCH, BRANCH)       ROW(BGEU, BRANCH, BRANCH) \
    ROW(JAL, JUMP, JUMP)            ROW(JALR, JUMP, JUMP_INDIRECT) \
    ROW(LOAD, MEMORY, LOAD)         ROW(LOAD_U, MEMORY, LOAD)       ROW(STORE, MEMORY, STORE) \
    ROW(F_LOAD, MEMORY, LOAD)       ROW(F_STORE, MEMORY, STORE)     ROW(ZERO_BLOCK, MEMORY, STORE) \
    ROW(LR, ATOMIC, LOAD)           ROW(SC, ATOMIC, ATOMIC)         ROW(AMO_SWAP, ATOMIC, ATOMIC) \
    ROW(AMO_ADD, ATOMIC, ATOMIC)    ROW(AMO_AND, ATOMIC, ATOMIC)    ROW(AMO_OR, ATOMIC, ATOMIC) \
    ROW(AMO_XOR, ATOMIC, ATOMIC)    ROW(AMO_MIN, ATOMIC, ATOMIC)    ROW(AMO_MAX, ATOMIC, ATOMIC) \
    ROW(AMO_MINU, ATOMIC, ATOMIC)   ROW(AMO_MAXU, ATOMIC, ATOMIC) \
    ROW(FADD, FLOAT, FP_ADD)        ROW(FSUB, FLOAT, FP_ADD)        ROW(FMUL, FLOAT, FP_MUL) \
    ROW(FDIV, FLOAT, FP_DIV)        ROW(FSQRT, FLOAT, FP_SQRT)      ROW(FMADD, FLOAT, FP_FUSED) \
    ROW(FMSUB, FLOAT, FP_FUSED)     ROW(FNMSUB, FLOAT, FP_FUSED)    ROW(FNMADD, FLOAT, FP_FUSED) \
    ROW(FSGNJ, FLOAT, FP_MOVE)      ROW(FSGNJN, FLOAT, FP_MOVE)     ROW(FSGNJX, FLOAT, FP_MOVE) \
    ROW(FMIN, FLOAT, FP_COMPARE)    ROW(FMAX, FLOAT, FP_COMPARE)    ROW(FEQ, FLOAT, FP_COMPARE) \
    ROW(FLT, FLOAT, FP_COMPARE)     ROW(FLE, FLOAT, FP_COMPARE)     ROW(FCLASS, FLOAT, FP_MOVE) \
    ROW(F_TO_W, FLOAT, FP_CONVERT)  ROW(F_TO_WU, FLOAT, FP_CONVERT) ROW(F_TO_L, FLOAT, FP_CONVERT) \
    ROW(F_TO_LU, FLOAT, FP_CONVERT) ROW(W_TO_F, FLOAT, FP_CONVERT)  ROW(WU_TO_F, FLOAT, FP_CONVERT) \
    ROW(L_TO_F, FLOAT, FP_CONVERT)  ROW(LU_TO_F, FLOAT, FP_CONVERT) ROW(F_TO_F, FLOAT, FP_CONVERT) \
    ROW(FMV_TO_X, FLOAT, FP_MOVE)   ROW(FMV_TO_F, FLOAT, FP_MOVE)   ROW(FLI, FLOAT, FP_MOVE) \
    ROW(H_TO_F, FLOAT, FP_CONVERT)  ROW(F_TO_H, FLOAT, FP_CONVERT)  ROW(F_TO_W_MOD, FLOAT, FP_CONVERT) \
    ROW(FMINM, FLOAT, FP_COMPARE)   ROW(FMAXM, FLOAT, FP_COMPARE)   ROW(FLEQ, FLOAT, FP_COMPARE) \
    ROW(FLTQ, FLOAT, FP_COMPARE)    ROW(FROUND, FLOAT, FP_CONVERT)  ROW(FROUNDNX, FLOAT, FP_CONVERT) \
    ROW(VSET, VSET, INT)            ROW(VECTOR, VECTOR, VECTOR) \
    ROW(CSR_WRITE, CSR, SERIALIZE)  ROW(CSR_SET, CSR, SERIALIZE)    ROW(CSR_CLEAR, CSR, SERIALIZE) \
    ROW(FENCE, FENCE, FENCE)        ROW(FENCE_I, FENCE, SERIALIZE) \
    ROW(ECALL, TRAP, SERIALIZE)     ROW(EBREAK, TRAP, SERIALIZE)    ROW(ILLEGAL, TRAP, SERIALIZE)

/* name, mnemonic, the identifying bits' values, format, operation, size.
 * The size is that of the operands in bytes, or SCALED_ADD's scale. A conversion has the size of
 * its floating-point side, or if it has two, of its result unless that is a half. */
#define RV64_INSTRUCTIONS(ROW) \
    ROW(ADDI,      "addi",      0x00000013, I,          ADD,           8) \
    ROW(SLTI,      "slti",      0x00002013, I,          SLT,           8) \
    ROW(SLTIU,     "sltiu",     0x00003013, I,          SLTU,          8) \
    ROW(XORI,      "xori",      0x00004013, I,          XOR,           8) \
    ROW(ORI,       "ori",       0x00006013, I,          OR,            8) \
    ROW(ANDI,      "andi",      0x00007013, I,          AND,           8) \
    ROW(SLLI,      "slli",      0x00001013, SHIFT,      SLL,           8) \
    ROW(SRLI,      "srli",      0x00005013, SHIFT,      SRL,           8) \
    ROW(SRAI,      "srai",      0x40005013, SHIFT,      SRA,           8) \
    ROW(ADDIW,     "addiw",     0x0000001b, I,          ADD,           4) \
    ROW(SLLIW,     "slliw",     0x0000101b, SHIFT_WORD, SLL,           4) \
    ROW(SRLIW,     "srliw",     0x0000501b, SHIFT_WORD, SRL,           4) \
    ROW(SRAIW,     "sraiw",     0x4000501b, SHIFT_WORD, SRA,           4) \
    ROW(LUI,       "lui",       0x00000037, U,          LUI,           8) \
    ROW(AUIPC,     "auipc",     0x00000017, U,          AUIPC,         8) \
    ROW(ADD,       "add",       0x00000033, R,          ADD,           8) \
    ROW(SUB,       "sub",       0x40000033, R,          SUB,           8) \
    ROW(SLL,       "sll",       0x00001033, R,          SLL,           8) \
    ROW(SLT,       "slt",       0x00002033, R,          SLT,           8) \
    ROW(SLTU,      "sltu",      0x00003033, R,          SLTU,          8) \
    ROW(XOR,       "xor",       0x00004033, R,          XOR,           8) \
    ROW(SRL,       "srl",       0x00005033, R,          SRL,           8) \
    ROW(SRA,       "sra",       0x40005033, R,          SRA,           8) \
    ROW(OR,        "or",        0x00006033, R,          OR,            8) \
    ROW(AND,       "and",       0x00007033, R,          AND,           8) \
    ROW(ADDW,      "addw",      0x0000003b, R,          ADD,           4) \
    ROW(SUBW,      "subw",      0x4000003b, R,          SUB,           4) \
    ROW(SLLW,      "sllw",      0x0000103b, R,          SLL,           4) \
    ROW(SRLW,      "srlw",      0x0000503b, R,          SRL,           4) \
    ROW(SRAW,      "sraw",      0x4000503b, R,          SRA,           4) \
    ROW(JAL,       "jal",       0x0000006f, J,          JAL,           8) \
    ROW(JALR,      "jalr",      0x00000067, I,          JALR,          8) \
    ROW(BEQ,       "beq",       0x00000063, B,          BEQ,           8) \
    ROW(BNE,       "bne",       0x00001063, B,          BNE,           8) \
    ROW(BLT,       "blt",       0x00004063, B,          BLT,           8) \
    ROW(BGE,       "bge",       0x00005063, B,          BGE,           8) \
    ROW(BLTU,      "bltu",      0x00006063, B,          BLTU,          8) \
    ROW(BGEU,      "bgeu",      0x00007063, B,          BGEU,          8) \
    ROW(LB,        "lb",        0x00000003, I,          LOAD,          1) \
    ROW(LH,        "lh",        0x00001003, I,          LOAD,          2) \
    ROW(LW,        "lw",        0x00002003, I,          LOAD,          4) \
    ROW(LD,        "ld",        0x00003003, I,          LOAD,          8) \
    ROW(LBU,       "lbu",       0x00004003, I,          LOAD_U,        1) \
    ROW(LHU,       "lhu",       0x00005003, I,          LOAD_U,        2) \
    ROW(LWU,       "lwu",       0x00006003, I,          LOAD_U,        4) \
    ROW(SB,        "sb",        0x00000023, S,          STORE,         1) \
    ROW(SH,        "sh",        0x00001023, S,          STORE,         2) \
    ROW(SW,        "sw",        0x00002023, S,          STORE,         4) \
    ROW(SD,        "sd",        0x00003023, S,          STORE,         8) \
    ROW(FENCE,     "fence",     0x0000000f, FENCE,      FENCE,         8) \
    ROW(FENCE_I,   "fence.i",   0x0000100f, FENCE,      FENCE_I,       8) \
    ROW(ECALL,     "ecall",     0x00000073, EXACT,      ECALL,         8) \
    ROW(EBREAK,    "ebreak",    0x00100073, EXACT,      EBREAK,        8) \
    ROW(CSRRW,     "csrrw",     0x00001073, CSR,        CSR_WRITE,     8) \
    ROW(CSRRS,     "csrrs",     0x00002073, CSR,        CSR_SET,       8) \
    ROW(CSRRC,     "csrrc",     0x00003073, CSR,        CSR_CLEAR,     8) \
    ROW(CSRRWI,    "csrrwi",    0x00005073, CSR_I,      CSR_WRITE,     8) \
    ROW(CSRRSI,    "csrrsi",    0x00006073, CSR_I,      CSR_SET,       8) \
    ROW(CSRRCI,    "csrrci",    0x00007073, CSR_I,      CSR_CLEAR,     8) \
    /* M */ \
    ROW(MUL,       "mul",       0x02000033, R,          MUL,           8) \
    ROW(MULH,      "mulh",      0x02001033, R,          MULH,          8) \
    ROW(MULHSU,    "mulhsu",    0x02002033, R,          MULHSU,        8) \
    ROW(MULHU,     "mulhu",     0x02003033, R,          MULHU,         8) \
    ROW(DIV,       "div",       0x02004033, R,          DIV,           8) \
    ROW(DIVU,      "divu",      0x02005033, R,          DIVU,          8) \
    ROW(REM,       "rem",       0x02006033, R,          REM,           8) \
    ROW(REMU,      "remu",      0x02007033, R,          REMU,          8) \
    ROW(MULW,      "mulw",      0x0200003b, R,          MUL,           4) \
    ROW(DIVW,      "divw",      0x0200403b, R,          DIV,           4) \
    ROW(DIVUW,     "divuw",     0x0200503b, R,          DIVU,          4) \
    ROW(REMW,      "remw",      0x0200603b, R,          REM,           4) \
    ROW(REMUW,     "remuw",     0x0200703b, R,          REMU,          4) \
    /* A */ \
    ROW(LR_W,      "lr.w",      0x1000202f, LR,         LR,            4) \
    ROW(SC_W,      "sc.w",      0x1800202f, AMO,        SC,            4) \
    ROW(AMOSWAP_W, "amoswap.w", 0x0800202f, AMO,        AMO_SWAP,      4) \
    ROW(AMOADD_W,  "amoadd.w",  0x0000202f, AMO,        AMO_ADD,       4) \
    ROW(AMOXOR_W,  "amoxor.w",  0x2000202f, AMO,        AMO_XOR,       4) \
    ROW(AMOAND_W,  "amoand.w",  0x6000202f, AMO,        AMO_AND,       4) \
    ROW(AMOOR_W,   "amoor.w",   0x4000202f, AMO,        AMO_OR,        4) \
    ROW(AMOMIN_W,  "amomin.w",  0x8000202f, AMO,        AMO_MIN,       4) \
    ROW(AMOMAX_W,  "amomax.w",  0xa000202f, AMO,        AMO_MAX,       4) \
    ROW(AMOMINU_W, "amominu.w", 0xc000202f, AMO,        AMO_MINU,      4) \
    ROW(AMOMAXU_W, "amomaxu.w", 0xe000202f, AMO,        AMO_MAXU,      4) \
    ROW(LR_D,      "lr.d",      0x1000302f, LR,         LR,            8) \
    ROW(SC_D,      "sc.d",      0x1800302f, AMO,        SC,            8) \
    ROW(AMOSWAP_D, "amoswap.d", 0x0800302f, AMO,        AMO_SWAP,      8) \
    ROW(AMOADD_D,  "amoadd.d",  0x0000302f, AMO,        AMO_ADD,       8) \
    ROW(AMOXOR_D,  "amoxor.d",  0x2000302f, AMO,        AMO_XOR,       8) \
    ROW(AMOAND_D,  "amoand.d",  0x6000302f, AMO,        AMO_AND,       8) \
    ROW(AMOOR_D,   "amoor.d",   0x4000302f, AMO,        AMO_OR,        8) \
    ROW(AMOMIN_D,  "amomin.d",  0x8000302f, AMO,        AMO_MIN,       8) \
    ROW(AMOMAX_D,  "amomax.d",  0xa000302f, AMO,        AMO_MAX,       8) \
    ROW(AMOMINU_D, "amominu.d", 0xc000302f, AMO,        AMO_MINU,      8) \
    ROW(AMOMAXU_D, "amomaxu.d", 0xe000302f, AMO,        AMO_MAXU,      8) \
    /* F */ \
    ROW(FLW,       "flw",       0x00002007, F_LOAD,     F_LOAD,        4) \
    ROW(FSW,       "fsw",       0x00002027, F_STORE,    F_STORE,       4) \
    ROW(FMADD_S,   "fmadd.s",   0x00000043, FFFF_RM,    FMADD,         4) \
    ROW(FMSUB_S,   "fmsub.s",   0x00000047, FFFF_RM,    FMSUB,         4) \
    ROW(FNMSUB_S,  "fnmsub.s",  0x0000004b, FFFF_RM,    FNMSUB,        4) \
    ROW(FNMADD_S,  "fnmadd.s",  0x0000004f, FFFF_RM,    FNMADD,        4) \
    ROW(FADD_S,    "fadd.s",    0x00000053, FFF_RM,     FADD,          4) \
    ROW(FSUB_S,    "fsub.s",    0x08000053, FFF_RM,     FSUB,          4) \
    ROW(FMUL_S,    "fmul.s",    0x10000053, FFF_RM,     FMUL,          4) \
    ROW(FDIV_S,    "fdiv.s",    0x18000053, FFF_RM,     FDIV,          4) \
    ROW(FSQRT_S,   "fsqrt.s",   0x58000053, FF_RM,      FSQRT,         4) \
    ROW(FSGNJ_S,   "fsgnj.s",   0x20000053, FFF,        FSGNJ,         4) \
    ROW(FSGNJN_S,  "fsgnjn.s",  0x20001053, FFF,        FSGNJN,        4) \
    ROW(FSGNJX_S,  "fsgnjx.s",  0x20002053, FFF,        FSGNJX,        4) \
    ROW(FMIN_S,    "fmin.s",    0x28000053, FFF,        FMIN,          4) \
    ROW(FMAX_S,    "fmax.s",    0x28001053, FFF,        FMAX,          4) \
    ROW(FEQ_S,     "feq.s",     0xa0002053, XFF,        FEQ,           4) \
    ROW(FLT_S,     "flt.s",     0xa0001053, XFF,        FLT,           4) \
    ROW(FLE_S,     "fle.s",     0xa0000053, XFF,        FLE,           4) \
    ROW(FCLASS_S,  "fclass.s",  0xe0001053, XF,         FCLASS,        4) \
    ROW(FCVT_W_S,  "fcvt.w.s",  0xc0000053, XF_RM,      F_TO_W,        4) \
    ROW(FCVT_WU_S, "fcvt.wu.s", 0xc0100053, XF_RM,      F_TO_WU,       4) \
    ROW(FCVT_L_S,  "fcvt.l.s",  0xc0200053, XF_RM,      F_TO_L,        4) \
    ROW(FCVT_LU_S, "fcvt.lu.s", 0xc0300053, XF_RM,      F_TO_LU,       4) \
    ROW(FCVT_S_W,  "fcvt.s.w",  0xd0000053, FX_RM,      W_TO_F,        4) \
    ROW(FCVT_S_WU, "fcvt.s.wu", 0xd0100053, FX_RM,      WU_TO_F,       4) \
    ROW(FCVT_S_L,  "fcvt.s.l",  0xd0200053, FX_RM,      L_TO_F,        4) \
    ROW(FCVT_S_LU, "fcvt.s.lu", 0xd0300053, FX_RM,      LU_TO_F,       4) \
    ROW(FMV_X_W,   "fmv.x.w",   0xe0000053, XF,         FMV_TO_X,      4) \
    ROW(FMV_W_X,   "fmv.w.x",   0xf0000053, FX,         FMV_TO_F,      4) \
    /* D */ \
    ROW(FLD,       "fld",       0x00003007, F_LOAD,     F_LOAD,        8) \
    ROW(FSD,       "fsd",       0x00003027, F_STORE,    F_STORE,       8) \
    ROW(FMADD_D,   "fmadd.d",   0x02000043, FFFF_RM,    FMADD,         8) \
    ROW(FMSUB_D,   "fmsub.d",   0x02000047, FFFF_RM,    FMSUB,         8) \
    ROW(FNMSUB_D,  "fnmsub.d",  0x0200004b, FFFF_RM,    FNMSUB,        8) \
    ROW(FNMADD_D,  "fnmadd.d",  0x0200004f, FFFF_RM,    FNMADD,        8) \
    ROW(FADD_D,    "fadd.d",    0x02000053, FFF_RM,     FADD,          8) \
    ROW(FSUB_D,    "fsub.d",    0x0a000053, FFF_RM,     FSUB,          8) \
    ROW(FMUL_D,    "fmul.d",    0x12000053, FFF_RM,     FMUL,          8) \
    ROW(FDIV_D,    "fdiv.d",    0x1a000053, FFF_RM,     FDIV,          8) \
    ROW(FSQRT_D,   "fsqrt.d",   0x5a000053, FF_RM,      FSQRT,         8) \
    ROW(FSGNJ_D,   "fsgnj.d",   0x22000053, FFF,        FSGNJ,         8) \
    ROW(FSGNJN_D,  "fsgnjn.d",  0x22001053, FFF,        FSGNJN,        8) \
    ROW(FSGNJX_D,  "fsgnjx.d",  0x22002053, FFF,        FSGNJX,        8) \
    ROW(FMIN_D,    "fmin.d",    0x2a000053, FFF,        FMIN,          8) \
    ROW(FMAX_D,    "fmax.d",    0x2a001053, FFF,        FMAX,          8) \
    ROW(FEQ_D,     "feq.d",     0xa2002053, XFF,        FEQ,           8) \
    ROW(FLT_D,     "flt.d",     0xa2001053, XFF,        FLT,           8) \
    ROW(FLE_D,     "fle.d",     0xa2000053, XFF,        FLE,           8) \
    ROW(FCLASS_D,  "fclass.d",  0xe2001053, XF,         FCLASS,        8) \
    ROW(FCVT_W_D,  "fcvt.w.d",  0xc2000053, XF_RM,      F_TO_W,        8) \
    ROW(FCVT_WU_D, "fcvt.wu.d", 0xc2100053, XF_RM,      F_TO_WU,       8) \
    ROW(FCVT_L_D,  "fcvt.l.d",  0xc2200053, XF_RM,      F_TO_L,        8) \
    ROW(FCVT_LU_D, "fcvt.lu.d", 0xc2300053, XF_RM,      F_TO_LU,       8) \
    ROW(FCVT_D_W,  "fcvt.d.w",  0xd2000053, FX_RM,      W_TO_F,        8) \
    ROW(FCVT_D_WU, "fcvt.d.wu", 0xd2100053, FX_RM,      WU_TO_F,       8) \
    ROW(FCVT_D_L,  "fcvt.d.l",  0xd2200053, FX_RM,      L_TO_F,        8) \
    ROW(FCVT_D_LU, "fcvt.d.lu", 0xd2300053, FX_RM,      LU_TO_F,       8) \
    ROW(FMV_X_D,   "fmv.x.d",   0xe2000053, XF,         FMV_TO_X,      8) \
    ROW(FMV_D_X,   "fmv.d.x",   0xf2000053, FX,         FMV_TO_F,      8) \
    ROW(FCVT_S_D,  "fcvt.s.d",  0x40100053, FF_RM,      F_TO_F,        4) \
    ROW(FCVT_D_S,  "fcvt.d.s",  0x42000053, FF_RM,      F_TO_F,        8) \
    /* Zba */ \
    ROW(SH1ADD,    "sh1add",    0x20002033, R,          SCALED_ADD,    2) \
    ROW(SH2ADD,    "sh2add",    0x20004033, R,          SCALED_ADD,    4) \
    ROW(SH3ADD,    "sh3add",    0x20006033, R,          SCALED_ADD,    8) \
    ROW(ADD_UW,    "add.uw",    0x0800003b, R,          SCALED_ADD_UW, 1) \
    ROW(SH1ADD_UW, "sh1add.uw", 0x2000203b, R,          SCALED_ADD_UW, 2) \
    ROW(SH2ADD_UW, "sh2add.uw", 0x2000403b, R,          SCALED_ADD_UW, 4) \
    ROW(SH3ADD_UW, "sh3add.uw", 0x2000603b, R,          SCALED_ADD_UW, 8) \
    ROW(SLLI_UW,   "slli.uw",   0x0800101b, SHIFT,      SLL_UW,        8) \
    /* Zbb */ \
    ROW(ANDN,      "andn",      0x40007033, R,          AND_NOT,       8) \
    ROW(ORN,       "orn",       0x40006033, R,          OR_NOT,        8) \
    ROW(XNOR,      "xnor",      0x40004033, R,          XOR_NOT,       8) \
    ROW(CLZ,       "clz",       0x60001013, UNARY,      CLZ,           8) \
    ROW(CTZ,       "ctz",       0x60101013, UNARY,      CTZ,           8) \
    ROW(CPOP,      "cpop",      0x60201013, UNARY,      CPOP,          8) \
    ROW(CLZW,      "clzw",      0x6000101b, UNARY,      CLZ,           4) \
    ROW(CTZW,      "ctzw",      0x6010101b, UNARY,      CTZ,           4) \
    ROW(CPOPW,     "cpopw",     0x6020101b, UNARY,      CPOP,          4) \
    ROW(MIN,       "min",       0x0a004033, R,          MIN,           8) \
    ROW(MINU,      "minu",      0x0a005033, R,          MINU,          8) \
    ROW(MAX,       "max",       0x0a006033, R,          MAX,           8) \
    ROW(MAXU,      "maxu",      0x0a007033, R,          MAXU,          8) \
    ROW(SEXT_B,    "sext.b",    0x60401013, UNARY,      SEXT,          1) \
    ROW(SEXT_H,    "sext.h",    0x60501013, UNARY,      SEXT,          2) \
    ROW(ZEXT_H,    "zext.h",    0x0800403b, UNARY,      ZEXT,          2) \
    ROW(ROL,       "rol",       0x60001033, R,          ROL,           8) \
    ROW(ROR,       "ror",       0x60005033, R,          ROR,           8) \
    ROW(RORI,      "rori",      0x60005013, SHIFT,      ROR,           8) \
    ROW(ROLW,      "rolw",      0x6000103b, R,          ROL,           4) \
    ROW(RORW,      "rorw",      0x6000503b, R,          ROR,           4) \
    ROW(RORIW,     "roriw",     0x6000501b, SHIFT_WORD, ROR,           4) \
    ROW(ORC_B,     "orc.b",     0x28705013, UNARY,      ORC_B,         8) \
    ROW(REV8,      "rev8",      0x6b805013, UNARY,      REV8,          8) \
    /* Zbs */ \
    ROW(BCLR,      "bclr",      0x48001033, R,          BCLR,          8) \
    ROW(BCLRI,     "bclri",     0x48001013, SHIFT,      BCLR,          8) \
    ROW(BEXT,      "bext",      0x48005033, R,          BEXT,          8) \
    ROW(BEXTI,     "bexti",     0x48005013, SHIFT,      BEXT,          8) \
    ROW(BINV,      "binv",      0x68001033, R,          BINV,          8) \
    ROW(BINVI,     "binvi",     0x68001013, SHIFT,      BINV,          8) \
    ROW(BSET,      "bset",      0x28001033, R,          BSET,          8) \
    ROW(BSETI,     "bseti",     0x28001013, SHIFT,      BSET,          8) \
    /* Zicond */ \
    ROW(CZERO_EQZ, "czero.eqz", 0x0e005033, R,          CZERO_EQZ,     8) \
    ROW(CZERO_NEZ, "czero.nez", 0x0e007033, R,          CZERO_NEZ,     8) \
    /* Zfh. From here on, qemu 7.2 and binutils 2.40 do not know them all. */ \
    ROW(FLH,       "flh",       0x00001007, F_LOAD,     F_LOAD,        2) \
    ROW(FSH,       "fsh",       0x00001027, F_STORE,    F_STORE,       2) \
    ROW(FMADD_H,   "fmadd.h",   0x04000043, FFFF_RM,    FMADD,         2) \
    ROW(FMSUB_H,   "fmsub.h",   0x04000047, FFFF_RM,    FMSUB,         2) \
    ROW(FNMSUB_H,  "fnmsub.h",  0x0400004b, FFFF_RM,    FNMSUB,        2) \
    ROW(FNMADD_H,  "fnmadd.h",  0x0400004f, FFFF_RM,    FNMADD,        2) \
    ROW(FADD_H,    "fadd.h",    0x04000053, FFF_RM,     FADD,          2) \
    ROW(FSUB_H,    "fsub.h",    0x0c000053, FFF_RM,     FSUB,          2) \
    ROW(FMUL_H,    "fmul.h",    0x14000053, FFF_RM,     FMUL,          2) \
    ROW(FDIV_H,    "fdiv.h",    0x1c000053, FFF_RM,     FDIV,          2) \
    ROW(FSQRT_H,   "fsqrt.h",   0x5c000053, FF_RM,      FSQRT,         2) \
    ROW(FSGNJ_H,   "fsgnj.h",   0x24000053, FFF,        FSGNJ,         2) \
    ROW(FSGNJN_H,  "fsgnjn.h",  0x24001053, FFF,        FSGNJN,        2) \
    ROW(FSGNJX_H,  "fsgnjx.h",  0x24002053, FFF,        FSGNJX,        2) \
    ROW(FMIN_H,    "fmin.h",    0x2c000053, FFF,        FMIN,          2) \
    ROW(FMAX_H,    "fmax.h",    0x2c001053, FFF,        FMAX,          2) \
    ROW(FEQ_H,     "feq.h",     0xa4002053, XFF,        FEQ,           2) \
    ROW(FLT_H,     "flt.h",     0xa4001053, XFF,        FLT,           2) \
    ROW(FLE_H,     "fle.h",     0xa4000053, XFF,        FLE,           2) \
    ROW(FCLASS_H,  "fclass.h",  0xe4001053, XF,         FCLASS,        2) \
    ROW(FCVT_W_H,  "fcvt.w.h",  0xc4000053, XF_RM,      F_TO_W,        2) \
    ROW(FCVT_WU_H, "fcvt.wu.h", 0xc4100053, XF_RM,      F_TO_WU,       2) \
    ROW(FCVT_L_H,  "fcvt.l.h",  0xc4200053, XF_RM,      F_TO_L,        2) \
    ROW(FCVT_LU_H, "fcvt.lu.h", 0xc4300053, XF_RM,      F_TO_LU,       2) \
    ROW(FCVT_H_W,  "fcvt.h.w",  0xd4000053, FX_RM,      W_TO_F,        2) \
    ROW(FCVT_H_WU, "fcvt.h.wu", 0xd4100053, FX_RM,      WU_TO_F,       2) \
    ROW(FCVT_H_L,  "fcvt.h.l",  0xd4200053, FX_RM,      L_TO_F,        2) \
    ROW(FCVT_H_LU, "fcvt.h.lu", 0xd4300053, FX_RM,      LU_TO_F,       2) \
    ROW(FMV_X_H,   "fmv.x.h",   0xe4000053, XF,         FMV_TO_X,      2) \
    ROW(FMV_H_X,   "fmv.h.x",   0xf4000053, FX,         FMV_TO_F,      2) \
    ROW(FCVT_S_H,  "fcvt.s.h",  0x40200053, FF_RM,      H_TO_F,        4) \
    ROW(FCVT_D_H,  "fcvt.d.h",  0x42200053, FF_RM,      H_TO_F,        8) \
    ROW(FCVT_H_S,  "fcvt.h.s",  0x44000053, FF_RM,      F_TO_H,        4) \
    ROW(FCVT_H_D,  "fcvt.h.d",  0x44100053, FF_RM,      F_TO_H,        8) \
    /* Zfa */ \
    ROW(FLI_S,     "fli.s",     0xf0100053, F_CONSTANT, FLI,           4) \
    ROW(FLI_D,     "fli.d",     0xf2100053, F_CONSTANT, FLI,           8) \
    ROW(FLI_H,     "fli.h",     0xf4100053, F_CONSTANT, FLI,           2) \
    ROW(FMINM_S,   "fminm.s",   0x28002053, FFF,        FMINM,         4) \
    ROW(FMINM_D,   "fminm.d",   0x2a002053, FFF,        FMINM,         8) \
    ROW(FMINM_H,   "fminm.h",   0x2c002053, FFF,        FMINM,         2) \
    ROW(FMAXM_S,   "fmaxm.s",   0x28003053, FFF,        FMAXM,         4) \
    ROW(FMAXM_D,   "fmaxm.d",   0x2a003053, FFF,        FMAXM,         8) \
    ROW(FMAXM_H,   "fmaxm.h",   0x2c003053, FFF,        FMAXM,         2) \
    ROW(FROUND_S,  "fround.s",  0x40400053, FF_RM,      FROUND,        4) \
    ROW(FROUND_D,  "fround.d",  0x42400053, FF_RM,      FROUND,        8) \
    ROW(FROUND_H,  "fround.h",  0x44400053, FF_RM,      FROUND,        2) \
    ROW(FROUNDNX_S, "froundnx.s", 0x40500053, FF_RM,      FROUNDNX,      4) \
    ROW(FROUNDNX_D, "froundnx.d", 0x42500053, FF_RM,      FROUNDNX,      8) \
    ROW(FROUNDNX_H, "froundnx.h", 0x44500053, FF_RM,      FROUNDNX,      2) \
    ROW(FLEQ_S,    "fleq.s",    0xa0004053, XFF,        FLEQ,          4) \
    ROW(FLEQ_D,    "fleq.d",    0xa2004053, XFF,        FLEQ,          8) \
    ROW(FLEQ_H,    "fleq.h",    0xa4004053, XFF,        FLEQ,          2) \
    ROW(FLTQ_S,    "fltq.s",    0xa0005053, XFF,        FLTQ,          4) \
    ROW(FLTQ_D,    "fltq.d",    0xa2005053, XFF,        FLTQ,          8) \
    ROW(FLTQ_H,    "fltq.h",    0xa4005053, XFF,        FLTQ,          2) \
    ROW(FCVTMOD_W_D, "fcvtmod.w.d", 0xc2801053, XF,         F_TO_W_MOD,    8) \
    /* Zbc */ \
    ROW(CLMUL,     "clmul",     0x0a001033, R,          CLMUL,         8) \
    ROW(CLMULR,    "clmulr",    0x0a002033, R,          CLMULR,        8) \
    ROW(CLMULH,    "clmulh",    0x0a003033, R,          CLMULH,        8) \
    /* Zicbom, which is taken for a load, and Zicboz */ \
    ROW(CBO_INVAL, "cbo.inval", 0x0000200f, BLOCK,      LOAD_U,        1) \
    ROW(CBO_CLEAN, "cbo.clean", 0x0010200f, BLOCK,      LOAD_U,        1) \
    ROW(CBO_FLUSH, "cbo.flush", 0x0020200f, BLOCK,      LOAD_U,        1) \
    ROW(CBO_ZERO,  "cbo.zero",  0x0040200f, BLOCK,      ZERO_BLOCK,    64) \
    /* Zimop and Zawrs, which at most write a 0 */ \
    ROW(MOP_R,     "mop.r",     0x81c04073, MOP_R,      LUI,           8) \
    ROW(MOP_RR,    "mop.rr",    0x82004073, MOP_RR,     LUI,           8) \
    ROW(WRS_NTO,   "wrs.nto",   0x00d00073, EXACT,      LUI,           8) \
    ROW(WRS_STO,   "wrs.sto",   0x01d00073, EXACT,      LUI,           8) \
    /* V */ \
    ROW(VSETVLI,   "vsetvli",   0x00007057, VSET,       VSET,          8) \
    ROW(VSETIVLI,  "vsetivli",  0xc0007057, VSET_I,     VSET,          8) \
    ROW(VSETVL,    "vsetvl",    0x80007057, R,          VSET,          8) \
    /* The decoder picks these itself: no encoding matches a value of 0. The first stand for \
     * the rows of vector_table.h, by their scalar operands. */ \
    ROW(VECTOR,    "vector",    0x00000000, EXACT,      VECTOR,        8) \
    ROW(VECTOR_X,  "vector",    0x00000000, BLOCK,      VECTOR,        8) \
    ROW(VECTOR_XX, "vector",    0x00000000, V_XX,       VECTOR,        8) \
    ROW(VECTOR_F,  "vector",    0x00000000, V_F,        VECTOR,        8) \
    ROW(VECTOR_TO_X, "vector",    0x00000000, MOP_R,      VECTOR,        8) \
    ROW(VECTOR_TO_F, "vector",    0x00000000, V_TO_F,     VECTOR,        8) \
    ROW(ILLEGAL,   "illegal",   0x00000000, EXACT,      ILLEGAL,       8)

#define FORMAT_NAME(name, ...) FORMAT_##name,
#define OPERATION_NAME(name, ...) OP_##name,
#define INSTRUCTION_NAME(name, ...) RV_##name,
typedef enum { RV64_FORMATS(FORMAT_NAME) } Format;
typedef enum { RV64_OPERATIONS(OPERATION_NAME) } Rv64Operation;
typedef enum { RV64_INSTRUCTIONS(INSTRUCTION_NAME) RV_INSTRUCTION_COUNT } InstructionId;

/* clang-format on */

enum { RV_REAL_INSTRUCTIONS = RV_VECTOR };

typedef enum { FILE_NONE, FILE_X, FILE_F } RegisterFile;

typedef enum {
    IMMEDIATE_NONE,
    IMMEDIATE_I,
    IMMEDIATE_SHIFT,
    IMMEDIATE_S,
    IMMEDIATE_B,
    IMMEDIATE_U,
    IMMEDIATE_J,
    IMMEDIATE_CSR,
    IMMEDIATE_ROUNDING,
    IMMEDIATE_RS1,
    IMMEDIATE_VTYPE,
} ImmediateKind;

typedef enum {
    GROUP_INTEGER,
    GROUP_BRANCH,
    GROUP_JUMP,
    GROUP_MEMORY,
    GROUP_ATOMIC,
    GROUP_FLOAT,
    GROUP_VSET,
    GROUP_VECTOR,
    GROUP_CSR,
    GROUP_FENCE,
    GROUP_TRAP,
} OperationGroup;

typedef struct {
    uint32_t mask;
    RegisterFile rd, rs1, rs2, rs3;
    ImmediateKind immediate;
} FormatInfo;

typedef struct {
    OperationGroup group;
    InsnKind kind;
} OperationInfo;

typedef struct {
    const char *mnemonic;
    uint32_t match;
    Format format;
    Rv64Operation operation;
    unsigned size;
} InstructionInfo;

/* These two are defined here so that the compiler can fold a row's look-ups into constants. */
#define FORMAT_ROW(name, mask, rd, rs1, rs2, rs3, immediate)                                       \
    {mask, FILE_##rd, FILE_##rs1, FILE_##rs2, FILE_##rs3, IMMEDIATE_##immediate},
#define OPERATION_ROW(name, group, kind) {GROUP_##group, INSN_##kind},
static const FormatInfo rv64_formats[] = {RV64_FORMATS(FORMAT_ROW)};
static const OperationInfo rv64_operations[] = {RV64_OPERATIONS(OPERATION_ROW)};

extern const InstructionInfo rv64_instructions[RV_INSTRUCTION_COUNT];

#endif
