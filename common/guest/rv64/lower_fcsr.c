/* Reads and writes of fflags, frm and fcsr, which C libraries make around many functions. The
 * guest's flags are those in the hart together with those in MXCSR. */
#include "common/base/alloc.h"
#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/execute.h"
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/lower.h"

/* While translated code runs, the guest's flags gather in MXCSR, and are read only on demand. They
 * are loaded there too, because some processors stall whenever a flag goes from clear to set. */
void rv64_prepare_float(Context *context)
{
    FloatTables *tables = (FloatTables *)context->tables;
    enum { DENORMAL = 2, ALL_MASKED = 0x1f80, ROUNDING_SHIFT = 13 };
    static const uint8_t host_flag[] = {0x20, 0x10, 0x08, 0x04, 0x01}; /* by bit of fflags */
    static const uint8_t host_rounding[] = {0, 3, 1, 2};               /* by Rounding */
    for (unsigned fcsr = 0; fcsr <= FCSR_MASK; fcsr++) {
        unsigned flags = 0;
        for (unsigned bit = 0; bit < COUNT_OF(host_flag); bit++)
            flags |= fcsr >> bit & 1 ? host_flag[bit] : 0;
        unsigned rounding = host_rounding[(fcsr >> FCSR_ROUNDING_SHIFT) % COUNT_OF(host_rounding)];
        tables->mxcsr_by_fcsr[fcsr] = rounding << ROUNDING_SHIFT | ALL_MASKED | DENORMAL | flags;
        tables->fflags_by_mxcsr[flags | DENORMAL] = fcsr & FCSR_FLAGS;
    }
    tables->box.low = FPU_BOX;
    for (unsigned size = 4; size <= 8; size += 4) {
        tables->sign[size / 8].low = float_sign_bit(size);
        tables->canonical_nan[size / 8].low = fpu_box(float_canonical_nan(size), size);
    }
}

bool rv64_accepts(const Hart *hart)
{
    return rv64_registers(hart)->fcsr >> FCSR_ROUNDING_SHIFT < ROUND_NEAREST_AWAY &&
           rv64_registers(hart)->vstart == 0;
}

void rv64_enter(Context *context)
{
    const FloatTables *tables = (const FloatTables *)context->tables;
    context->mxcsr = tables->mxcsr_by_fcsr[rv64_registers(&context->hart)->fcsr];
}

void rv64_leave(Context *context)
{
    const FloatTables *tables = (const FloatTables *)context->tables;
    rv64_registers(&context->hart)->fcsr |= tables->fflags_by_mxcsr[context->mxcsr & MXCSR_FLAGS];
}

static void read_with_host_flags(Translator *t)
{
    x86_store_mxcsr(t->hot, CONTEXT_FIELD(mxcsr));
    x86_move(t->hot, 4, in_register(RAX), CONTEXT_FIELD(mxcsr));
    x86_alu(t->hot, ALU_AND, 4, in_register(RAX), immediate(MXCSR_FLAGS));
    x86_extend(t->hot, 1, false, RAX, in_context_indexed(TABLE_OFFSET(fflags_by_mxcsr), RAX, 1));
    x86_alu(t->hot, ALU_OR, 4, in_register(RAX), REGISTER_FIELD(fcsr));
}

/* Takes the old fcsr in EAX, and keeps it. */
static void write_field(Translator *t, const Rv64Insn *insn, FcsrField field)
{
    Operand old = in_register(RAX), value = in_register(RCX);
    Rv64Operation operation = decoded_info(insn)->operation;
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
    x86_move(t->hot, 4, REGISTER_FIELD(fcsr), value);
    x86_load_mxcsr(t->hot, in_context_indexed(TABLE_OFFSET(mxcsr_by_fcsr), RCX, 4));
    x86_patch(unchanged, t->hot->at);
}

void rv64_lower_fcsr(Translator *t, const Rv64Insn *insn)
{
    FcsrField field = fcsr_field(insn->immediate);
    bool writes = decoded_info(insn)->operation == OP_CSR_WRITE || insn->rs1 != 0;
    if (writes || field.mask & FCSR_FLAGS)
        read_with_host_flags(t);
    else
        x86_move(t->hot, 4, in_register(RAX), REGISTER_FIELD(fcsr));
    if (writes)
        write_field(t, insn, field);
    x86_alu(t->hot, ALU_AND, 4, in_register(RAX), immediate(field.mask));
    x86_shift(t->hot, SHIFT_SHR, 4, RAX, immediate(field.shift));
    translator_set_x(t, insn->rd, in_register(RAX));
}
