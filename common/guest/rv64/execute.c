#include "common/guest/rv64/execute.h"

#include "common/guest/engine/isa/step.h"
#include "common/guest/rv64/foreign.h"
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/integer.h"
#include "common/guest/rv64/vector.h"

SPECIALISED StepResult access_memory(Hart *hart, AddressSpace *space, const Rv64Insn *insn,
                                     Rv64Operation operation, unsigned size, Stop *stop)
{
    uint64_t address = rv64_registers(hart)->x[insn->rs1] + (uint64_t)insn->immediate, value = 0;
    bool writes = operation == OP_STORE || operation == OP_F_STORE || operation == OP_ZERO_BLOCK;
    if (operation == OP_ZERO_BLOCK)
        address -= address % size;
    if (__builtin_expect(!may_access(space, address, size, writes), false))
        return refuse_access(space, address, size, writes, stop);

    if (operation == OP_ZERO_BLOCK) {
        memset(space->base + address, 0, size);
        return STEP_DONE;
    }
    if (writes) {
        value = operation == OP_STORE ? rv64_registers(hart)->x[insn->rs2]
                                      : rv64_registers(hart)->f[insn->rs2];
        memcpy(space->base + address, &value, size);
        return STEP_DONE;
    }
    memcpy(&value, space->base + address, size);
    if (operation == OP_F_LOAD)
        rv64_registers(hart)->f[insn->rd] = fpu_box(value, size);
    else
        rv64_registers(hart)->x[insn->rd] =
            operation == OP_LOAD ? (uint64_t)sign_extend(value, 8 * size) : value;
    return STEP_DONE;
}

/* One host thread runs all the harts of a space, so plain accesses are atomic. */
static StepResult access_atomically(Hart *hart, AddressSpace *space, const Rv64Insn *insn,
                                    Stop *stop)
{
    Rv64Operation operation = decoded_info(insn)->operation;
    unsigned size = decoded_info(insn)->size;
    uint64_t address = rv64_registers(hart)->x[insn->rs1],
             operand = sign_extend(rv64_registers(hart)->x[insn->rs2], 8 * size);
    if (address % size)
        return refuse(stop, STOP_MISALIGNED, address);
    if (!may_access(space, address, size, operation != OP_LR))
        return refuse_access(space, address, size, operation != OP_LR, stop);

    uint64_t old = 0;
    memcpy(&old, space->base + address, size);
    old = sign_extend(old, 8 * size);
    rv64_registers(hart)->x[insn->rd] = old;
    if (operation == OP_LR) {
        hart->reserved_address = address;
        hart->reserved_value[0] = old;
    } else if (operation == OP_SC) {
        bool succeeds = hart->reserved_address == address && hart->reserved_value[0] == old;
        if (succeeds)
            memcpy(space->base + address, &operand, size);
        rv64_registers(hart)->x[insn->rd] = !succeeds;
        hart->reserved_address = 0;
    } else {
        uint64_t result = integer_amo_result(operation, old, operand);
        memcpy(space->base + address, &result, size);
    }
    return STEP_DONE;
}

/* The decoder lets through only the CSRs that exist, and only reads of those from CSR_CYCLE on. */
static uint64_t read_csr(const Hart *hart, int32_t csr)
{
    const Rv64Registers *registers = rv64_registers(hart);
    switch (csr) {
    case CSR_VSTART: return registers->vstart;
    case CSR_VXSAT: return registers->vxsat;
    case CSR_VXRM: return registers->vxrm;
    case CSR_VCSR: return registers->vxrm << 1 | registers->vxsat;
    case CSR_VL: return registers->setup.length;
    case CSR_VTYPE: return setup_vtype_csr(registers->setup);
    case CSR_VLENB: return setup_register_bytes(registers->setup);
    }
    if (csr >= CSR_CYCLE)
        return csr <= CSR_INSTRET ? hart->counter : 0;
    return (registers->fcsr & fcsr_field(csr).mask) >> fcsr_field(csr).shift;
}

static void write_csr(Rv64Registers *registers, int32_t csr, uint32_t value)
{
    FcsrField field = fcsr_field(csr);
    if (csr <= CSR_FCSR)
        registers->fcsr = (registers->fcsr & ~field.mask) | (value << field.shift & field.mask);
    if (csr == CSR_VSTART)
        registers->vstart = (uint16_t)(value % (8 * setup_register_bytes(registers->setup)));
    if (csr == CSR_VXSAT || csr == CSR_VCSR)
        registers->vxsat = value & 1;
    if (csr == CSR_VXRM || csr == CSR_VCSR)
        registers->vxrm = value >> (csr == CSR_VCSR) & 3;
}

static StepResult access_csr(Hart *hart, const Rv64Insn *insn)
{
    Rv64Registers *registers = rv64_registers(hart);
    uint64_t old = read_csr(hart, insn->immediate);
    uint64_t value = decoded_format(insn)->rs1 ? registers->x[insn->rs1] : insn->rs1;
    if (decoded_info(insn)->operation == OP_CSR_SET)
        value = old | value;
    else if (decoded_info(insn)->operation == OP_CSR_CLEAR)
        value = old & ~value;
    write_csr(registers, insn->immediate, (uint32_t)value);
    registers->x[insn->rd] = old;
    return STEP_DONE;
}

static StepResult refuse_encoding(const AddressSpace *space, uint64_t pc, const Rv64Insn *insn,
                                  Stop *stop)
{
    uint32_t bits = 0;
    memcpy(&bits, space->base + pc, insn->length);
    bool foreign = insn->id == RV_ILLEGAL && rv64_foreign_extension(bits);
    return refuse(stop, foreign ? STOP_UNSUPPORTED : STOP_ILLEGAL, bits);
}

static StepResult trap(const AddressSpace *space, uint64_t pc, const Rv64Insn *insn, Stop *stop)
{
    if (insn->id == RV_EBREAK)
        return refuse(stop, STOP_BREAKPOINT, 0);
    if (insn->id != RV_ECALL)
        return refuse_encoding(space, pc, insn, stop);
    stop->reason = STOP_SYSCALL;
    return STEP_DONE_AND_STOP;
}

/* One instruction at hart->pc, whose successor `*next_pc` may be changed. */
SPECIALISED StepResult step(Hart *hart, AddressSpace *space, const Rv64Insn *insn, Format format,
                            Rv64Operation operation, unsigned size, uint64_t *next_pc, Stop *stop)
{
    uint64_t immediate = (uint64_t)insn->immediate;
    uint64_t a = operation == OP_AUIPC ? hart->pc : rv64_registers(hart)->x[insn->rs1];
    uint64_t b = rv64_formats[format].rs2 ? rv64_registers(hart)->x[insn->rs2] : immediate;
    switch (rv64_operations[operation].group) {
    case GROUP_INTEGER:
        rv64_registers(hart)->x[insn->rd] = integer_result(operation, size, a, b);
        break;
    case GROUP_BRANCH:
        if (integer_branch_taken(operation, a, b))
            *next_pc = hart->pc + immediate;
        break;
    case GROUP_JUMP:
        rv64_registers(hart)->x[insn->rd] = *next_pc;
        *next_pc = operation == OP_JAL ? hart->pc + immediate : (a + immediate) & ~(uint64_t)1;
        break;
    case GROUP_MEMORY: return access_memory(hart, space, insn, operation, size, stop);
    case GROUP_ATOMIC: return access_atomically(hart, space, insn, stop);
    case GROUP_FLOAT:
        return rv64_execute_float(rv64_registers(hart), insn)
                   ? STEP_DONE
                   : refuse_encoding(space, hart->pc, insn, stop);
    case GROUP_VSET: vector_execute_set(rv64_registers(hart), insn); break;
    case GROUP_VECTOR: return vector_execute(rv64_registers(hart), space, insn, stop);
    case GROUP_CSR: return access_csr(hart, insn);
    case GROUP_FENCE: break;
    case GROUP_TRAP: return trap(space, hart->pc, insn, stop);
    }
    return STEP_DONE;
}

#define STEP_CASE(name, mnemonic, match, format, operation, size)                                  \
    case RV_##name:                                                                                \
        return step(hart, space, insn, FORMAT_##format, OP_##operation, size, next_pc, stop);

SPECIALISED StepResult dispatch(Hart *hart, AddressSpace *space, const Rv64Insn *insn,
                                uint64_t *next_pc, Stop *stop)
{
    switch (insn->id) {
        RV64_INSTRUCTIONS(STEP_CASE) /* NOLINT(bugprone-branch-clone): rows may mean the same */
    default: __builtin_unreachable();
    }
}

unsigned rv64_execute(Hart *hart, AddressSpace *space, const void *decoded, unsigned count,
                      Stop *stop)
{
    const Rv64Insn *insns = decoded;
    uint64_t next_pc = hart->pc, counter = hart->counter;
    for (unsigned i = 0; i < count; i++) {
        next_pc += insns[i].length;
        StepResult result = dispatch(hart, space, &insns[i], &next_pc, stop);
        if (result == STEP_REFUSED)
            return i;
        rv64_registers(hart)->x[REG_ZERO] = 0;
        hart->pc = next_pc;
        hart->counter = ++counter;
        if (result == STEP_DONE_AND_STOP)
            return i + 1;
    }
    return count;
}
