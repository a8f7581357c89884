/* A decoded AArch64 instruction. The table's rows come down to a few operations, which traits vary,
 * so both engines have one piece of code for a whole family. Decoding cannot fail: what no row
 * accepts is OP_ILLEGAL. */
#ifndef PHASEKIT_AARCH64_DECODE_H
#define PHASEKIT_AARCH64_DECODE_H

#include <stdbool.h>

#include "common/guest/aarch64/hart.h"
#include "common/guest/engine/isa/bits.h"

/* In groups, whose first members a64_group() knows. */
typedef enum {
    OP_ILLEGAL,
    OP_UNSUPPORTED,
    OP_BREAKPOINT,
    OP_SYSCALL,

    OP_NOTHING,
    OP_BARRIER,
    OP_CLEAR_EXCLUSIVE,
    OP_READ_COUNTER,
    OP_READ_CONSTANT, /* of this processor: the immediate */
    OP_READ_STATUS,   /* d = NZCV or FPSR, which is n */
    OP_WRITE_STATUS,  /* those or FPCR, which is d, = n */

    OP_JUMP, /* to pc + immediate; d is the link */
    OP_JUMP_REGISTER,
    OP_BRANCH_FLAGS,
    OP_BRANCH_ZERO,
    OP_BRANCH_BIT, /* if bit `from` is zero */

    OP_ADD, /* d = n and a second operand: the immediate, or m shifted or extended */
    OP_SUB,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_ADD_CARRY,
    OP_SUB_CARRY,
    OP_SELECT,
    OP_ADDRESS, /* pc + immediate, without its lowest `amount` bits */
    OP_INSERT,  /* the immediate replaces 16 bits of a, from bit `amount` */
    OP_FIELD,   /* `width` bits of n, from bit `from`, go to bit `amount` of zeros or of a */
    OP_EXTRACT,
    OP_SHIFT, /* by a register; the variant says how */
    OP_MULTIPLY,
    OP_MULTIPLY_HIGH,
    OP_DIVIDE,
    OP_REVERSE, /* the variant is the XOR of a bit's old and new places */
    OP_LEADING, /* zeros, or sign bits */
    OP_CRC,

    OP_LOAD,       /* `count` registers of `size` bytes */
    OP_LOAD_LANES, /* `lanes` structures of `count` elements, one element to a register */
    OP_LOAD_EXCLUSIVE,
    OP_STORE,
    OP_STORE_LANES,
    OP_ZERO_BLOCK,
    OP_STORE_EXCLUSIVE, /* s gets the status */
    OP_COMPARE_SWAP,    /* s is compared, and gets what memory held */
    OP_ATOMIC,          /* memory = the variant's V_ operation on it and s; d gets what it held */

    V_MOVE, /* in each lane, d = n and m or the immediate; then the traits apply */
    V_ADD,
    V_SUB,
    V_AND,
    V_OR,
    V_XOR,
    V_MULTIPLY,
    V_MAX,
    V_MIN,
    V_DISTANCE,
    V_EQUAL,
    V_GREATER,
    V_AT_LEAST,
    V_TEST,
    V_SELECT,       /* the bits of n where a has ones, and elsewhere those of m */
    V_SHIFT,        /* left, or by a negative count right */
    V_SHIFT_INSERT, /* likewise, and what is shifted in comes from a */
    V_LEADING,
    V_COUNT,
    V_REVERSE_BITS,
    V_POLYNOMIAL,
    V_DOUBLE_PRODUCT,
    V_DOUBLE_PRODUCT_HIGH,
    V_DOT,
    V_PERMUTE, /* the variant is an A64Permutation */
    V_LOOK_UP, /* in `count` registers from n on */

    F_ADD,
    F_SUB,
    F_MULTIPLY,
    F_DIVIDE,
    F_ROOT,
    F_FUSED,
    F_MAX, /* with the variant 1, a number beats a quiet NaN */
    F_MIN,
    F_EQUAL,
    F_GREATER,
    F_AT_LEAST,
    F_COMPARE, /* into the flags */
    F_SELECT,
    F_SIGN,       /* only applies the traits */
    F_ROUND,      /* here and in the next two, the variant is a Rounding */
    F_TO_INTEGER, /* of which `amount` bits are a fraction */
    F_CONVERT,
    F_FROM_INTEGER,
    F_MULTIPLY_EXTENDED,
    F_RECIPROCAL_STEP,
    F_ROOT_STEP,
    F_RECIPROCAL_ESTIMATE,
    F_ROOT_ESTIMATE,
    F_RECIPROCAL_EXPONENT,
    F_WHOLE_ESTIMATE, /* of a fixed-point reciprocal, or with the variant 1 of its root */
} A64Operation;

typedef enum {
    A64_TRAP,
    A64_SYSTEM,
    A64_CONTROL,
    A64_INTEGER,
    A64_MEMORY,
    A64_VECTOR,
    A64_FLOAT
} A64Group;

enum {
    SIGNED = 1 << 0,
    IMMEDIATE = 1 << 1, /* in place of m */
    INVERTS = 1 << 2,   /* the second operand, or a branch's sense; a float's n is negated */
    SETS_FLAGS = 1 << 3,
    CONDITIONAL = 1 << 4, /* on the flags; a comparison that is not made gives them `nzcv` */
    INCREMENTS = 1 << 5,
    ADDS = 1 << 6,      /* the result to a */
    SUBTRACTS = 1 << 7, /* the result from a; a float's a is negated */
    MERGES = 1 << 8,    /* d's old value is an operand in some other way */

    RELATIVE = 1 << 9, /* to the pc */
    WRITES_BACK = 1 << 10,
    AFTERWARDS = 1 << 11, /* the offset is added after the access */
    ALIGNED = 1 << 12,

    LONG = 1 << 13,   /* results are twice as wide as operands */
    WIDE = 1 << 14,   /* and so is n */
    NARROW = 1 << 15, /* results are half as wide */
    PAIRS = 1 << 16,  /* the operands are neighbouring lanes of n and then of m */
    ACROSS = 1 << 17, /* all the lanes of n give one result */
    ONE_N = 1 << 18,  /* one lane of it serves for all; or one structure in memory does */
    ONE_M = 1 << 19,
    KEEPS = 1 << 20, /* the other lanes of d, which are otherwise zeroed */
    ROUNDS = 1 << 21,
    HALVES = 1 << 22, /* the result; if narrow, its upper half is taken */
    SATURATES = 1 << 23,
    FLIPS = 1 << 24,    /* the result is unsigned if the operands are signed, and the reverse */
    ABSOLUTE = 1 << 25, /* a float result, or the operands of a comparison */
    NEGATES = 1 << 26,  /* a float result */
    SIGNALS = 1 << 27,  /* a quiet NaN is invalid in a comparison, or a rounding is inexact */
};

/* What becomes of m. An extension, plus the logarithm of its bytes, is followed by a left shift. */
enum { A64_LSL, A64_LSR, A64_ASR, A64_ROR, A64_EXTEND = 8, A64_EXTEND_SIGNED = 12 };

/* The first six as they are encoded. `amount` is the last two's byte offset and container. */
typedef enum { UZP1 = 1, TRN1, ZIP1, UZP2 = 5, TRN2, ZIP2, WINDOW, MIRROR } A64Permutation;

enum { CONDITION_ALWAYS = 14, ZERO_BLOCK_BYTES = 64 };

typedef struct {
    int64_t immediate;
    uint32_t bits, traits;
    uint8_t operation, variant; /* the second is often a condition */
    uint8_t d, n, m, a;         /* an access has its data in d and a, and its address in n and m */
    uint8_t size;               /* in bytes: of the result, a lane of it, or an element in memory */
    uint8_t size_n, size_m;     /* of the operands; for a load, the first is what it fills */
    uint8_t lanes, count;
    uint8_t shift, amount;
    uint8_t first_d; /* the lanes at which d, n and m begin */
    union {
        uint8_t first_n, from, s;
    };
    union {
        uint8_t first_m, width, nzcv;
    };
} A64Insn;

A64Insn a64_decode(uint32_t bits);
/* A shell pattern for the mnemonic, the name of an unsupported extension, or NULL if illegal. */
const char *a64_name(uint32_t bits);

static inline A64Group a64_group(const A64Insn *insn)
{
    unsigned operation = insn->operation;
    return operation >= V_MOVE       ? operation >= F_ADD ? A64_FLOAT : A64_VECTOR
           : operation >= OP_ADD     ? operation >= OP_LOAD ? A64_MEMORY : A64_INTEGER
           : operation >= OP_NOTHING ? operation >= OP_JUMP ? A64_CONTROL : A64_SYSTEM
                                     : A64_TRAP;
}

static inline bool a64_is_vector(unsigned reg)
{
    return reg >= A64_V0;
}

/* Lists of vector registers wrap around. */
static inline unsigned a64_vector_after(unsigned reg, unsigned steps)
{
    return A64_V0 + (reg + steps) % A64_VECTORS;
}

/* A value of `size` bytes, as often as fits. */
static inline uint64_t a64_repeat(uint64_t value, unsigned size)
{
    return value * (UINT64_MAX / zero_extend(UINT64_MAX, 8 * size));
}

/* The next three are for accesses to memory. */
static inline unsigned a64_data_register(const A64Insn *insn, unsigned index)
{
    return index == 0 ? insn->d : index == 1 ? insn->a : a64_vector_after(insn->d, index);
}

static inline unsigned a64_access_bytes(const A64Insn *insn)
{
    return (unsigned)insn->count * insn->lanes * insn->size;
}

static inline bool a64_writes_memory(const A64Insn *insn)
{
    return insn->operation >= OP_STORE;
}

/* The second of the registers that a compare-and-swap of a pair names by the first. */
static inline unsigned a64_partner(unsigned reg)
{
    return reg == A64_LR ? A64_ZR : reg + 1;
}

#endif
