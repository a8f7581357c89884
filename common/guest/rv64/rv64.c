#include "common/guest/rv64/rv64.h"

#include "common/guest/rv64/execute.h"

static unsigned traits_of(const Rv64Insn *insn)
{
    switch (decoded_group(insn)) {
    case GROUP_BRANCH: return SHAPE_BRANCHES;
    case GROUP_JUMP: return SHAPE_JUMPS;
    case GROUP_MEMORY:
    case GROUP_ATOMIC: return decoded_writes_memory(insn) ? SHAPE_WRITES : SHAPE_READS;
    case GROUP_CSR: return insn->immediate >= CSR_CYCLE ? SHAPE_INTERPRETED : 0;
    case GROUP_TRAP: return SHAPE_TRAPS | (insn->id == RV_ECALL ? SHAPE_CALLS_KERNEL : 0);
    default: return 0;
    }
}

static InsnShape decode(uint32_t bits, void *decoded)
{
    Rv64Insn insn = rv64_decode(bits);
    memcpy(decoded, &insn, sizeof insn);
    return (InsnShape){insn.length, (uint8_t)traits_of(&insn), 1, (uint8_t)decoded_kind(&insn)};
}

/* The target of a JALR is known if the instruction before it is the AUIPC of a far call. */
static bool find_target(const void *decoded, uint64_t pc, unsigned earlier, uint64_t *target)
{
    const Rv64Insn *insn = decoded;
    if (insn->id == RV_JALR) {
        if (!earlier || insn[-1].id != RV_AUIPC || insn[-1].rd != insn->rs1 ||
            insn->rs1 == REG_ZERO)
            return false;
        pc += (uint64_t)insn[-1].immediate - insn[-1].length;
    }
    *target = (pc + (uint64_t)insn->immediate) & ~(uint64_t)1;
    return true;
}

static void write_records(const void *insn, uint64_t pc, Insn *records)
{
    *records = decoded_record(insn, pc);
}

static uint64_t access_address(const Hart *hart, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    return rv64_registers(hart)->x[insn->rs1] + (uint64_t)insn->immediate;
}

static size_t register_bytes(const Hart *hart)
{
    (void)hart;
    return sizeof(Rv64Registers);
}

/* As phasekit-recording(5) numbers them. Only four bytes of the last count. */
enum {
    WORD_X = 0,
    WORD_F = WORD_X + HART_REGISTERS,
    WORD_PC = WORD_F + HART_REGISTERS,
    WORD_BLOCK_PC,
    WORD_COUNTER,
    WORD_RESERVED_ADDRESS,
    WORD_RESERVED_VALUE,
    WORD_FCSR,
};

static size_t pack(const Hart *hart, uint64_t words[ISA_MAX_WORDS])
{
    const Rv64Registers *registers = rv64_registers(hart);
    memcpy(&words[WORD_X], registers->x, sizeof registers->x);
    memcpy(&words[WORD_F], registers->f, sizeof registers->f);
    words[WORD_PC] = hart->pc;
    words[WORD_BLOCK_PC] = hart->block_pc;
    words[WORD_COUNTER] = hart->counter;
    words[WORD_RESERVED_ADDRESS] = hart->reserved_address;
    words[WORD_RESERVED_VALUE] = hart->reserved_value[0];
    words[WORD_FCSR] = registers->fcsr;
    return WORD_FCSR * sizeof *words + sizeof registers->fcsr;
}

static const char *unpack(Hart *hart, const uint64_t words[ISA_MAX_WORDS])
{
    if (words[WORD_X + REG_ZERO] != 0)
        return "the log sets no such register";
    if (words[WORD_FCSR] > FCSR_MASK || words[WORD_PC] % 2 != 0)
        return "the log gives a register a value that it cannot hold";
    Rv64Registers *registers = rv64_registers(hart);
    memcpy(registers->x, &words[WORD_X], sizeof registers->x);
    memcpy(registers->f, &words[WORD_F], sizeof registers->f);
    hart->pc = words[WORD_PC];
    hart->block_pc = words[WORD_BLOCK_PC];
    hart->counter = words[WORD_COUNTER];
    hart->reserved_address = words[WORD_RESERVED_ADDRESS];
    hart->reserved_value[0] = words[WORD_RESERVED_VALUE];
    registers->fcsr = (uint32_t)words[WORD_FCSR];
    return NULL;
}

const Isa rv64_isa = {
    .decoded_bytes = sizeof(Rv64Insn),
    .decode = decode,
    .target = find_target,
    .execute = rv64_execute,
    .records = write_records,
    .address = access_address,
    .register_bytes = register_bytes,
    .pack = pack,
    .unpack = unpack,
    .lowering = &rv64_lowering,
    .abi = &rv64_abi,
    .export_target = &rv64_export_target,
};
