#include "common/guest/rv64/facts.h"

#include "common/guest/rv64/decode.h"
#include "common/guest/rv64/vector_table.h"

static Facts fact_about(RegisterFile file, unsigned reg)
{
    return bank_bit(file == FILE_F ? BANK_VECTOR : BANK_GENERAL, reg);
}

static BankSet operand_set(RegisterFile file, unsigned reg)
{
    return file == FILE_NONE ? 0 : fact_about(file, reg) & ~fact_about(FILE_X, REG_ZERO);
}

RegisterUse rv64_uses(const void *decoded)
{
    const Rv64Insn *insn = decoded;
    const FormatInfo *format = decoded_format(insn);
    return (RegisterUse){.read = operand_set(format->rs1, insn->rs1) |
                                 operand_set(format->rs2, insn->rs2) |
                                 operand_set(format->rs3, insn->rs3),
                         .written = operand_set(format->rd, insn->rd),
                         .borrows_vectors = decoded_group(insn) == GROUP_VECTOR};
}

/* The farthest that a near pointer can be: LUI's or AUIPC's reach, then a slice of ADDIs. */
_Static_assert((UINT64_C(1) << 31) + 2048 * (JIT_SLICE_INSTRUCTIONS + UINT64_C(1024)) <
                   SPACE_GUARD_BYTES,
               "the guards must be wider than a pointer can drift");

Facts rv64_facts_needed(const void *decoded)
{
    const Rv64Insn *insn = decoded;
    const InstructionInfo *info = decoded_info(insn);
    if (decoded_accesses_memory(insn))
        return fact_about(FILE_X, insn->rs1);
    if (decoded_group(insn) == GROUP_VECTOR) { /* an index may make up for any base */
        const VectorRow *row = &vector_rows[insn->row];
        return row->forms || row->traits & V_INDEXED ? 0 : fact_about(FILE_X, insn->rs1);
    }
    bool reads_singles = info->size == (info->operation == OP_F_TO_F ? 8 : 4);
    const FormatInfo *format = decoded_format(insn);
    if (!reads_singles || format->rs1 != FILE_F || info->operation == OP_FMV_TO_X)
        return 0;
    return fact_about(FILE_F, insn->rs1) | (format->rs2 ? fact_about(FILE_F, insn->rs2) : 0) |
           (format->rs3 ? fact_about(FILE_F, insn->rs3) : 0);
}

/* A fact never passes from one register to another, except from sp and x0. So each register's is
 * independent of the others, which facts_of_region() relies on. */
static bool result_has_fact(Facts before, const Rv64Insn *insn)
{
    if (decoded_format(insn)->rd == FILE_F)
        return decoded_info(insn)->size <= 4;
    Facts usable = (before & fact_about(FILE_X, insn->rd)) | RV64_CONSTANT_FACTS;
    if (insn->id == RV_ADDI)
        return usable & fact_about(FILE_X, insn->rs1);
    return insn->rd == REG_ZERO || insn->id == RV_LUI || insn->id == RV_AUIPC ||
           decoded_group(insn) == GROUP_JUMP;
}

Facts rv64_facts_after(Facts before, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    Facts facts = before | rv64_facts_needed(insn),
          result = fact_about(decoded_format(insn)->rd, insn->rd);
    return result_has_fact(before, insn) ? facts | result : facts & ~result;
}

/* Whether an integer instruction depends on the upper halves of its operands. */
static bool reads_upper_halves(const Rv64Insn *insn, bool upper_half_used)
{
    if (decoded_info(insn)->size == 4 && decoded_info(insn)->operation != OP_SCALED_ADD &&
        decoded_info(insn)->operation != OP_SCALED_ADD_UW)
        return false;
    switch (decoded_info(insn)->operation) {
    case OP_SLL: return upper_half_used && insn->immediate < 32;
    case OP_AND: return upper_half_used && (insn->id == RV_AND || insn->immediate < 0);
    case OP_ADD:
    case OP_SUB:
    case OP_OR:
    case OP_XOR:
    case OP_MUL: return upper_half_used;
    default: return true;
    }
}

_Static_assert(PIECE_MAX_INSTRUCTIONS <= 64, "each needs a bit");

uint64_t rv64_unused_upper_halves(const Piece *piece)
{
    uint64_t unused = 0;
    uint32_t used_registers = UINT32_MAX;
    for (unsigned i = piece->count; i-- > 0;) {
        const Rv64Insn *insn = (const Rv64Insn *)piece->insns + i;
        if (decoded_group(insn) != GROUP_INTEGER || insn->rd == REG_SP) { /* it may stop */
            used_registers = UINT32_MAX;
            continue;
        }
        bool used = used_registers >> insn->rd & 1;
        unused |= (uint64_t)!used << i;
        used_registers &= ~(1u << insn->rd);
        if (reads_upper_halves(insn, used))
            used_registers |= 1u << insn->rs1 | 1u << insn->rs2;
    }
    return unused;
}
