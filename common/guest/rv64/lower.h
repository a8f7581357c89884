/* What the parts of the RV64 lowering share. Each lower_*.c file does the group of its name. */
#ifndef PHASEKIT_RV64_LOWER_H
#define PHASEKIT_RV64_LOWER_H

#include "common/guest/engine/jit/translator.h"
#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/hart.h"

/* In Context.tables. */
typedef struct {
    VectorConstant box, sign[2], canonical_nan[2]; /* the pairs are single, then double */
    uint32_t mxcsr_by_fcsr[FCSR_MASK + 1];
    uint8_t fflags_by_mxcsr[MXCSR_FLAGS + 1];
} __attribute__((may_alias)) FloatTables;

_Static_assert(sizeof(FloatTables) <= CONTEXT_TABLE_BYTES, "they must fit a context");

#define TABLE_OFFSET(field) (offsetof(Context, tables) + offsetof(FloatTables, field))
#define TABLE_FIELD(field) in_context(TABLE_OFFSET(field))
#define REGISTER_FIELD(field)                                                                      \
    in_context(offsetof(Context, hart.registers) + offsetof(Rv64Registers, field))

/* In Translator.notes: the result of unused_upper_halves(). */
enum { NOTE_UNUSED_UPPER_HALVES };

static inline Operand f_location(const Translator *t, unsigned reg)
{
    return vector_location(t, reg);
}

/* Writes an integer register from a host register, whose low half is sign-extended if `size` is 4
 * and it matters. */
void rv64_set_result(Translator *t, unsigned reg, int host, unsigned size);

void rv64_lower_integer(Translator *t, const Rv64Insn *insn);
/* Returns false, and emits nothing, unless the two can be done as one. */
bool rv64_lower_integer_pair(Translator *t, const Rv64Insn *first, const Rv64Insn *second);
void rv64_lower_memory(Translator *t, const Rv64Insn *insn);
void rv64_lower_atomic(Translator *t, const Rv64Insn *insn);
void rv64_lower_float(Translator *t, const Rv64Insn *insn);
void rv64_lower_fcsr(Translator *t, const Rv64Insn *insn);
void rv64_lower_vector(Translator *t, const Rv64Insn *insn);
void rv64_lower_vector_set(Translator *t, const Rv64Insn *insn);
void rv64_lower_vector_csr(Translator *t, const Rv64Insn *insn);

/* Members of rv64_lowering. */
Operand rv64_lower_address(Translator *t, const void *decoded);
Operand rv64_lower_access(Translator *t, const void *decoded);
Condition rv64_lower_branch(Translator *t, const void *decoded);
void rv64_lower_jump(Translator *t, const void *decoded);
void rv64_prepare_float(Context *context);
bool rv64_accepts(const Hart *hart);
void rv64_enter(Context *context);
void rv64_leave(Context *context);

#endif
