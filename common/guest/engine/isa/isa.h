/* An instruction set, as the engine, the kernel and replay see it. Each is a folder beside the
 * engine that defines one constant Isa. phasekit-engine(7) says how to add one.
 *
 * A decoded instruction is the instruction set's own type, which the engine only stores. Nothing
 * here fails: what cannot be executed decodes to a trap. */
#ifndef PHASEKIT_ISA_ISA_H
#define PHASEKIT_ISA_ISA_H

#include <string.h>

#include "common/guest/engine/isa/hart.h"
#include "common/guest/engine/isa/stop.h"
#include "common/guest/engine/space/space.h"
#include "common/source/insn.h"

enum {
    ISA_MAX_ENCODING_BYTES = 4,
    ISA_MAX_DECODED_BYTES = 32,
    ISA_MAX_ACCESS_BYTES = 64, /* of one record */
    ISA_MAX_FIXED_RECORDS = 8,
    ISA_MAX_RECORDS = 1024 + 16, /* of one instruction: a gather of bytes, and a few more */
    ISA_MAX_WORDS = sizeof(Hart) / sizeof(uint64_t),
};

enum {
    SHAPE_READS = 1,
    SHAPE_WRITES = 2, /* memory; an atomic update has only this one */
    SHAPE_ACCESSES = SHAPE_READS | SHAPE_WRITES,
    /* Its records depend on the registers, or hold several accesses: see Isa.describe. It does
     * not transfer control. */
    SHAPE_VARIES = 4,
    SHAPE_BRANCHES = 8, /* on a condition */
    SHAPE_JUMPS = 16,
    SHAPE_TRANSFERS = SHAPE_BRANCHES | SHAPE_JUMPS,
    SHAPE_TRAPS = 32,        /* it always stops the run */
    SHAPE_CALLS_KERNEL = 64, /* a trap that ends its basic block */
    SHAPE_INTERPRETED = 128, /* it is never lowered, as one that reads Hart.counter cannot be */
};

/* All that the engine knows of a decoded instruction. */
typedef struct {
    uint8_t length;  /* in bytes, which is even */
    uint8_t traits;  /* SHAPE_ bits */
    uint8_t records; /* from 1 to ISA_MAX_FIXED_RECORDS; 1 if it varies */
    uint8_t kind;    /* the InsnKind of the last of them */
} InsnShape;

typedef struct Lowering Lowering;         /* for the JIT, in its lowering.h */
typedef struct LinuxAbi LinuxAbi;         /* for the kernel, in its isa_abi.h */
typedef struct ExportTarget ExportTarget; /* for executables, in export/target.h */

typedef struct {
    size_t decoded_bytes;
    /* `bits` are the bytes at the pc, with zeros for those that cannot be fetched. */
    InsnShape (*decode)(uint32_t bits, void *insn);
    /* Whether the branch or jump at `pc` has a constant target. It may look at the `earlier`
     * instructions that lie before it, in the array and in memory. */
    bool (*target)(const void *insn, uint64_t pc, unsigned earlier, uint64_t *target);
    /* Executes up to `count` consecutive instructions, the first at hart->pc, of which only the
     * last may transfer control. Advances the pc and the counter, but not block_pc. An instruction
     * that stops the run sets the reason and detail of `stop`. Returns how many were executed. */
    unsigned (*execute)(Hart *hart, AddressSpace *space, const void *insns, unsigned count,
                        Stop *stop);

    /* Writes an instruction's records. Only the first may access memory, and only the last may
     * transfer control. The engine fills in what only execution can tell: the address of an access
     * or indirect jump, and the outcome of a branch, which is given as not taken. */
    void (*records)(const void *insn, uint64_t pc, Insn *records);
    /* Of the access that the instruction at hart->pc is about to make. */
    uint64_t (*address)(const Hart *hart, const void *insn);
    /* In place of those two for SHAPE_VARIES: writes the complete records of the instruction that
     * is about to execute, and returns how many, from 1 to ISA_MAX_RECORDS. Hart.counter may be
     * out of date. */
    unsigned (*describe)(const Hart *hart, const AddressSpace *space, const void *insn,
                         Insn *records);

    /* How many leading bytes of Hart.registers are in use. Padding among them stays zero. */
    size_t (*register_bytes)(const Hart *hart);
    /* A hart's form in recordings and checkpoints: numbered words, all zero for a zeroed hart.
     * Streams hold the numbers, so add words only at the end. Returns how many bytes of them count;
     * the rest of the last word is zero. */
    size_t (*pack)(const Hart *hart, uint64_t words[ISA_MAX_WORDS]);
    /* Returns what is wrong with words that no hart can hold, or else NULL. */
    const char *(*unpack)(Hart *hart, const uint64_t words[ISA_MAX_WORDS]);

    const Lowering *lowering; /* NULL to be interpreted */
    const LinuxAbi *abi;
    const ExportTarget *export_target; /* NULL if checkpoints cannot leave as executables */
} Isa;

static inline size_t hart_bytes(const Isa *isa, const Hart *hart)
{
    return offsetof(Hart, registers) + isa->register_bytes(hart);
}

/* As assignment, but it leaves out the registers that are not in use. */
static inline void hart_copy(const Isa *isa, Hart *to, const Hart *from)
{
    memcpy(to, from, hart_bytes(isa, from));
}

static inline bool hart_equal(const Isa *isa, const Hart *a, const Hart *b)
{
    return memcmp(a, b, hart_bytes(isa, a)) == 0;
}

#endif
