#include "common/guest/aarch64/aarch64.h"

#include "common/guest/aarch64/execute.h"
#include "common/guest/aarch64/operands.h"

static unsigned traits_of_access(const A64Insn *insn)
{
    unsigned bytes = a64_access_bytes(insn);
    if (!a64_writes_memory(insn))
        return SHAPE_READS;
    /* Translated code cannot note what a store of one three-element structure overwrites. */
    return SHAPE_WRITES | (bytes % 3 == 0 && bytes % 8 != 0 ? SHAPE_INTERPRETED : 0);
}

static unsigned traits_of(const A64Insn *insn)
{
    switch (a64_group(insn)) {
    case A64_TRAP: return SHAPE_TRAPS | (insn->operation == OP_SYSCALL ? SHAPE_CALLS_KERNEL : 0);
    case A64_CONTROL: return insn->operation >= OP_BRANCH_FLAGS ? SHAPE_BRANCHES : SHAPE_JUMPS;
    case A64_MEMORY: return traits_of_access(insn);
    default: return insn->operation == OP_READ_COUNTER ? SHAPE_INTERPRETED : 0;
    }
}

static InsnShape decode(uint32_t bits, void *decoded)
{
    A64Insn insn = a64_decode(bits);
    unsigned records = a64_record_count(&insn);
    InsnKind last = insn.traits & WRITES_BACK ? INSN_INT
                    : records > 1             ? INSN_VECTOR
                                              : a64_kind(&insn);
    memcpy(decoded, &insn, sizeof insn);
    return (InsnShape){sizeof bits, (uint8_t)traits_of(&insn), (uint8_t)records, (uint8_t)last};
}

static bool find_target(const void *decoded, uint64_t pc, unsigned earlier, uint64_t *target)
{
    const A64Insn *insn = decoded;
    (void)earlier;
    *target = pc + (uint64_t)insn->immediate;
    return insn->operation != OP_JUMP_REGISTER;
}

static size_t register_bytes(const Hart *hart)
{
    (void)hart;
    return sizeof(A64Registers);
}

/* As phasekit-recording(5) numbers them. */
enum {
    WORD_X = 0,
    WORD_V = WORD_X + A64_SCALARS,
    WORD_PC = WORD_V + 2 * A64_VECTORS,
    WORD_BLOCK_PC,
    WORD_COUNTER,
    WORD_RESERVED_ADDRESS,
    WORD_RESERVED_VALUE,
    WORD_COUNT = WORD_RESERVED_VALUE + 2,
};

static size_t pack(const Hart *hart, uint64_t words[ISA_MAX_WORDS])
{
    const A64Registers *registers = a64_registers(hart);
    memcpy(&words[WORD_X], registers->x, A64_SCALARS * sizeof *words);
    memcpy(&words[WORD_V], registers->v, sizeof registers->v);
    words[WORD_PC] = hart->pc;
    words[WORD_BLOCK_PC] = hart->block_pc;
    words[WORD_COUNTER] = hart->counter;
    words[WORD_RESERVED_ADDRESS] = hart->reserved_address;
    memcpy(&words[WORD_RESERVED_VALUE], hart->reserved_value, sizeof hart->reserved_value);
    return WORD_COUNT * sizeof *words;
}

static const char *unpack(Hart *hart, const uint64_t words[ISA_MAX_WORDS])
{
    if (words[A64_ZR] != 0 || words[A64_FPCR] & ~(uint64_t)FPCR_MASK ||
        words[A64_FPSR] & ~(uint64_t)FPSR_MASK || words[A64_NZCV] > NZCV_MASK ||
        words[WORD_PC] % 2 != 0)
        return "the log gives a register a value that it cannot hold";
    A64Registers *registers = a64_registers(hart);
    memcpy(registers->x, &words[WORD_X], A64_SCALARS * sizeof *words);
    memcpy(registers->v, &words[WORD_V], sizeof registers->v);
    hart->pc = words[WORD_PC];
    hart->block_pc = words[WORD_BLOCK_PC];
    hart->counter = words[WORD_COUNTER];
    hart->reserved_address = words[WORD_RESERVED_ADDRESS];
    memcpy(hart->reserved_value, &words[WORD_RESERVED_VALUE], sizeof hart->reserved_value);
    return NULL;
}

const Isa aarch64_isa = {
    .decoded_bytes = sizeof(A64Insn),
    .decode = decode,
    .target = find_target,
    .execute = a64_execute,
    .records = a64_records,
    .address = a64_access_address,
    .register_bytes = register_bytes,
    .pack = pack,
    .unpack = unpack,
    .lowering = &a64_lowering,
    .abi = &a64_abi,
    .export_target = &a64_export_target,
};
