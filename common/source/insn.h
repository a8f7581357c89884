/* The instruction record: the one seam between sources and timing models.
 *
 * A record does at most one thing: compute, access memory once, or transfer control. A source whose
 * instructions do more (x86-64, ChampSim) splits one into several records with the same pc, and
 * marks all but the first with INSN_CONTINUES. Only first records count as instructions, and a
 * control transfer is always its instruction's last record. */
#ifndef PHASEKIT_SOURCE_INSN_H
#define PHASEKIT_SOURCE_INSN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Stored traces hold these numbers: add kinds, never renumber them. */
typedef enum {
    INSN_INT,
    INSN_INT_MUL,
    INSN_INT_DIV,
    INSN_FP_ADD,
    INSN_FP_COMPARE,
    INSN_FP_CONVERT,
    INSN_FP_MOVE, /* moves, sign injection, classification */
    INSN_FP_MUL,
    INSN_FP_FUSED,
    INSN_FP_DIV,
    INSN_FP_SQRT,
    INSN_VECTOR,    /* integer, logic and shuffle work on vector registers */
    INSN_FENCE,     /* orders memory accesses */
    INSN_SERIALIZE, /* system calls and control registers: drains the pipeline */
    INSN_LOAD,
    INSN_STORE,
    INSN_ATOMIC, /* reads and writes one address */
    INSN_BRANCH, /* conditional */
    INSN_JUMP,
    INSN_JUMP_INDIRECT,
    INSN_CALL,
    INSN_CALL_INDIRECT,
    INSN_RETURN,
    INSN_KIND_COUNT
} InsnKind;

enum {
    INSN_TAKEN = 1, /* set on every control transfer but a branch that falls through */
    INSN_CONTINUES = 2,
};

enum {
    INSN_NO_REGISTER = 0, /* other numbers, up to 255, are the source's own choice */
    INSN_DESTINATIONS = 2,
    INSN_SOURCES = 4,
};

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
    uint8_t padding[6];            /* to 32 bytes: one vector store writes a record */
} Insn;

/* Whole instructions in program order. The producer owns the records. */
typedef struct {
    const Insn *records;
    size_t count;
    uint64_t instructions; /* records without INSN_CONTINUES */
} InsnBatch;

static inline bool insn_is_memory(const Insn *insn)
{
    return insn->kind >= INSN_LOAD && insn->kind <= INSN_ATOMIC;
}

static inline bool insn_writes_memory(const Insn *insn)
{
    return insn->kind == INSN_STORE || insn->kind == INSN_ATOMIC;
}

static inline bool insn_is_control(const Insn *insn)
{
    return insn->kind >= INSN_BRANCH;
}

#endif
