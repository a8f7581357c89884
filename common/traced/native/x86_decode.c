#include <string.h>

#include "common/base/alloc.h"
#include "common/source/recency.h"
#include "common/traced/native/x86.h"
#include "common/traced/native/x86_kind.h"
#include "common/traced/stored/registers.h"

const bool x86_is_built = true;

enum {
    FIRST_INTEGER = 1,
    FIRST_VECTOR = FIRST_INTEGER + 16,
    FIRST_MMX = FIRST_VECTOR + 32,
    X87_STACK = FIRST_MMX + 8, /* all of it */
    FLAGS,
    TEMPORARY, /* carries a value from one record of an instruction to the next */
};

enum {
    STATUS_FLAGS = ZYDIS_CPUFLAG_CF | ZYDIS_CPUFLAG_PF | ZYDIS_CPUFLAG_AF | ZYDIS_CPUFLAG_ZF |
                   ZYDIS_CPUFLAG_SF | ZYDIS_CPUFLAG_OF,
};

/* An instruction's parts. An access of size 0 is absent. */
typedef struct {
    Insn load, work, store;
} Parts;

static uint8_t register_number(ZydisRegister name)
{
    ZydisRegister whole = ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
    switch (ZydisRegisterGetClass(name)) {
    case ZYDIS_REGCLASS_GPR8:
    case ZYDIS_REGCLASS_GPR16:
    case ZYDIS_REGCLASS_GPR32:
    case ZYDIS_REGCLASS_GPR64: return FIRST_INTEGER + ZydisRegisterGetId(whole);
    case ZYDIS_REGCLASS_XMM:
    case ZYDIS_REGCLASS_YMM:
    case ZYDIS_REGCLASS_ZMM: return FIRST_VECTOR + ZydisRegisterGetId(name);
    case ZYDIS_REGCLASS_MMX: return FIRST_MMX + ZydisRegisterGetId(name);
    case ZYDIS_REGCLASS_X87: return X87_STACK;
    default: return INSN_NO_REGISTER;
    }
}

static void add_source(Insn *record, uint8_t name)
{
    register_list_add(record->sources, INSN_SOURCES, name);
}

static void add_destination(Insn *record, uint8_t name)
{
    register_list_add(record->destinations, INSN_DESTINATIONS, name);
}

static void add_address_registers(Insn *record, const ZydisDecodedOperand *operand)
{
    add_source(record, register_number(operand->mem.base));
    add_source(record, register_number(operand->mem.index));
}

static bool is_stack_operation(const X86Decoded *decoded)
{
    ZydisInstructionCategory category = decoded->instruction.meta.category;
    return category == ZYDIS_CATEGORY_PUSH || category == ZYDIS_CATEGORY_POP ||
           category == ZYDIS_CATEGORY_CALL || category == ZYDIS_CATEGORY_RET;
}

static void take_register(const X86Decoded *decoded, const ZydisDecodedOperand *operand, Insn *work)
{
    /* A processor's stack engine makes these changes to RSP, and nothing waits for them. */
    if (operand->reg.value == ZYDIS_REGISTER_RSP && is_stack_operation(decoded) &&
        operand->visibility == ZYDIS_OPERAND_VISIBILITY_HIDDEN)
        return;
    ZydisRegisterClass class = ZydisRegisterGetClass(operand->reg.value);
    bool keeps_some = class == ZYDIS_REGCLASS_GPR8 || class == ZYDIS_REGCLASS_GPR16 ||
                      (operand->actions & ZYDIS_OPERAND_ACTION_CONDWRITE);
    if ((operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ) || keeps_some)
        add_source(work, register_number(operand->reg.value));
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        add_destination(work, register_number(operand->reg.value));
}

static void take_access(const ZydisDecodedOperand *operand, uint8_t slot, Insn *access)
{
    if (slot == NO_SLOT || access->access_size)
        return;
    unsigned bytes = operand->size / 8;
    access->access_size = bytes < 1 ? 1 : bytes > RECENCY_LINE_BYTES ? RECENCY_LINE_BYTES : bytes;
    access->address = slot;
    add_address_registers(access, operand);
}

static void take_memory(const ZydisDecodedOperand *operand, const HostInstruction *instruction,
                        Parts *parts)
{
    if (operand->mem.type == ZYDIS_MEMOP_TYPE_AGEN)
        add_address_registers(&parts->work, operand);
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_READ)
        take_access(operand, instruction->load_slot, &parts->load);
    if (operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE)
        take_access(operand, instruction->store_slot, &parts->store);
}

/* XOR or SUB of a register with itself does not wait for that register. */
static bool is_zeroing(const X86Decoded *decoded)
{
    switch (decoded->instruction.mnemonic) {
    case ZYDIS_MNEMONIC_XOR:
    case ZYDIS_MNEMONIC_SUB:
    case ZYDIS_MNEMONIC_PXOR:
    case ZYDIS_MNEMONIC_VPXOR:
    case ZYDIS_MNEMONIC_XORPS:
    case ZYDIS_MNEMONIC_VXORPS:
    case ZYDIS_MNEMONIC_XORPD:
    case ZYDIS_MNEMONIC_VXORPD: {
        const ZydisDecodedOperand *last =
            &decoded->operands[decoded->instruction.operand_count_visible - 1];
        return last[0].type == ZYDIS_OPERAND_TYPE_REGISTER && last[0].size >= 32 &&
               last[-1].type == ZYDIS_OPERAND_TYPE_REGISTER &&
               last[0].reg.value == last[-1].reg.value;
    }
    default: return false;
    }
}

static Parts parts_of(const X86Decoded *decoded, const HostInstruction *instruction)
{
    Parts parts = {{.kind = INSN_LOAD}, {.kind = x86_kind(decoded)}, {.kind = INSN_STORE}};
    if (decoded->instruction.mnemonic == ZYDIS_MNEMONIC_NOP)
        return parts;
    for (size_t i = 0; i < decoded->instruction.operand_count; i++) {
        const ZydisDecodedOperand *operand = &decoded->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
            take_register(decoded, operand, &parts.work);
        else if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            take_memory(operand, instruction, &parts);
    }
    if (is_zeroing(decoded))
        memset(parts.work.sources, 0, INSN_SOURCES);
    const ZydisAccessedFlags *flags = decoded->instruction.cpu_flags;
    if (flags->tested & STATUS_FLAGS)
        add_source(&parts.work, FLAGS);
    if ((flags->modified | flags->set_0 | flags->set_1 | flags->undefined) & STATUS_FLAGS)
        add_destination(&parts.work, FLAGS);
    return parts;
}

static bool only_moves(const X86Decoded *decoded)
{
    ZydisInstructionCategory category = decoded->instruction.meta.category;
    return category == ZYDIS_CATEGORY_DATAXFER || category == ZYDIS_CATEGORY_BROADCAST ||
           category == ZYDIS_CATEGORY_PUSH || category == ZYDIS_CATEGORY_POP;
}

static Insn atomic_of(const Parts *parts)
{
    Insn atomic = parts->store;
    atomic.kind = INSN_ATOMIC;
    register_list_put_first(atomic.sources, INSN_SOURCES, parts->work.sources[0]);
    memcpy(atomic.destinations, parts->work.destinations, INSN_DESTINATIONS);
    return atomic;
}

/* Load, then work, then store; but a call stores before it leaves, and a move has no work. */
static size_t split(const X86Decoded *decoded, Parts parts, Insn *records)
{
    bool loads = parts.load.access_size, stores = parts.store.access_size;
    size_t count = 0;
    if (stores && ((decoded->instruction.attributes & ZYDIS_ATTRIB_HAS_LOCK) ||
                   decoded->instruction.mnemonic == ZYDIS_MNEMONIC_XCHG)) {
        records[count++] = atomic_of(&parts);
        return count;
    }
    if (loads && !stores && only_moves(decoded) && !parts.work.sources[0]) {
        memcpy(parts.load.destinations, parts.work.destinations, INSN_DESTINATIONS);
        records[count++] = parts.load;
        return count;
    }
    if (loads) {
        parts.load.destinations[0] = TEMPORARY;
        records[count++] = parts.load;
        register_list_put_first(parts.work.sources, INSN_SOURCES, TEMPORARY);
    }
    if (!stores) {
        records[count++] = parts.work;
    } else if (insn_is_control(&parts.work)) {
        register_list_put_first(parts.store.sources, INSN_SOURCES, INSN_NO_REGISTER);
        records[count++] = parts.store;
        records[count++] = parts.work;
    } else if (only_moves(decoded)) {
        register_list_put_first(parts.store.sources, INSN_SOURCES, parts.work.sources[0]);
        records[count++] = parts.store;
    } else {
        register_list_put_first(parts.work.destinations, INSN_DESTINATIONS, TEMPORARY);
        register_list_put_first(parts.store.sources, INSN_SOURCES, TEMPORARY);
        records[count++] = parts.work;
        records[count++] = parts.store;
    }
    return count;
}

static bool decode(const HostInstruction *instruction, X86Decoded *decoded)
{
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    return ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, instruction->code, MAX_CODE_BYTES,
                                               &decoded->instruction, decoded->operands));
}

size_t x86_decode(const HostInstruction *instruction, uint64_t pc, Insn records[X86_MAX_RECORDS])
{
    X86Decoded decoded;
    size_t count = 1;
    records[0] = (Insn){.kind = INSN_INT};
    if (decode(instruction, &decoded))
        count = split(&decoded, parts_of(&decoded, instruction), records);
    for (size_t i = 0; i < count; i++) {
        records[i].pc = pc;
        records[i].length = instruction->length;
        records[i].flags = i ? INSN_CONTINUES : 0;
    }
    return count;
}

/* The accesses name no registers: they would wait for the head, which moves those on. */
X86String x86_decode_string(const HostInstruction *instruction, uint64_t pc)
{
    X86String string = {.head = {.pc = pc, .kind = INSN_INT, .length = instruction->length}};
    X86Decoded decoded;
    if (!decode(instruction, &decoded))
        return string;
    Insn work = parts_of(&decoded, instruction).work;
    memcpy(string.head.sources, work.sources, INSN_SOURCES);
    memcpy(string.head.destinations, work.destinations, INSN_DESTINATIONS);
    for (size_t i = decoded.instruction.operand_count; i-- > 0;) { /* the source is listed last */
        const ZydisDecodedOperand *operand = &decoded.operands[i];
        if (operand->type != ZYDIS_OPERAND_TYPE_MEMORY)
            continue;
        bool writes = operand->actions & ZYDIS_OPERAND_ACTION_MASK_WRITE;
        bool by_rsi = register_number(operand->mem.base) == register_number(ZYDIS_REGISTER_RSI);
        string.element_bytes = operand->size / 8;
        string.accesses[string.access_count++] = (Insn){.pc = pc,
                                                        .address = by_rsi ? STRING_RSI : STRING_RDI,
                                                        .kind = writes ? INSN_STORE : INSN_LOAD,
                                                        .flags = INSN_CONTINUES,
                                                        .length = instruction->length,
                                                        .access_size = RECENCY_LINE_BYTES};
    }
    return string;
}

char *x86_describe(const uint8_t code[MAX_CODE_BYTES])
{
    HostInstruction instruction = {0};
    X86Decoded decoded;
    memcpy(instruction.code, code, MAX_CODE_BYTES);
    if (!decode(&instruction, &decoded))
        return NULL;
    ZydisMnemonic mnemonic = decoded.instruction.mnemonic;
    if (mnemonic == ZYDIS_MNEMONIC_UD0 || mnemonic == ZYDIS_MNEMONIC_UD1 ||
        mnemonic == ZYDIS_MNEMONIC_UD2 || mnemonic == ZYDIS_MNEMONIC_HLT)
        return NULL;
    ZydisISAExt extension = decoded.instruction.meta.isa_ext;
    return xasprintf("%s (%s)", ZydisMnemonicGetString(mnemonic),
                     extension == ZYDIS_ISA_EXT_AVX512EVEX || extension == ZYDIS_ISA_EXT_AVX512VEX
                         ? "AVX-512"
                         : ZydisISAExtGetString(extension));
}
