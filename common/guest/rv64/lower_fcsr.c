/* Reads and writes of fflags, frm and fcsr, which C libraries make around many functions. The
 * guest's flags are those in the hart together with those in MXCSR. */
#include "common/guest/engine/float/softfloat.h"
#include "common/guest/engine/jit/translator.h"
#include "common/guest/rv64/execute.h"

static void read_with_host_flags(Translator *t)
{
    x86_store_mxcsr(t->hot, CONTEXT_FIELD(mxcsr));
    x86_move(t->hot, 4, in_register(RAX), CONTEXT_FIELD(mxcsr));
    x86_alu(t->hot, ALU_AND, 4, in_register(RAX), immediate(MXCSR_FLAGS));
    x86_extend(t->hot, 1, false, RAX,
               in_context_indexed(offsetof(Context, fflags_by_mxcsr), RAX, 1));
    x86_alu(t->hot, ALU_OR, 4, in_register(RAX), CONTEXT_FIELD(hart.fcsr));
}

/* Takes the old fcsr in EAX, and keeps it. */
static void write_field(Translator *t, const Decoded *insn, FcsrField field)
{
    Operand old = in_register(RAX), value = in_register(RCX);
    Operation operation = decoded_info(insn)->operation;
    x86_move(t->hot, 4, value,
             decoded_format(insn)->rs1 ? x_value(t, insn->rs1) : immediate(insn->rs1));
    x86_shift(t->hot, SHIFT_SHL, 4, RCX, immediate(field.shift));
    /* Find the bits that change, and flip them. */
    if (operation == OP_CSR_SET)
        x86_alu(t->hot, ALU_OR, 4, value, old);
    x86_alu(t->hot, operation == OP_CSR_CLEAR ? ALU_AND : ALU_XOR, 4, value, old);
    x86_alu(t->hot, ALU_AND, 4, value, immediate(field.mask));
    uint8_t *unchanged = x86_jump(t->hot, IF_EQUAL, NULL);
    x86_alu(t->hot, ALU_XOR, 4, value, old);

    x86_alu(t->hot, ALU_CMP, 4, value, immediate(ROUND_NEAREST_AWAY << FCSR_ROUNDING_SHIFT));
    x86_jump(t->hot, IF_ABOVE_OR_EQUAL, translator_stop_here(t));
    x86_move(t->hot, 4, CONTEXT_FIELD(hart.fcsr), value);
    x86_load_mxcsr(t->hot, in_context_indexed(offsetof(Context, mxcsr_by_fcsr), RCX, 4));
    x86_patch(unchanged, t->hot->at);
}

void lower_fcsr(Translator *t, const Decoded *insn)
{
    FcsrField field = fcsr_field(insn->immediate);
    bool writes = decoded_info(insn)->operation == OP_CSR_WRITE || insn->rs1 != 0;
    if (writes || field.mask & FCSR_FLAGS)
        read_with_host_flags(t);
    else
        x86_move(t->hot, 4, in_register(RAX), CONTEXT_FIELD(hart.fcsr));
    if (writes)
        write_field(t, insn, field);
    x86_alu(t->hot, ALU_AND, 4, in_register(RAX), immediate(field.mask));
    x86_shift(t->hot, SHIFT_SHR, 4, RAX, immediate(field.shift));
    translator_set_x(t, insn->rd, in_register(RAX));
}
