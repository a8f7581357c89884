/* What translated code sees: the memory that it addresses, and the use of the host's registers.
 *
 * RAX, RCX, XMM0 and XMM1 are scratch, and hold nothing from one guest instruction to the next.
 * The registers without a role hold guest registers (see registers.h). RSP points into a private
 * stack of predicted returns, each a host address below the tagged guest pc that it stands for. */
#ifndef PHASEKIT_JIT_CONTEXT_H
#define PHASEKIT_JIT_CONTEXT_H

#include "common/guest/engine/blocks/piece.h"
#include "common/guest/engine/x86/x86.h"

enum {
    HOST_CONTEXT = RBP,
    HOST_MEMORY = R15, /* the address space's base */
    /* Instructions that may still start a region; when writing records, the next record's place. */
    HOST_BUDGET = R14,
};

enum {
    /* Translated code returns to C at least this often, which bounds the stack of returns and how
     * far a checked pointer can drift. */
    JIT_SLICE_INSTRUCTIONS = 1 << 20,
    MAX_REGIONS = 1 << 17,
    MAX_COUNTERS = 1 << 21,
    DISPATCH_SLOTS = 1 << 16,
    PC_TAG = 1, /* set in a pc that is a key, so that no key is 0 */
    MXCSR_FLAGS = 0x3f,
    CONTEXT_TABLE_BYTES = 1536,
};

typedef struct {
    uint64_t tagged_pc;
    const uint8_t *code;
} DispatchSlot;

typedef struct {
    uint64_t low, high;
} VectorConstant;

typedef struct {
    uint64_t budget;        /* HOST_BUDGET on entering and leaving */
    uint64_t records_limit; /* the last value of HOST_BUDGET at which a region may start */
    Hart hart;
    uint64_t surplus; /* what HOST_BUDGET has been charged beyond one for each instruction */
    uint64_t overwritten_bias; /* added to a record's address / 4, the place of its old bytes */
    uint64_t space_bytes;
    uint64_t spare;     /* a third scratch value */
    uint64_t described; /* the surplus records of the instruction in hand, if they vary */
    const Run *run;
    AddressSpace *space;
    uint8_t *memory, *return_stack, *host_stack;
    uint32_t mxcsr, host_mxcsr;
    _Alignas(64) uint8_t tables[CONTEXT_TABLE_BYTES]; /* laid out by the lowering */
    TouchLog touches;
    uint8_t entered[MAX_REGIONS]; /* set for a region whose counters may have moved */
    DispatchSlot dispatch[OBSERVE_MODES][DISPATCH_SLOTS];
    uint64_t counters[MAX_COUNTERS];
} Context;

/* HOST_CONTEXT points this far in, so that one-byte displacements reach the first 32 registers. */
enum { CONTEXT_BIAS = offsetof(Context, hart.registers) + 128 };
_Static_assert(CONTEXT_BIAS % 64 == 0, "no vector register is to straddle a line");

static inline Operand in_context(size_t offset)
{
    return at_offset(HOST_CONTEXT, (int64_t)offset - CONTEXT_BIAS);
}

static inline Operand in_context_indexed(size_t offset, int index, unsigned scale)
{
    return at_indexed(HOST_CONTEXT, index, scale, (int64_t)offset - CONTEXT_BIAS);
}

#define CONTEXT_FIELD(field) in_context(offsetof(Context, field))

static inline size_t dispatch_slot(uint64_t pc)
{
    return pc / 2 % DISPATCH_SLOTS;
}

#endif
