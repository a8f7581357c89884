/* Loads, stores and atomic operations. Their base register is known to be near the guest's space,
 * so each is a plain host access, and a fault in it leads to the instruction's stop. */
#include "common/guest/engine/x86/packed.h"
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/lower.h"

static int block_in_rax(Translator *t, const Rv64Insn *insn)
{
    translator_load(t, RAX, x_location(t, insn->rs1));
    x86_alu(t->hot, ALU_AND, 8, in_register(RAX), immediate(-(int64_t)decoded_info(insn)->size));
    return RAX;
}

Operand rv64_lower_address(Translator *t, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    if (insn->id == RV_CBO_ZERO)
        return in_register(block_in_rax(t, insn));
    if (insn->immediate == 0)
        return x_location(t, insn->rs1);
    translator_sum_in_rax(t, insn->rs1, insn->immediate);
    return in_register(RAX);
}

Operand rv64_lower_access(Translator *t, const void *decoded)
{
    const Rv64Insn *insn = decoded;
    int base = insn->id == RV_CBO_ZERO ? block_in_rax(t, insn)
                                       : translator_in_register(t, x_location(t, insn->rs1), RAX);
    code_cache_add_fault_site(t->cache, translator_stop_here(t));
    return at_indexed(HOST_MEMORY, base, 1, insn->immediate);
}

static void load_float(Translator *t, Operand to, Operand memory, unsigned size)
{
    if (size == 2) {
        x86_extend(t->hot, size, false, RCX, memory);
        x86_alu(t->hot, ALU_OR, 8, in_register(RCX), immediate((int64_t)fpu_box(0, size)));
        if (is_register(to))
            x86_vex(t->hot, X86_MOVD_TO_VECTOR | VEX_WIDE, to.reg, 0, in_register(RCX));
        else
            x86_move(t->hot, 8, to, in_register(RCX));
    } else if (is_register(to)) {
        x86_vex(t->hot, (size == 4 ? PREFIX_F3 : PREFIX_F2) | X86_MOVUPS_LOAD, to.reg, 0, memory);
        if (size == 4)
            x86_vex(t->hot, X86_VORPS, to.reg, to.reg, TABLE_FIELD(box));
    } else {
        x86_extend(t->hot, size, false, RCX, memory);
        if (size == 4)
            x86_alu(t->hot, ALU_OR, 8, in_register(RCX), TABLE_FIELD(box));
        x86_move(t->hot, 8, to, in_register(RCX));
    }
}

static void store(Translator *t, Operand memory, Operand value, unsigned size)
{
    if (value.kind == OPERAND_MEMORY)
        value = in_register(translator_in_register(t, value, RCX));
    x86_move(t->hot, size, memory, value);
}

void rv64_lower_memory(Translator *t, const Rv64Insn *insn)
{
    Rv64Operation operation = decoded_info(insn)->operation;
    unsigned size = decoded_info(insn)->size;
    Operand memory = rv64_lower_access(t, insn), data = f_location(t, insn->rs2);
    if (operation == OP_STORE) {
        store(t, memory, x_value(t, insn->rs2), size);
    } else if (operation == OP_F_STORE && is_register(data)) {
        x86_packed_store(t->hot, size, memory, data.reg);
    } else if (operation == OP_ZERO_BLOCK) {
        for (; size; size -= 8, memory.value += 8)
            store(t, memory, immediate(0), 8);
    } else if (operation == OP_F_STORE) {
        store(t, memory, data, size);
    } else if (operation == OP_F_LOAD) {
        load_float(t, f_location(t, insn->rd), memory, size);
    } else {
        int result = translator_result_register(t, insn->rd);
        x86_extend(t->hot, size, operation == OP_LOAD, result, memory);
        rv64_set_result(t, insn->rd, result, 8);
    }
}

/* With the old value in RCX, leaves the value to be stored in RAX. */
static void compute_amo(Translator *t, const Rv64Insn *insn)
{
    Operand rax = in_register(RAX), old = in_register(RCX);
    Condition keep_old;
    x86_extend(t->hot, decoded_info(insn)->size, true, RAX, x_location(t, insn->rs2));
    switch (decoded_info(insn)->operation) {
    case OP_AMO_ADD: x86_alu(t->hot, ALU_ADD, 8, rax, old); return;
    case OP_AMO_AND: x86_alu(t->hot, ALU_AND, 8, rax, old); return;
    case OP_AMO_OR: x86_alu(t->hot, ALU_OR, 8, rax, old); return;
    case OP_AMO_XOR: x86_alu(t->hot, ALU_XOR, 8, rax, old); return;
    case OP_AMO_MIN: keep_old = IF_GREATER; break;
    case OP_AMO_MAX: keep_old = IF_LESS; break;
    case OP_AMO_MINU: keep_old = IF_ABOVE; break;
    case OP_AMO_MAXU: keep_old = IF_BELOW; break;
    default: return;
    }
    x86_alu(t->hot, ALU_CMP, 8, rax, old);
    x86_move_if(t->hot, keep_old, RAX, old);
}

/* Only an SC that succeeds is done here. */
static void check_reservation(Translator *t, int address)
{
    x86_alu(t->hot, ALU_CMP, 8, in_register(address), CONTEXT_FIELD(hart.reserved_address));
    x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    x86_alu(t->hot, ALU_CMP, 8, in_register(RCX), CONTEXT_FIELD(hart.reserved_value));
    x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
}

/* No lock is needed: one host thread runs all the harts of a space. */
void rv64_lower_atomic(Translator *t, const Rv64Insn *insn)
{
    Rv64Operation operation = decoded_info(insn)->operation;
    unsigned size = decoded_info(insn)->size;
    Operand memory = rv64_lower_access(t, insn), old = in_register(RCX);
    x86_move(t->hot, 4, in_register(RCX), immediate(size - 1));
    x86_op(t->hot, X86_TEST, 4, RCX, in_register(memory.index));
    x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    x86_extend(t->hot, size, true, RCX, memory);

    if (operation == OP_LR) {
        x86_move(t->hot, 8, CONTEXT_FIELD(hart.reserved_address), in_register(memory.index));
        x86_move(t->hot, 8, CONTEXT_FIELD(hart.reserved_value), old);
    } else if (operation == OP_SC) {
        check_reservation(t, memory.index);
        store(t, memory, x_value(t, insn->rs2), size);
        x86_move(t->hot, 8, CONTEXT_FIELD(hart.reserved_address), immediate(0));
        old = immediate(0);
    } else {
        compute_amo(t, insn);
        x86_move(t->hot, 8, CONTEXT_FIELD(spare), old);
        memory.index = (int8_t)translator_in_register(t, x_location(t, insn->rs1), RCX);
        x86_move(t->hot, size, memory, in_register(RAX));
        old = CONTEXT_FIELD(spare);
    }
    translator_set_x(t, insn->rd, old);
}
