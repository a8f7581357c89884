#include "common/model/timing/model.h"

static Unit unit_of(InsnKind kind)
{
    switch (kind) {
    case INSN_INT_MUL:
    case INSN_INT_DIV: return UNIT_INT_MUL;
    case INSN_FP_ADD:
    case INSN_FP_COMPARE:
    case INSN_FP_CONVERT:
    case INSN_VECTOR: return UNIT_FP_ADD;
    case INSN_FP_MOVE:
    case INSN_FP_MUL:
    case INSN_FP_FUSED:
    case INSN_FP_DIV:
    case INSN_FP_SQRT: return UNIT_FP_MUL;
    case INSN_LOAD:
    case INSN_STORE:
    case INSN_ATOMIC: return UNIT_MEMORY;
    default: return UNIT_INT;
    }
}

Operation core_operation(const CoreConfig *config, InsnKind kind)
{
    uint32_t latency = config->latency[kind] ? (uint32_t)config->latency[kind] : 1;
    bool divides = kind == INSN_INT_DIV || kind == INSN_FP_DIV || kind == INSN_FP_SQRT;
    return (Operation){unit_of(kind), latency, divides && !config->pipelined_divide ? latency : 1};
}
