/* The JIT's side of an instruction set: its registers, and the x86-64 code of its instructions.
 *
 * The JIT forms regions, assigns registers, counts, links and observes. A lowering writes the code
 * of one instruction at a time, with the steps in translator.h, and may leave any case to C or to
 * the interpreter. Nothing fails. */
#ifndef PHASEKIT_JIT_LOWERING_H
#define PHASEKIT_JIT_LOWERING_H

#include "common/guest/engine/jit/context.h"

/* The registers that may live in the host's. Others, such as flags, stay in the hart. */
typedef enum { BANK_GENERAL, BANK_VECTOR, BANK_COUNT } Bank;
enum { BANK_REGISTERS = 32, HOST_GENERAL_REGISTERS = 10, HOST_VECTOR_REGISTERS = 14 };

typedef struct {
    size_t offset; /* in Hart.registers */
    size_t bytes;  /* of each: 8, or in the vector bank also 16 */
    /* Those that compilers use most, as many as the host has for the bank. */
    uint8_t favourites[HOST_VECTOR_REGISTERS];
    unsigned spared; /* the host's last so many are left to the lowering, as scratch */
} BankLayout;

/* A bit for each register of each bank. */
typedef uint64_t BankSet;
/* The registers of which something is known: see facts.h. */
typedef BankSet Facts;

static inline BankSet bank_bit(Bank bank, unsigned reg)
{
    return (BankSet)1 << (bank * BANK_REGISTERS + reg);
}

enum { FIRST_BORROWED_VECTOR = 11 };

typedef struct {
    BankSet read, written; /* without the zero register */
    bool borrows_vectors;  /* its code needs the host's from FIRST_BORROWED_VECTOR on as scratch */
} RegisterUse;

typedef struct Translator Translator;

struct Lowering {
    BankLayout banks[BANK_COUNT];
    bool needs_modern_host; /* on any other, all is interpreted */
    /* General registers. The first may lie just beyond the bank, and holds 0 in the hart. */
    unsigned zero_register, stack_register;
    RegisterUse (*uses)(const void *insn);

    Facts constant_facts; /* the stack register's among them */
    /* What must hold, or be checked, before an instruction. */
    Facts (*facts_needed)(const void *insn);
    /* What holds after it. No fact may follow from another register's, unless that is constant. */
    Facts (*facts_after)(Facts before, const void *insn);
    /* Jumps to `failure` unless a vector register's fact holds. NULL if none is ever needed. */
    void (*check_vector_fact)(Translator *t, unsigned reg, const uint8_t *failure);

    /* Fills a new context's tables. */
    void (*prepare)(Context *context);
    /* Whether translated code can take this hart, as it cannot in a mode that the host lacks. */
    bool (*accepts)(const Hart *hart);
    /* Around each run of translated code, these pass floating-point state to and from `mxcsr`. */
    void (*enter)(Context *context);
    void (*leave)(Context *context);

    /* Looks ahead through the node in hand, to set the translator's notes and implied touches. */
    void (*begin_node)(Translator *t);
    /* The rest emit code for the instruction in hand, whose facts have been checked. This one does
     * all but transfers of control. It may take in the next instruction: see translator_fuse(). */
    void (*lower)(Translator *t, const void *insn);
    /* Whether that code logs the touches of an instruction whose records vary: see observe_touch().
     * Otherwise such an instruction is executed in C while touches are observed. */
    bool touches_by_itself;
    /* Returns the host's condition under which the branch is taken. */
    Condition (*branch)(Translator *t, const void *insn);
    /* Does all of a jump but the jumping. If its route is indirect, it gives the target to
     * translator_aim(). If it is an inlined return, it stops unless the target is the route's. */
    void (*jump)(Translator *t, const void *insn);
    /* Where the guest address of its access is: in a guest register's place, or else in RAX. This
     * alone comes before the checks. */
    Operand (*address)(Translator *t, const void *insn);
    /* The memory that it accesses, where the next code may fault. It may use RAX. */
    Operand (*memory)(Translator *t, const void *insn);
};

#endif
