/* Decodes RV64 instructions, and answers questions about the result. Decoding cannot fail: what is
 * not in the tables becomes RV_ILLEGAL. */
#ifndef PHASEKIT_RV64_DECODE_H
#define PHASEKIT_RV64_DECODE_H

#include "common/guest/engine/isa/bits.h"
#include "common/guest/rv64/hart.h"
#include "common/guest/rv64/table.h"

/* Records number x1 to x31 as 1 to 31, then f0 to f31, v0 to v31, and vl with vtype. */
enum {
    RV64_FIRST_FLOAT_REGISTER = 32,
    RV64_FIRST_VECTOR_REGISTER = 64,
    RV64_VECTOR_SETUP_REGISTER = 96
};

enum { CSR_FFLAGS = 1, CSR_FRM = 2, CSR_FCSR = 3, CSR_CYCLE = 0xc00, CSR_INSTRET = 0xc02 };
enum { CSR_VSTART = 8, CSR_VXSAT, CSR_VXRM, CSR_VCSR = 15, CSR_VL = 0xc20, CSR_VTYPE, CSR_VLENB };

typedef struct {
    uint16_t id; /* an InstructionId */
    uint8_t length;
    /* 0 where the format has no such register, except that a five-bit operand may be in rs1. */
    uint8_t rd, rs1, rs2, rs3;
    uint8_t row; /* of vector_rows */
    /* Or a CSR's number, a rounding mode, or a vector or unknown instruction's bits. */
    int32_t immediate;
    VectorSetup seen; /* the one that a vector instruction has run under, as the JIT's guess */
} Rv64Insn;

static inline unsigned decode_length(uint32_t first_half)
{
    return (first_half & 3) == 3 ? 4 : 2;
}

/* The upper half of `bits` is ignored for a compressed instruction. */
Rv64Insn rv64_decode(uint32_t bits);

/* The record of an instruction at `pc`, complete but for what only its execution can tell: the
 * address of an access or indirect jump, and a branch's outcome, which is given as not taken. */
Insn decoded_record(const Rv64Insn *insn, uint64_t pc);

/* Its record's kind, which tells calls and returns by their use of the link registers. */
InsnKind decoded_kind(const Rv64Insn *insn);

static inline const InstructionInfo *decoded_info(const Rv64Insn *insn)
{
    return &rv64_instructions[insn->id];
}

static inline const FormatInfo *decoded_format(const Rv64Insn *insn)
{
    return &rv64_formats[decoded_info(insn)->format];
}

static inline OperationGroup decoded_group(const Rv64Insn *insn)
{
    return rv64_operations[decoded_info(insn)->operation].group;
}

static inline bool decoded_accesses_memory(const Rv64Insn *insn)
{
    return decoded_group(insn) == GROUP_MEMORY || decoded_group(insn) == GROUP_ATOMIC;
}

static inline bool decoded_writes_memory(const Rv64Insn *insn)
{
    InsnKind kind = rv64_operations[decoded_info(insn)->operation].kind;
    return kind == INSN_STORE || kind == INSN_ATOMIC;
}

/* One of cycle, time and instret, or of the event counters, which stay 0. */
static inline bool decoded_reads_counter(const Rv64Insn *insn)
{
    return decoded_group(insn) == GROUP_CSR && insn->immediate >= CSR_CYCLE &&
           insn->immediate < CSR_VL;
}

static inline bool decoded_transfers_control(const Rv64Insn *insn)
{
    return decoded_group(insn) == GROUP_BRANCH || decoded_group(insn) == GROUP_JUMP;
}

#endif
