#include "common/guest/rv64/decode.h"

#include <pthread.h>
#include <string.h>

#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/compressed.h"
#include "common/guest/rv64/hart.h"

#define INSTRUCTION_ROW(name, mnemonic, match, format, operation, size)                            \
    {mnemonic, match, FORMAT_##format, OP_##operation, size},
const InstructionInfo rv64_instructions[] = {RV64_INSTRUCTIONS(INSTRUCTION_ROW)};

_Static_assert(RV_INSTRUCTION_COUNT <= 256, "an id must fit a byte");

enum { OPCODE_MASK = 0x7f, OPCODE_LOAD_FP = 0x07, OPCODE_STORE_FP = 0x27, OPCODE_VECTOR = 0x57 };

/* The rows of each major opcode, chained in table order and ended by RV_ILLEGAL. */
static uint8_t first_row[OPCODE_MASK + 1], next_row[RV_INSTRUCTION_COUNT];
static pthread_once_t rows_chained = PTHREAD_ONCE_INIT;

static void chain_rows(void)
{
    memset(first_row, RV_ILLEGAL, sizeof first_row);
    for (int id = RV_REAL_INSTRUCTIONS - 1; id >= 0; id--) {
        uint8_t *first = &first_row[rv64_instructions[id].match & OPCODE_MASK];
        next_row[id] = *first;
        *first = (uint8_t)id;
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
    }
    return 0;
}

static bool is_vector_csr(int32_t csr)
{
    return (csr >= 0x008 && csr <= 0x00a) || csr == 0x00f || (csr >= 0xc20 && csr <= 0xc22);
}

static bool is_vector(uint32_t bits)
{
    uint32_t opcode = bits & OPCODE_MASK, width = bit_field(bits, 12, 3);
    if (opcode == OPCODE_LOAD_FP || opcode == OPCODE_STORE_FP)
        return width == 0 || width >= 5;
    return opcode == OPCODE_VECTOR;
}

static bool csr_access_allowed(const Rv64Insn *insn)
{
    if (insn->immediate >= CSR_CYCLE && insn->immediate <= CSR_INSTRET)
        return decoded_info(insn)->operation != OP_CSR_WRITE && insn->rs1 == 0;
    return insn->immediate >= CSR_FFLAGS && insn->immediate <= CSR_FCSR;
}

static Rv64Insn stand_in(InstructionId id, unsigned length, uint32_t immediate)
{
    return (Rv64Insn){.id = id, .length = (uint8_t)length, .immediate = (int32_t)immediate};
}

static Rv64Insn decode_full_width(uint32_t bits)
{
    InstructionId id = find_row(bits);
    if (id == RV_ILLEGAL)
        return stand_in(is_vector(bits) ? RV_VECTOR : RV_ILLEGAL, 4, bits);

    const FormatInfo *format = &rv64_formats[rv64_instructions[id].format];
    bool is_csr = format->immediate == IMMEDIATE_CSR;
    Rv64Insn insn = {
        .id = id,
        .length = 4,
        .rd = format->rd ? bit_field(bits, 7, 5) : 0,
        .rs1 = format->rs1 || is_csr ? bit_field(bits, 15, 5) : 0,
        .rs2 = format->rs2 ? bit_field(bits, 20, 5) : 0,
        .rs3 = format->rs3 ? bit_field(bits, 27, 5) : 0,
        .immediate = (int32_t)extract_immediate(bits, format->immediate),
    };
    if (is_csr && !csr_access_allowed(&insn))
        return stand_in(is_vector_csr(insn.immediate) ? RV_VECTOR : RV_ILLEGAL, 4, bits);
    if (format->immediate == IMMEDIATE_ROUNDING && insn.immediate > ROUND_NEAREST_AWAY &&
        insn.immediate != ROUND_DYNAMIC)
        return stand_in(RV_ILLEGAL, 4, bits);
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
