/* What the parts of the vector lowering share.
 *
 * Vector registers stay in the hart. An instruction is lowered for the one setup that it was seen
 * under, as straight code over chunks of its elements, and is executed in C under any other. */
#ifndef PHASEKIT_RV64_LOWER_VECTOR_H
#define PHASEKIT_RV64_LOWER_VECTOR_H

#include "common/guest/engine/x86/packed.h"
#include "common/guest/rv64/lower.h"
#include "common/guest/rv64/vector.h"

/* Host registers: the operands, with the result in the first; the scalar in every lane; the mask,
 * likewise; and two temporaries. */
enum {
    LANES_A,
    LANES_B,
    LANES_D = FIRST_BORROWED_VECTOR,
    LANES_SCALAR,
    LANES_MASK,
    LANES_T,
    LANES_U
};
enum { HOST_VECTOR_BYTES = 32, HALF_BYTES = 16, MASK_WORD_BITS = 32, KNOWN_CONSTANTS = 8 };

typedef struct {
    Translator *t;
    Code *code;
    const Rv64Insn *insn;
    VectorPlan plan;
    const uint8_t *slow; /* executes it in C, from vstart on, and goes on after its code */
    /* The chunk in hand: a power of two of elements, in lanes of `width` bytes. */
    unsigned first, count, width;
    unsigned length; /* VEX_256 or 0 */
    const uint8_t *constants[KNOWN_CONSTANTS];
    unsigned constant_count;
} VectorCode;

static inline Operand element_place(const VectorCode *v, VectorOperand operand, unsigned element)
{
    return in_context(offsetof(Context, hart.registers) +
                      vector_offset(&v->plan, operand, element));
}

/* The 32 bits of a mask that hold an element's. */
static inline Operand mask_place(const VectorCode *v, unsigned reg, unsigned element)
{
    return element_place(v, (VectorOperand){.reg = (uint8_t)reg, .size = 4},
                         element / MASK_WORD_BITS);
}

/* Those that stand for the elements from `first` on, of which there are `count` or more. */
static inline Operand mask_field(unsigned first, unsigned count)
{
    return immediate(
        (int32_t)(zero_extend(UINT64_MAX, count < 32 ? count : 32) << first % MASK_WORD_BITS));
}

static inline void lanes(const VectorCode *v, unsigned opcode, int to, int a, int b)
{
    x86_vex(v->code, opcode | v->length, to, a, in_register(b));
}

static inline void lanes_of(const VectorCode *v, PackedFamily family, int to, int a, int b)
{
    lanes(v, x86_packed(family, v->width), to, a, b);
}

/* Moves on to the next chunk of at most `bytes`. Returns false, and starts again, after the last.
 */
bool next_chunk(VectorCode *v, unsigned bytes);
/* These write cold code. */
Operand lanes_constant(VectorCode *v, const uint8_t bytes[HOST_VECTOR_BYTES]);
Operand lanes_repeating(VectorCode *v, uint64_t value, unsigned size);
/* Under the condition, leaves this chunk and the rest to C. */
void finish_slowly_if(VectorCode *v, Condition condition);

/* The chunk of an operand, at its own size. A short one is repeated, so that the spare lanes raise
 * no flag of their own. */
void load_chunk(const VectorCode *v, int to, VectorOperand operand);
/* Sets the lanes of LANES_MASK, of `size` bytes, from the chunk's bits of v0. */
void expand_mask(VectorCode *v, unsigned size);
/* Writes the chunk's active elements from LANES_A. */
void store_chunk(VectorCode *v);
void insert_element(const VectorCode *v, unsigned element, Operand value);
/* Leaves the scalar operand in RAX, extended. */
void load_scalar(const VectorCode *v);
void copy_bytes(Code *code, Operand to, Operand from, unsigned bytes);

/* These return false for what they cannot do, and may then have written hot code in vain. */
bool lower_elements(VectorCode *v);
bool lower_reduction(VectorCode *v);
bool lower_vector_access(VectorCode *v);
/* The operation, from LANES_A, _B and _D to LANES_A. */
bool lower_integer_lanes(VectorCode *v);
bool lower_float_lanes(VectorCode *v);
/* The lane width at which the first of those can work. */
unsigned integer_lane_width(const VectorPlan *plan);
bool lower_conversion(VectorCode *v);

#endif
