#include "common/guest/rv64/rv64.h"

#include "common/guest/rv64/execute.h"
#include "common/guest/rv64/vector.h"

static unsigned traits_of(const Rv64Insn *insn)
{
    switch (decoded_group(insn)) {
    case GROUP_BRANCH: return SHAPE_BRANCHES;
    case GROUP_JUMP: return SHAPE_JUMPS;
    case GROUP_MEMORY:
    case GROUP_ATOMIC: return decoded_writes_memory(insn) ? SHAPE_WRITES : SHAPE_READS;
    case GROUP_VECTOR: {
        unsigned operation = vector_rows[insn->row].operation;
        return SHAPE_VARIES | (operation == OP_LOAD ? SHAPE_READS : 0) |
               (operation == OP_STORE ? SHAPE_WRITES : 0);
    }
    case GROUP_CSR: /* translated code relies on vstart being 0 */
        return decoded_reads_counter(insn) || insn->immediate == CSR_VSTART ? SHAPE_INTERPRETED : 0;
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
    uint64_t address = rv64_registers(hart)->x[insn->rs1] + (uint64_t)insn->immediate;
    return insn->id == RV_CBO_ZERO ? address - address % decoded_info(insn)->size : address;
}

static size_t register_bytes(const Hart *hart)
{
    return offsetof(Rv64Registers, v) + vector_file_bytes(rv64_registers(hart));
}

/* As phasekit-recording(5) numbers them. Zeros at the end do not count, from the fifth byte of
 * WORD_FCSR on. */
enum {
    WORD_X = 0,
    WORD_F = WORD_X + HART_REGISTERS,
    WORD_PC = WORD_F + HART_REGISTERS,
    WORD_BLOCK_PC,
    WORD_COUNTER,
    WORD_RESERVED_ADDRESS,
    WORD_RESERVED_VALUE,
    WORD_FCSR,
    WORD_VECTOR_CONTROL, /* the hart's 8 bytes from `setup` on */
    WORD_V,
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
    memcpy(&words[WORD_VECTOR_CONTROL], hart->registers + offsetof(Rv64Registers, setup),
           sizeof *words);
    memcpy(&words[WORD_V], registers->v, vector_file_bytes(registers));
    for (size_t count = WORD_V + vector_file_bytes(registers) / sizeof *words;
         count > WORD_VECTOR_CONTROL; count--)
        if (words[count - 1])
            return count * sizeof *words;
    return WORD_FCSR * sizeof *words + sizeof registers->fcsr;
}

static bool is_possible_control(uint64_t word)
{
    VectorSetup setup = {.word = (uint32_t)word};
    uint16_t vstart = (uint16_t)(word >> 32);
    uint8_t vxrm = (uint8_t)(word >> 48), vxsat = (uint8_t)(word >> 56);
    return setup.scale <= __builtin_ctz(VECTOR_MOST_BYTES / VECTOR_LEAST_BYTES) &&
           vector_set(setup, setup_vtype(setup), setup.length).word == setup.word &&
           vstart < 8 * setup_register_bytes(setup) && vxrm <= VXRM_ODD && vxsat <= 1;
}

static const char *unpack(Hart *hart, const uint64_t words[ISA_MAX_WORDS])
{
    if (words[WORD_X + REG_ZERO] != 0)
        return "the log sets no such register";
    if (words[WORD_FCSR] > FCSR_MASK || words[WORD_PC] % 2 != 0 ||
        !is_possible_control(words[WORD_VECTOR_CONTROL]))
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
    memcpy(hart->registers + offsetof(Rv64Registers, setup), &words[WORD_VECTOR_CONTROL],
           sizeof *words);
    memcpy(registers->v, &words[WORD_V], vector_file_bytes(registers));
    return NULL;
}

const Isa rv64_isa = {
    .decoded_bytes = sizeof(Rv64Insn),
    .decode = decode,
    .target = find_target,
    .execute = rv64_execute,
    .records = write_records,
    .address = access_address,
    .describe = vector_describe,
    .register_bytes = register_bytes,
    .pack = pack,
    .unpack = unpack,
    .lowering = &rv64_lowering,
    .abi = &rv64_abi,
    .export_target = &rv64_export_target,
};
