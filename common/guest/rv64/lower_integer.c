/* The operations of GROUP_INTEGER. None of them can stop. */
#include "common/guest/rv64/integer.h"
#include "common/guest/rv64/lower.h"

enum {
    X86_SHLX = PREFIX_66 | MAP_0F38 | 0xf7,
    X86_SHRX = PREFIX_F2 | MAP_0F38 | 0xf7,
    X86_SARX = PREFIX_F3 | MAP_0F38 | 0xf7,
    X86_BSF = MAP_0F | 0xbc,
    X86_BSR = MAP_0F | 0xbd,
};

/* rd = a OPERATION b. `a` is never an immediate. */
typedef struct {
    Rv64Operation operation;
    unsigned size, rd;
    Operand a, b;
} Binary;

static bool is_immediate(Operand operand)
{
    return operand.kind == OPERAND_IMMEDIATE;
}

/* Copies `a` to a register that can become the result, and that `b` is not in. */
static int begin_result(Translator *t, const Binary *op)
{
    int result = translator_result_register(t, op->rd);
    bool holds_b = is_register(op->b) && op->b.reg == result && !same_operand(op->a, op->b);
    return translator_load(t, holds_b ? RAX : result, op->a);
}

static void commute_into_place(const Translator *t, Binary *op)
{
    if (same_operand(op->b, x_location(t, op->rd))) {
        op->b = op->a;
        op->a = x_location(t, op->rd);
    }
}

static void lower_alu(Translator *t, Binary op, Alu alu)
{
    if (alu != ALU_SUB)
        commute_into_place(t, &op);
    Operand location = x_location(t, op.rd);
    if (op.size == 8 && same_operand(op.a, location) && op.b.kind != OPERAND_MEMORY) {
        x86_alu(t->hot, alu, 8, location, op.b);
        return;
    }
    int result = begin_result(t, &op);
    x86_alu(t->hot, alu, op.size, in_register(result), op.b);
    rv64_set_result(t, op.rd, result, op.size);
}

static void lower_extension(Translator *t, Binary op, bool is_signed)
{
    int result = translator_result_register(t, op.rd);
    x86_extend(t->hot, op.size, is_signed, result, op.a);
    rv64_set_result(t, op.rd, result, 8);
}

static void lower_add(Translator *t, Binary op)
{
    int result = translator_result_register(t, op.rd);
    bool in_place =
        same_operand(op.a, in_register(result)) || same_operand(op.b, in_register(result));
    if (is_immediate(op.b) && op.b.value == 0) {
        if (op.size == 8)
            translator_set_x(t, op.rd, op.a);
        else
            lower_extension(t, op, true);
    } else if (is_register(op.a) && op.b.kind != OPERAND_MEMORY && !in_place) {
        x86_op(t->hot, X86_LEA, op.size, result,
               is_register(op.b) ? at_indexed(op.a.reg, op.b.reg, 1, 0)
                                 : at_offset(op.a.reg, op.b.value));
        rv64_set_result(t, op.rd, result, op.size);
    } else {
        lower_alu(t, op, ALU_ADD);
    }
}

static void lower_inverted(Translator *t, Binary op, Alu alu)
{
    op.b = in_register(translator_load(t, RCX, op.b));
    x86_unary(t->hot, UNARY_NOT, 8, op.b);
    lower_alu(t, op, alu);
}

static void lower_shift(Translator *t, Binary op, Shift shift)
{
    unsigned wide = op.size == 8 ? VEX_WIDE : 0;
    int result = translator_result_register(t, op.rd);
    if (t->runtime->modern && !is_immediate(op.b) && shift >= SHIFT_SHL) {
        unsigned opcode = shift == SHIFT_SHL ? X86_SHLX : shift == SHIFT_SHR ? X86_SHRX : X86_SARX;
        x86_vex(t->hot, opcode | wide, result, translator_in_register(t, op.b, RCX), op.a);
    } else if (t->runtime->modern && is_immediate(op.b) && shift == SHIFT_ROR) {
        x86_vex(t->hot, X86_RORX | wide, result, 0, op.a);
        x86_byte(t->hot, (unsigned)op.b.value);
    } else {
        if (!is_immediate(op.b))
            op.b = in_register(translator_load(t, RCX, op.b));
        x86_shift(t->hot, shift, op.size, translator_load(t, result, op.a), op.b);
    }
    /* A word with a zero shifted into its top is already sign-extended. */
    bool extended = shift == SHIFT_SHR && is_immediate(op.b) && op.b.value > 0;
    rv64_set_result(t, op.rd, result, extended ? 8 : op.size);
}

static void lower_set_if(Translator *t, Binary op, Condition condition)
{
    if (op.b.kind == OPERAND_MEMORY)
        op.a = in_register(translator_in_register(t, op.a, RCX));
    x86_alu(t->hot, ALU_XOR, 4, in_register(RAX), in_register(RAX));
    x86_alu(t->hot, ALU_CMP, 8, op.a, op.b);
    x86_set_if(t->hot, condition, RAX);
    rv64_set_result(t, op.rd, RAX, 8);
}

/* The result is `b` if `a` compares with it in this way. */
static void lower_select(Translator *t, Binary op, Condition condition)
{
    commute_into_place(t, &op);
    op.b = in_register(translator_in_register(t, op.b, RCX));
    int result = begin_result(t, &op);
    x86_alu(t->hot, ALU_CMP, 8, in_register(result), op.b);
    x86_move_if(t->hot, condition, result, op.b);
    rv64_set_result(t, op.rd, result, 8);
}

static void lower_zero_if(Translator *t, Binary op, Condition condition)
{
    int tested = translator_in_register(t, op.b, RCX);
    x86_op(t->hot, X86_TEST, 8, tested, in_register(tested));
    int result = translator_load(t, translator_result_register(t, op.rd), op.a);
    x86_move_if(t->hot, condition, result, x_location(t, REG_ZERO));
    rv64_set_result(t, op.rd, result, 8);
}

/* rd = a * size + b */
static void lower_scaled_add(Translator *t, Binary op)
{
    int index = translator_in_register(t, op.a, RAX), base = translator_in_register(t, op.b, RCX);
    int result = translator_result_register(t, op.rd);
    x86_op(t->hot, X86_LEA, 8, result, at_indexed(base, index, op.size, 0));
    rv64_set_result(t, op.rd, result, 8);
}

static Binary with_unsigned_word(Translator *t, Binary op)
{
    x86_extend(t->hot, 4, false, RAX, op.a);
    op.a = in_register(RAX);
    return op;
}

static void lower_single_bit(Translator *t, Binary op, BitOperation operation)
{
    if (!is_immediate(op.b))
        op.b = in_register(translator_in_register(t, op.b, RCX));
    int result = begin_result(t, &op);
    x86_bit(t->hot, operation, result, op.b);
    if (operation == BIT_TEST) {
        x86_set_if(t->hot, IF_BELOW, result);
        x86_extend(t->hot, 1, false, result, in_register(result));
    }
    rv64_set_result(t, op.rd, result, 8);
}

/* Leaves the count in RAX. The scans set the zero flag, and no result, for an operand of zero. */
static void count_zeros(Translator *t, Binary op, bool leading)
{
    int64_t width = 8 * (int64_t)op.size;
    if (t->runtime->modern) {
        x86_op(t->hot, leading ? X86_LZCNT : X86_TZCNT, op.size, RAX, op.a);
        return;
    }
    x86_op(t->hot, leading ? X86_BSR : X86_BSF, op.size, RAX, op.a);
    translator_load(t, RCX, immediate(leading ? 2 * width - 1 : width));
    x86_move_if(t->hot, IF_EQUAL, RAX, in_register(RCX));
    if (leading)
        x86_alu(t->hot, ALU_XOR, 4, in_register(RAX), immediate(width - 1));
}

static void count_ones(Translator *t, Binary op)
{
    if (t->runtime->modern) {
        x86_op(t->hot, X86_POPCNT, op.size, RAX, op.a);
        return;
    }
    x86_extend(t->hot, op.size, false, RCX, op.a);
    translator_load(t, RAX, immediate(0));
    const uint8_t *loop = t->hot->at;
    x86_shift(t->hot, SHIFT_SHR, 8, RCX, immediate(1));
    x86_alu(t->hot, ALU_ADC, 4, in_register(RAX), immediate(0));
    x86_op(t->hot, X86_TEST, 8, RCX, in_register(RCX));
    x86_jump(t->hot, IF_NOT_EQUAL, loop);
}

/* As or_combine_bytes() does it. */
static void combine_bytes(Translator *t, Binary op)
{
    Operand rax = in_register(RAX), rcx = in_register(RCX);
    translator_load(t, RCX, immediate(0x7f7f7f7f7f7f7f7f));
    translator_load(t, RAX, op.a);
    x86_alu(t->hot, ALU_AND, 8, rax, rcx);
    x86_alu(t->hot, ALU_ADD, 8, rax, rcx);
    x86_alu(t->hot, ALU_OR, 8, rax, op.a);
    x86_unary(t->hot, UNARY_NOT, 8, rcx);
    x86_alu(t->hot, ALU_AND, 8, rcx, rax);
    x86_shift(t->hot, SHIFT_SHR, 8, RCX, immediate(7));
    x86_op(t->hot, X86_IMUL, 8, translator_load(t, RAX, immediate(0xff)), rcx);
}

static void lower_multiply(Translator *t, Binary op)
{
    commute_into_place(t, &op);
    if (is_immediate(op.b))
        op.b = x_location(t, REG_ZERO);
    int result = begin_result(t, &op);
    x86_op(t->hot, X86_IMUL, op.size, result, op.b);
    rv64_set_result(t, op.rd, result, op.size);
}

/* Wide multiplication and division need RDX, which holds a guest register. */
static void borrow_rdx(Translator *t)
{
    x86_move(t->hot, 8, CONTEXT_FIELD(spare), in_register(RDX));
}

static void return_rdx(Translator *t, int result)
{
    translator_load(t, RAX, in_register(result));
    translator_load(t, RDX, CONTEXT_FIELD(spare));
}

static void multiply_high(Translator *t, Binary op)
{
    translator_load(t, RCX, op.b);
    translator_load(t, RAX, op.a);
    borrow_rdx(t);
    x86_unary(t->hot, op.operation == OP_MULH ? UNARY_IMUL : UNARY_MUL, 8, in_register(RCX));
    return_rdx(t, RDX);
    if (op.operation == OP_MULHSU) { /* a negative `a` was taken as 2^64 too large */
        x86_alu(t->hot, ALU_CMP, 8, op.a, immediate(0));
        x86_move_if(t->hot, IF_NO_SIGN, RCX, x_location(t, REG_ZERO));
        x86_alu(t->hot, ALU_SUB, 8, in_register(RAX), in_register(RCX));
    }
}

/* The host traps on a divisor of 0, and may on -1, so cold code gives those results. */
static void lower_divide(Translator *t, Binary op, bool is_signed, bool remainder)
{
    Operand rax = in_register(RAX), rcx = in_register(RCX);
    uint8_t *done[2] = {NULL, NULL};
    translator_load(t, RCX, op.b);
    translator_load(t, RAX, op.a);
    for (int minus = 0; minus <= is_signed; minus++) {
        x86_alu(t->hot, ALU_CMP, op.size, rcx, immediate(-minus));
        x86_jump(t->hot, IF_EQUAL, t->cold->at);
        if (minus && !remainder)
            x86_unary(t->cold, UNARY_NEG, 8, rax);
        else if (minus || !remainder)
            x86_move(t->cold, 8, rax, immediate(minus ? 0 : -1));
        done[minus] = x86_jump(t->cold, ALWAYS, NULL);
    }
    borrow_rdx(t);
    if (is_signed)
        x86_spread_sign(t->hot, op.size);
    else
        translator_load(t, RDX, immediate(0));
    x86_unary(t->hot, is_signed ? UNARY_IDIV : UNARY_DIV, op.size, rcx);
    return_rdx(t, remainder ? RDX : RAX);
    for (int minus = 0; minus <= is_signed; minus++)
        x86_patch(done[minus], t->hot->at);
    rv64_set_result(t, op.rd, RAX, op.size);
}

static void lower_through_rax(Translator *t, Binary op)
{
    switch (op.operation) {
    case OP_CLZ: count_zeros(t, op, true); break;
    case OP_CTZ: count_zeros(t, op, false); break;
    case OP_CPOP: count_ones(t, op); break;
    case OP_ORC_B: combine_bytes(t, op); break;
    case OP_REV8: x86_swap_bytes(t->hot, translator_load(t, RAX, op.a)); break;
    default: multiply_high(t, op); break;
    }
    rv64_set_result(t, op.rd, RAX, 8);
}

static void lower_binary(Translator *t, Binary op)
{
    switch (op.operation) {
    case OP_ADD: lower_add(t, op); break;
    case OP_SUB: lower_alu(t, op, ALU_SUB); break;
    case OP_AND: lower_alu(t, op, ALU_AND); break;
    case OP_OR: lower_alu(t, op, ALU_OR); break;
    case OP_XOR: lower_alu(t, op, ALU_XOR); break;
    case OP_AND_NOT: lower_inverted(t, op, ALU_AND); break;
    case OP_OR_NOT: lower_inverted(t, op, ALU_OR); break;
    case OP_XOR_NOT: lower_inverted(t, op, ALU_XOR); break;
    case OP_SLL: lower_shift(t, op, SHIFT_SHL); break;
    case OP_SRL: lower_shift(t, op, SHIFT_SHR); break;
    case OP_SRA: lower_shift(t, op, SHIFT_SAR); break;
    case OP_ROL: lower_shift(t, op, SHIFT_ROL); break;
    case OP_ROR: lower_shift(t, op, SHIFT_ROR); break;
    case OP_SLL_UW: lower_shift(t, with_unsigned_word(t, op), SHIFT_SHL); break;
    case OP_SLT: lower_set_if(t, op, IF_LESS); break;
    case OP_SLTU: lower_set_if(t, op, IF_BELOW); break;
    case OP_MIN: lower_select(t, op, IF_GREATER); break;
    case OP_MINU: lower_select(t, op, IF_ABOVE); break;
    case OP_MAX: lower_select(t, op, IF_LESS); break;
    case OP_MAXU: lower_select(t, op, IF_BELOW); break;
    case OP_CZERO_EQZ: lower_zero_if(t, op, IF_EQUAL); break;
    case OP_CZERO_NEZ: lower_zero_if(t, op, IF_NOT_EQUAL); break;
    case OP_SCALED_ADD: lower_scaled_add(t, op); break;
    case OP_SCALED_ADD_UW: lower_scaled_add(t, with_unsigned_word(t, op)); break;
    case OP_SEXT: lower_extension(t, op, true); break;
    case OP_ZEXT: lower_extension(t, op, false); break;
    case OP_BCLR: lower_single_bit(t, op, BIT_RESET); break;
    case OP_BEXT: lower_single_bit(t, op, BIT_TEST); break;
    case OP_BINV: lower_single_bit(t, op, BIT_COMPLEMENT); break;
    case OP_BSET: lower_single_bit(t, op, BIT_SET); break;
    case OP_MUL: lower_multiply(t, op); break;
    case OP_DIV: lower_divide(t, op, true, false); break;
    case OP_DIVU: lower_divide(t, op, false, false); break;
    case OP_REM: lower_divide(t, op, true, true); break;
    case OP_REMU: lower_divide(t, op, false, true); break;
    default: lower_through_rax(t, op); break;
    }
}

static Binary operands_of(const Translator *t, const Rv64Insn *insn)
{
    const InstructionInfo *info = decoded_info(insn);
    Operand b = decoded_format(insn)->rs2 ? x_value(t, insn->rs2) : immediate(insn->immediate);
    if (info->operation == OP_ADD && insn->rs1 == REG_ZERO && !is_immediate(b))
        return (Binary){OP_ADD, info->size, insn->rd, b, immediate(0)}; /* how C.MV expands */
    return (Binary){info->operation, info->size, insn->rd, x_location(t, insn->rs1), b};
}

/* An instruction's result if it reads no register, or only one whose value is `a`. */
static uint64_t constant_result(const Rv64Insn *insn, uint64_t a)
{
    return integer_result(decoded_info(insn)->operation, decoded_info(insn)->size, a,
                          (uint64_t)insn->immediate);
}

void rv64_lower_integer(Translator *t, const Rv64Insn *insn)
{
    if (insn->rd == REG_ZERO)
        return;
    if (insn->rs1 == REG_ZERO && insn->rs2 == REG_ZERO)
        translator_set_x(
            t, insn->rd,
            immediate((int64_t)constant_result(insn, insn->id == RV_AUIPC ? t->pc : 0)));
    else if (insn->id >= RV_CLMUL && insn->id <= RV_CLMULH)
        translator_execute(t, t->hot);
    else
        lower_binary(t, operands_of(t, insn));
}

/* A left shift and then a right shift, which compilers use to extend a narrow value. */
static bool lower_shift_pair(Translator *t, const Rv64Insn *left, const Rv64Insn *right)
{
    int32_t amount = left->immediate, remaining = amount - right->immediate;
    if ((amount != 32 && amount != 48 && amount != 56) || remaining < 0)
        return false;
    int result = translator_result_register(t, right->rd);
    x86_extend(t->hot, (unsigned)(64 - amount) / 8, right->id == RV_SRAI, result,
               x_location(t, left->rs1));
    if (remaining > 0)
        x86_shift(t->hot, SHIFT_SHL, 8, result, immediate(remaining));
    rv64_set_result(t, right->rd, result, 8);
    return true;
}

/* The second instruction must use and overwrite the first's result, so that nothing can see it. */
bool rv64_lower_integer_pair(Translator *t, const Rv64Insn *first, const Rv64Insn *second)
{
    unsigned rd = first->rd;
    if (rd == REG_ZERO || second->rd != rd || (second->rs1 == rd) == (second->rs2 == rd))
        return false;
    if ((first->id == RV_LUI || first->id == RV_AUIPC) &&
        decoded_info(second)->operation == OP_ADD && !decoded_format(second)->rs2) {
        uint64_t value = constant_result(second, constant_result(first, t->pc));
        translator_set_x(t, rd, immediate((int64_t)value));
        return true;
    }
    if (first->id != RV_SLLI)
        return false;
    if (second->id == RV_ADD && first->immediate <= 3) {
        unsigned base = second->rs1 == rd ? second->rs2 : second->rs1;
        lower_scaled_add(t, (Binary){OP_SCALED_ADD, 1u << first->immediate, rd,
                                     x_location(t, first->rs1), x_location(t, base)});
        return true;
    }
    return (second->id == RV_SRLI || second->id == RV_SRAI) && lower_shift_pair(t, first, second);
}
