/* Which registers an instruction reads and writes, for the JIT and for instruction records. */
#ifndef PHASEKIT_AARCH64_OPERANDS_H
#define PHASEKIT_AARCH64_OPERANDS_H

#include "common/guest/aarch64/decode.h"
#include "common/source/insn.h"

/* It never holds the zero register. */
typedef struct {
    uint8_t count, registers[7];
} A64List;

/* A base that is written back is not among the written: that is a step of its own. */
typedef struct {
    A64List read, written;
} A64Operands;

A64Operands a64_operands(const A64Insn *insn);

static inline bool a64_reads_flags(const A64Insn *insn)
{
    return insn->traits & CONDITIONAL || insn->operation == OP_ADD_CARRY ||
           insn->operation == OP_SUB_CARRY || insn->n == A64_NZCV;
}

static inline uint8_t a64_record_register(unsigned reg)
{
    return reg == A64_ZR ? INSN_NO_REGISTER : (uint8_t)(reg + 1);
}

/* The kind of its first record. */
InsnKind a64_kind(const A64Insn *insn);
unsigned a64_record_count(const A64Insn *insn);
/* As Isa.records. */
void a64_records(const void *decoded, uint64_t pc, Insn *records);

#endif
