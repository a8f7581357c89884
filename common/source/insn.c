#include "common/source/insn.h"

bool insn_batch_is_sound(InsnBatch batch)
{
    uint64_t instructions = 0;
    for (const Insn *insn = batch.records; insn < batch.records + batch.count; insn++) {
        bool continues = insn->flags & INSN_CONTINUES;
        if (insn->kind >= INSN_KIND_COUNT ||
            (continues && (insn == batch.records || insn_is_control(insn - 1))))
            return false;
        instructions += !continues;
    }
    return instructions == batch.instructions;
}
