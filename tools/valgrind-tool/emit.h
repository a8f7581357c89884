/* Shorthand for appending Valgrind's intermediate code to the translation in hand. */
#ifndef PHASEKIT_VALGRIND_EMIT_H
#define PHASEKIT_VALGRIND_EMIT_H

#include "tools/valgrind-tool/log.h"

extern IRSB *out;

static inline void emit(IRStmt *statement)
{
    addStmtToIRSB(out, statement);
}

static inline IRExpr *word(ULong value)
{
    return IRExpr_Const(IRConst_U64(value));
}

static inline IRExpr *pointer(const void *address)
{
    return word((Addr)address);
}

/* Valgrind wants flat code: every operand is a constant or a temporary. */
static inline IRExpr *named(IRExpr *value)
{
    IRTemp temporary = newIRTemp(out->tyenv, typeOfIRExpr(out->tyenv, value));
    emit(IRStmt_WrTmp(temporary, value));
    return IRExpr_RdTmp(temporary);
}

static inline IRExpr *apply(IROp operation, IRExpr *left, IRExpr *right)
{
    return named(IRExpr_Binop(operation, left, right));
}

static inline IRExpr *load(const void *address)
{
    return named(IRExpr_Load(Iend_LE, Ity_I64, pointer(address)));
}

static inline void store(IRExpr *address, IRExpr *value)
{
    emit(IRStmt_Store(Iend_LE, address, value));
}

static inline IRExpr *get(Int offset)
{
    return named(IRExpr_Get(offset, Ity_I64));
}

/* outside.c: emits one of the program's statements. If it reads the clock, the processor's identity
 * or a random number, its results go through the log. */
void emit_original(IRStmt *statement);

#endif
