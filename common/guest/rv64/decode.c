#include "common/guest/rv64/decode.h"

#include <pthread.h>

#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/compressed.h"
#include "common/guest/rv64/vector.h"

#define INSTRUCTION_ROW(name, mnemonic, match, format, operation, size)                            \
    {mnemonic, match, FORMAT_##format, OP_##operation, size},
const InstructionInfo rv64_instructions[] = {RV64_INSTRUCTIONS(INSTRUCTION_ROW)};

enum { OPCODE_MASK = 0x7f };

/* The rows of each major opcode, chained in table order and ended by RV_ILLEGAL. */
static uint16_t first_row[OPCODE_MASK + 1], next_row[RV_INSTRUCTION_COUNT];
static pthread_once_t rows_chained = PTHREAD_ONCE_INIT;

static void chain_rows(void)
{
    for (unsigned opcode = 0; opcode <= OPCODE_MASK; opcode++)
        first_row[opcode] = RV_ILLEGAL;
    for (int id = RV_REAL_INSTRUCTIONS - 1; id >= 0; id--) {
        uint16_t *first = &first_row[rv64_instructions[id].match & OPCODE_MASK];
        next_row[id] = *first;
        *first = (uint16_t)id;
    }
}

static InstructionId find_row(uint32_t bits)
{
    pthread_once(&rows_chained, chain_rows);
    InstructionId id = first_row[bits & OPCODE_MASK];
    while (id != RV_ILLEGAL &&
           (bits & rv64_formats[rv64_instructions[id].format].mask) != rv64_instructions[id].match)
        id = next_row[id];
    return id;
}

static int64_t extract_immediate(uint32_t bits, ImmediateKind kind)
{
    switch (kind) {
    case IMMEDIATE_NONE: break;
    case IMMEDIATE_I: return sign_extend(bits >> 20, 12);
    case IMMEDIATE_SHIFT: return bit_field(bits, 20, 6);
    case IMMEDIATE_S: return sign_extend(bits >> 25 << 5 | bit_field(bits, 7, 5), 12);
    case IMMEDIATE_B:
        return sign_extend(bits >> 31 << 12 | bit_field(bits, 7, 1) << 11 |
                               bit_field(bits, 25, 6) << 5 | bit_field(bits, 8, 4) << 1,
                           13);
    case IMMEDIATE_U: return sign_extend(bits >> 12 << 12, 32);
    case IMMEDIATE_J:
        return sign_extend(bits >> 31 << 20 | bit_field(bits, 12, 8) << 12 |
                               bit_field(bits, 20, 1) << 11 | bit_field(bits, 21, 10) << 1,
                           21);
    case IMMEDIATE_CSR: return bits >> 20;
    case IMMEDIATE_ROUNDING: return bit_field(bits, 12, 3);
    case IMMEDIATE_RS1: return bit_field(bits, 15, 5);
    case IMMEDIATE_VTYPE: return bit_field(bits, 20, bits >> 31 ? 10 : 11);
    }
    return 0;
}

static bool is_vector_csr(int32_t csr)
{
    return (csr >= CSR_VSTART && csr <= CSR_VXRM) || csr == CSR_VCSR ||
           (csr >= CSR_VL && csr <= CSR_VLENB);
}

static bool csr_access_allowed(const Rv64Insn *insn)
{
    if (insn->immediate >= CSR_CYCLE && insn->immediate <= CSR_VLENB)
        return decoded_info(insn)->operation != OP_CSR_WRITE && insn->rs1 == 0;
    return is_vector_csr(insn->immediate) ||
           (insn->immediate >= CSR_FFLAGS && insn->immediate <= CSR_FCSR);
}

static Rv64Insn illegal(uint32_t bits)
{
    return (Rv64Insn){.id = RV_ILLEGAL, .length = 4, .immediate = (int32_t)bits};
}

static Rv64Insn decode_full_width(uint32_t bits)
{
    InstructionId id = find_row(bits);
    if (id == RV_ILLEGAL)
        return vector_decode(bits);

    const FormatInfo *format = &rv64_formats[rv64_instructions[id].format];
    bool is_csr = format->immediate == IMMEDIATE_CSR;
    Rv64Insn insn = {
        .id = id,
        .length = 4,
        .rd = format->rd ? bit_field(bits, 7, 5) : 0,
        .rs1 = format->rs1 || is_csr || id == RV_VSETIVLI ? bit_field(bits, 15, 5) : 0,
        .rs2 = format->rs2 ? bit_field(bits, 20, 5) : 0,
        .rs3 = format->rs3 ? bit_field(bits, 27, 5) : 0,
        .immediate = (int32_t)extract_immediate(bits, format->immediate),
    };
    if (is_csr && !csr_access_allowed(&insn))
        return illegal(bits);
    if (format->immediate == IMMEDIATE_ROUNDING && insn.immediate > ROUND_NEAREST_AWAY &&
        insn.immediate != ROUND_DYNAMIC)
        return illegal(bits);
    return insn;
}

Rv64Insn rv64_decode(uint32_t bits)
{
    return decode_length(bits) == 4 ? decode_full_width(bits)
                                    : rv64_decode_compressed((uint16_t)bits);
}

static bool is_link_register(unsigned reg)
{
    return reg == REG_RA || reg == REG_T0;
}

InsnKind decoded_kind(const Rv64Insn *insn)
{
    if (insn->id == RV_JAL && is_link_register(insn->rd))
        return INSN_CALL;
    if (insn->id == RV_JALR && is_link_register(insn->rd))
        return INSN_CALL_INDIRECT;
    if (insn->id == RV_JALR && is_link_register(insn->rs1))
        return INSN_RETURN;
    if (decoded_group(insn) == GROUP_CSR && is_vector_csr(insn->immediate))
        return INSN_INT; /* loops use these freely, so cores rename them */
    return rv64_operations[decoded_info(insn)->operation].kind;
}

static uint8_t record_register(RegisterFile file, uint8_t number)
{
    if (file == FILE_NONE)
        return INSN_NO_REGISTER;
    return file == FILE_F ? RV64_FIRST_FLOAT_REGISTER + number : number;
}

Insn decoded_record(const Rv64Insn *insn, uint64_t pc)
{
    const FormatInfo *format = decoded_format(insn);
    bool data_first = decoded_writes_memory(insn);
    Insn record = {.pc = pc, .kind = decoded_kind(insn), .length = insn->length};
    record.destinations[0] = record_register(format->rd, insn->rd);
    record.sources[data_first] = record_register(format->rs1, insn->rs1);
    record.sources[!data_first] = record_register(format->rs2, insn->rs2);
    record.sources[2] = record_register(format->rs3, insn->rs3);

    bool keeps_length = insn->id != RV_VSETIVLI && !insn->rs1 && !insn->rd;
    if (decoded_group(insn) == GROUP_VSET)
        record.destinations[1] = RV64_VECTOR_SETUP_REGISTER;
    if (decoded_group(insn) == GROUP_VSET
            ? keeps_length
            : decoded_group(insn) == GROUP_CSR && insn->immediate >= CSR_VL)
        record.sources[0] = RV64_VECTOR_SETUP_REGISTER;
    if (decoded_accesses_memory(insn))
        record.access_size = (uint8_t)decoded_info(insn)->size;
    if (decoded_group(insn) == GROUP_BRANCH)
        record.address = pc + insn->length;
    if (decoded_group(insn) == GROUP_JUMP)
        record.flags = INSN_TAKEN;
    if (insn->id == RV_JAL)
        record.address = pc + (uint64_t)(int64_t)insn->immediate;
    return record;
}
