/* Which kind of work an x86-64 instruction does, apart from its loads and stores. */
#ifndef PHASEKIT_NATIVE_X86_KIND_H
#define PHASEKIT_NATIVE_X86_KIND_H

#include <Zydis/Zydis.h>

#include "common/source/insn.h"

typedef struct {
    ZydisDecodedInstruction instruction;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
} X86Decoded;

InsnKind x86_kind(const X86Decoded *decoded);

#endif
