/* The instruction record: the one seam between sources and timing models.
 *
 * A record does at most one thing: compute, access memory once, or transfer control. An instruction
 * that does more (a pair of loads, a gather, work on a group of registers, most of x86-64) is
 * several records with the same pc, all but the first marked INSN_CONTINUES. So no instruction
 * outgrows the record's operands. Only first records count as instructions, and a control transfer
 * is always its instruction's last record. */
#ifndef PHASEKIT_SOURCE_INSN_H
#define PHASEKIT_SOURCE_INSN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What a kind of record may do. */
enum {
    INSN_COMPUTES = 1, /* only takes a functional unit for its latency */
    INSN_READS = 2,
    INSN_WRITES = 4,
    INSN_TRANSFERS = 8,
};

/* Stored traces hold each kind's place in this table: add rows at the end. Nothing else depends on
 * their order. */
#define INSN_KINDS(ROW, ARGUMENT)                                                                  \
    ROW(INSN_INT, INSN_COMPUTES, ARGUMENT)                                                         \
    ROW(INSN_INT_MUL, INSN_COMPUTES, ARGUMENT)                                                     \
    ROW(INSN_INT_DIV, INSN_COMPUTES, ARGUMENT)                                                     \
    ROW(INSN_FP_ADD, INSN_COMPUTES, ARGUMENT)                                                      \
    ROW(INSN_FP_COMPARE, INSN_COMPUTES, ARGUMENT)                                                  \
    ROW(INSN_FP_CONVERT, INSN_COMPUTES, ARGUMENT)                                                  \
    ROW(INSN_FP_MOVE, INSN_COMPUTES, ARGUMENT) /* also sign injection and classification */        \
    ROW(INSN_FP_MUL, INSN_COMPUTES, ARGUMENT)                                                      \
    ROW(INSN_FP_FUSED, INSN_COMPUTES, ARGUMENT)                                                    \
    ROW(INSN_FP_DIV, INSN_COMPUTES, ARGUMENT)                                                      \
    ROW(INSN_FP_SQRT, INSN_COMPUTES, ARGUMENT)                                                     \
    ROW(INSN_VECTOR, INSN_COMPUTES, ARGUMENT) /* integer, logic and shuffle work on vectors */     \
    ROW(INSN_FENCE, 0, ARGUMENT)              /* orders memory accesses */                         \
    ROW(INSN_SERIALIZE, 0, ARGUMENT)          /* system calls, control registers: drains all */    \
    ROW(INSN_LOAD, INSN_READS, ARGUMENT)                                                           \
    ROW(INSN_STORE, INSN_WRITES, ARGUMENT)                                                         \
    ROW(INSN_ATOMIC, INSN_READS | INSN_WRITES, ARGUMENT)                                           \
    ROW(INSN_BRANCH, INSN_TRANSFERS, ARGUMENT) /* conditional */                                   \
    ROW(INSN_JUMP, INSN_TRANSFERS, ARGUMENT)                                                       \
    ROW(INSN_JUMP_INDIRECT, INSN_TRANSFERS, ARGUMENT)                                              \
    ROW(INSN_CALL, INSN_TRANSFERS, ARGUMENT)                                                       \
    ROW(INSN_CALL_INDIRECT, INSN_TRANSFERS, ARGUMENT)                                              \
    ROW(INSN_RETURN, INSN_TRANSFERS, ARGUMENT)

#define INSN_KIND_NAME(kind, properties, unused) kind,
typedef enum { INSN_KINDS(INSN_KIND_NAME, ) INSN_KIND_COUNT } InsnKind;

/* A column of the table as a constant, with a bit for each kind that has any of `wanted`. Looking a
 * property up is then one bit test, in scalar and in vector code. */
#define INSN_KIND_BIT(kind, properties, wanted) | ((properties) & (wanted) ? 1U << (kind) : 0)
#define INSN_KINDS_THAT(wanted) (0 INSN_KINDS(INSN_KIND_BIT, wanted))
_Static_assert(INSN_KIND_COUNT <= 32, "a column of the table is 32 bits");

enum {
    INSN_TAKEN = 1, /* set on every control transfer but a branch that falls through */
    INSN_CONTINUES = 2,
};

enum {
    INSN_NO_REGISTER = 0, /* other numbers, up to 255, are the source's own choice */
    INSN_DESTINATIONS = 2,
    INSN_SOURCES = 4,
};

/* How a vector instruction finds the elements that a record accesses. */
typedef enum { PATTERN_UNIT, PATTERN_STRIDED, PATTERN_INDEXED } VectorPattern;

typedef struct {
    uint64_t pc;
    /* A memory access's address, or the pc that follows a control transfer, taken or not. */
    uint64_t address;
    uint8_t kind;        /* an InsnKind */
    uint8_t flags;       /* INSN_TAKEN, INSN_CONTINUES */
    uint8_t length;      /* bytes of the instruction; 0 where the source does not know */
    uint8_t access_size; /* bytes of a memory access */
    uint8_t destinations[INSN_DESTINATIONS];
    uint8_t sources[INSN_SOURCES]; /* a store lists its data first, then its address registers */
    /* What a vector instruction's record passes through its unit. If 0, it takes one pass. */
    uint8_t vector_bytes;
    uint8_t vector_pattern; /* a VectorPattern */
    /* Zero. New fields go here, with zero meaning what records meant before: stored traces hold
     * fields, not these bytes, and so still open. One vector store writes a record's 32 bytes. */
    uint8_t padding[4];
} Insn;

/* Whole instructions in program order. The producer owns the records. */
typedef struct {
    const Insn *records;
    size_t count;
    uint64_t instructions; /* records without INSN_CONTINUES */
} InsnBatch;

static inline bool insn_only_computes(const Insn *insn)
{
    return INSN_KINDS_THAT(INSN_COMPUTES) >> insn->kind & 1;
}

static inline bool insn_is_memory(const Insn *insn)
{
    return INSN_KINDS_THAT(INSN_READS | INSN_WRITES) >> insn->kind & 1;
}

static inline bool insn_writes_memory(const Insn *insn)
{
    return INSN_KINDS_THAT(INSN_WRITES) >> insn->kind & 1;
}

static inline bool insn_is_control(const Insn *insn)
{
    return INSN_KINDS_THAT(INSN_TRANSFERS) >> insn->kind & 1;
}

/* Whether a batch keeps the rules above. It reads every record: for invariants and tests. */
bool insn_batch_is_sound(InsnBatch batch);

#endif
