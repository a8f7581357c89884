#include "common/traced/native/x86_kind.h"

#include <string.h>

#include "common/base/alloc.h"

/* Mnemonics are told by how they begin, which covers each family's many widths and forms. */
typedef struct {
    InsnKind kind;
    const char *beginnings[8];
} Family;

static const Family scalar_families[] = {
    {INSN_INT_MUL, {"mul", "imul", "pdep", "pext", "crc32"}},
    {INSN_INT_MUL, {"popcnt", "lzcnt", "tzcnt", "bsf", "bsr"}}, /* as slow as a multiplication */
    {INSN_INT_DIV, {"div", "idiv"}},
    {INSN_FENCE, {"mfence", "lfence", "sfence"}},
    {INSN_SERIALIZE, {"cpuid", "xgetbv", "fxsave", "fxrstor"}},
};

/* Without the V of AVX, or the F or FI of the x87. */
static const Family floating_families[] = {
    {INSN_FP_ADD, {"add", "sub", "hadd", "hsub", "min", "max", "round", "rndint"}},
    {INSN_FP_MUL, {"mul", "dp", "rcp", "rsqrt", "scale"}},
    {INSN_FP_DIV, {"div", "prem"}},
    {INSN_FP_SQRT, {"sqrt", "sin", "cos", "ptan", "patan", "yl2x", "2xm1"}},
    {INSN_FP_COMPARE, {"cmp", "com", "ucom"}},
    {INSN_FP_CONVERT, {"cvt"}},
    {INSN_FP_FUSED, {"fmadd", "fmsub", "fnmadd", "fnmsub"}},
};

static InsnKind by_family(const char *name, const Family *families, size_t count, InsnKind other)
{
    for (const Family *family = families; family < families + count; family++)
        for (size_t i = 0; i < COUNT_OF(family->beginnings) && family->beginnings[i]; i++)
            if (strncmp(name, family->beginnings[i], strlen(family->beginnings[i])) == 0)
                return family->kind;
    return other;
}

static bool uses_vectors(const X86Decoded *decoded)
{
    for (size_t i = 0; i < decoded->instruction.operand_count; i++) {
        if (decoded->operands[i].type != ZYDIS_OPERAND_TYPE_REGISTER)
            continue;
        ZydisRegisterClass class = ZydisRegisterGetClass(decoded->operands[i].reg.value);
        if (class >= ZYDIS_REGCLASS_MMX && class <= ZYDIS_REGCLASS_ZMM)
            return true;
    }
    return false;
}

static InsnKind computation_kind(const X86Decoded *decoded)
{
    const char *name = ZydisMnemonicGetString(decoded->instruction.mnemonic);
    if (decoded->instruction.meta.category == ZYDIS_CATEGORY_X87_ALU)
        return by_family(name + 1 + (name[1] == 'i'), floating_families,
                         COUNT_OF(floating_families), INSN_FP_MOVE);
    if (uses_vectors(decoded))
        return by_family(name + (name[0] == 'v'), floating_families, COUNT_OF(floating_families),
                         INSN_VECTOR);
    return by_family(name, scalar_families, COUNT_OF(scalar_families), INSN_INT);
}

InsnKind x86_kind(const X86Decoded *decoded)
{
    bool is_direct = decoded->operands[0].type == ZYDIS_OPERAND_TYPE_IMMEDIATE;
    switch (decoded->instruction.meta.category) {
    case ZYDIS_CATEGORY_COND_BR: return INSN_BRANCH;
    case ZYDIS_CATEGORY_UNCOND_BR: return is_direct ? INSN_JUMP : INSN_JUMP_INDIRECT;
    case ZYDIS_CATEGORY_CALL: return is_direct ? INSN_CALL : INSN_CALL_INDIRECT;
    case ZYDIS_CATEGORY_RET: return INSN_RETURN;
    case ZYDIS_CATEGORY_SYSCALL:
    case ZYDIS_CATEGORY_INTERRUPT:
    case ZYDIS_CATEGORY_SYSTEM:
    case ZYDIS_CATEGORY_XSAVE: return INSN_SERIALIZE;
    default: return computation_kind(decoded);
    }
}
