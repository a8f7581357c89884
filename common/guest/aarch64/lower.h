/* What the parts of the AArch64 lowering share. Each lower_*.c file does the group of its name. A
 * function that returns false has changed no guest state, and leaves the instruction to C. */
#ifndef PHASEKIT_AARCH64_LOWER_H
#define PHASEKIT_AARCH64_LOWER_H

#include "common/guest/aarch64/decode.h"
#include "common/guest/engine/jit/translator.h"
#include "common/guest/engine/x86/packed.h"

/* The scratch vector registers. */
enum { XMM0, XMM1, XMM_SPARE = 15 };
enum { X86_CMC = 0xf5, X86_ANDPS = MAP_0F | 0x54, X86_XORPS = MAP_0F | 0x57 };

/* In Context.tables. */
typedef struct {
    A64Vector staged[4]; /* structures on their way from or to memory */
    A64Vector zero, ones;
    A64Vector lowest[4];                              /* 1, 2, 4 and 8 bytes of ones */
    A64Vector sign[2], magnitude[2], least_normal[2]; /* for singles, then doubles */
    uint64_t left, right;                             /* see lower_flags.c */
    uint32_t flags_form;
} __attribute__((may_alias)) A64Tables;

_Static_assert(sizeof(A64Tables) <= CONTEXT_TABLE_BYTES, "they must fit a context");

#define TABLE_FIELD(field) in_context(offsetof(Context, tables) + offsetof(A64Tables, field))

/* In Translator.notes, as offsets in the code cache: where the host's flags are the guest's, and
 * the start and the last jump of the slow path of the instruction in hand. */
enum { NOTE_FLAGS_LIVE, NOTE_SLOW_PATH, NOTE_SLOW_RETURN };

static inline uint64_t a64_place(const Translator *t, const uint8_t *code)
{
    return (uint64_t)(code - t->cache->memory);
}

static inline Operand v_location(const Translator *t, unsigned reg)
{
    return reg == A64_ZR ? TABLE_FIELD(zero) : vector_location(t, reg - A64_V0);
}

static inline int a64_in_register(Translator *t, unsigned reg, int scratch)
{
    return translator_in_register(t, x_value(t, reg), scratch);
}

static inline void a64_set_x(Translator *t, unsigned reg, int host)
{
    translator_set_x(t, reg, in_register(host));
    translator_note_copy(t, reg, host);
}

/* lower.c */
RegisterUse a64_uses(const void *decoded);
/* On this condition C executes the instruction in hand, in place of the rest of its code. */
void a64_slow_if(Translator *t, Condition condition);
Operand a64_constant(Translator *t, A64Vector value);

/* lower_flags.c */
void a64_flags_to_tables(Context *context);
void a64_flags_to_hart(Context *context);
/* The host's flags are left as the guest's, with the carry inverted. RAX and RCX are lost. */
Condition a64_condition(Translator *t, unsigned condition);
/* Says that the code since a64_condition() has kept the host's flags. */
void a64_flags_are_live(Translator *t);
/* Makes the guest's flags those of a subtraction. `right` is a register or an immediate. */
void a64_defer_flags(Translator *t, unsigned size, int left, Operand right);
/* Makes them the host's, with the carry inverted. RAX is lost. */
void a64_capture_flags(Translator *t);
/* Makes them a constant. */
void a64_set_flags(Code *code, unsigned nzcv);
/* A sum or difference that sets the flags. */
void a64_lower_flagged_sum(Translator *t, const A64Insn *insn);

/* lower_integer.c */
bool a64_lower_integer(Translator *t, const A64Insn *insn);
/* The second operand, which may be computed in RCX. An immediate fits 32 bits. */
Operand a64_second_operand(Translator *t, const A64Insn *insn);
/* A register that holds m, extended but not shifted. It may be RCX. */
int a64_index(Translator *t, const A64Insn *insn);

/* lower_memory.c */
bool a64_lower_memory(Translator *t, const A64Insn *insn);
bool a64_address_is_checked_whole(const A64Insn *insn);
Operand a64_lower_address(Translator *t, const void *decoded);
Operand a64_lower_access(Translator *t, const void *decoded);

/* lower_lanes.c */
enum { BYTE_ZERO = 0x80, BYTE_ANY = 0xff };
/* Byte i of the result is byte map[i] of the sources in a row. It is a source itself, or else in
 * `scratch`, which only a sole source may be. XMM_SPARE is lost. */
Operand a64_gather(Translator *t, const Operand *sources, A64Vector map, int scratch);
int a64_in_vector(Translator *t, Operand value, int scratch);
/* The lanes of an operand, from the lowest on and as wide as the operation's. They may be made in
 * XMM0 and XMM1 respectively. With `fill` they repeat through the register. */
Operand a64_lanes_of_n(Translator *t, const A64Insn *insn, bool fill);
Operand a64_lanes_of_m(Translator *t, const A64Insn *insn, bool fill);
/* Writes the lowest bytes of a value to a register, and zeros above them. XMM0 may be lost. */
void a64_set_v(Translator *t, unsigned reg, Operand value, unsigned bytes);
/* Writes an instruction's result, whose lanes begin at the lowest, to where d is to have them. */
void a64_set_lanes(Translator *t, const A64Insn *insn, Operand value);
void a64_lower_permutation(Translator *t, const A64Insn *insn);
void a64_lower_look_up(Translator *t, const A64Insn *insn);

bool a64_lower_vector(Translator *t, const A64Insn *insn);

/* lower_float.c */
bool a64_lower_float(Translator *t, const A64Insn *insn);
void a64_status_to_mxcsr(Context *context);
void a64_mxcsr_to_status(Context *context);

/* For a64_constant(): `size` bytes of a value in every lane. */
static inline A64Vector a64_splat(uint64_t value, unsigned size)
{
    value = a64_repeat(zero_extend(value, 8 * size), size);
    return (A64Vector){.doubles = {value, value}};
}

#endif
