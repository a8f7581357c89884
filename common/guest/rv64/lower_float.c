/* The operations of GROUP_FLOAT, on the host's AVX unit.
 *
 * For numbers, the host gives RISC-V's results and flags in the four rounding modes that it has.
 * NaNs and saturation differ, so each result is tested for them. In those cases the host has raised
 * no flag that RISC-V would not, so cold code can mend the result, or redo it in software.
 * Operands that are singles are known to be boxed, and scalar instructions keep that box. */
#include "common/guest/engine/float/softfloat.h"
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/lower.h"

enum { XMM0, XMM1 };

/* Scalar opcodes take their prefix from the size. */
enum {
    SCALAR_FROM_INTEGER = 0x2a,
    SCALAR_TRUNCATE = 0x2c,
    SCALAR_TO_INTEGER = 0x2d,
    SCALAR_SQRT = 0x51,
    SCALAR_ADD = 0x58,
    SCALAR_MULTIPLY = 0x59,
    SCALAR_CONVERT = 0x5a,
    SCALAR_SUBTRACT = 0x5c,
    SCALAR_MIN = 0x5d,
    SCALAR_DIVIDE = 0x5e,
    SCALAR_MAX = 0x5f,
    SCALAR_COMPARE = 0xc2,
};

enum {
    X86_VUCOMIS = MAP_0F | 0x2e,
    X86_VANDPS = MAP_0F | 0x54,
    X86_VANDNPS = MAP_0F | 0x55,
    X86_VXORPS = MAP_0F | 0x57,
    X86_VMOVQ_IN = VEX_WIDE | PREFIX_66 | MAP_0F | 0x6e,
    X86_VMOVQ_OUT = VEX_WIDE | PREFIX_66 | MAP_0F | 0x7e,
    X86_VROUNDSS = PREFIX_66 | MAP_0F3A | 0x0a,
    X86_VFMADD231 = PREFIX_66 | MAP_0F38 | 0xb9,
    X86_VFMSUB231 = PREFIX_66 | MAP_0F38 | 0xbb,
    X86_VFNMADD231 = PREFIX_66 | MAP_0F38 | 0xbd,
    X86_VFNMSUB231 = PREFIX_66 | MAP_0F38 | 0xbf,
};

enum { COMPARE_EQUAL_QUIETLY, COMPARE_LESS, COMPARE_LESS_OR_EQUAL, COMPARE_QUIETLY = 16 };

static unsigned size_of(const Rv64Insn *insn)
{
    return decoded_info(insn)->size;
}

static unsigned scalar(unsigned opcode, unsigned size)
{
    return (size == 4 ? PREFIX_F3 : PREFIX_F2) | MAP_0F | opcode;
}

static int in_vector(Translator *t, unsigned reg, int scratch)
{
    Operand location = f_location(t, reg);
    if (is_register(location))
        return location.reg;
    x86_move_vector(t->hot, in_register(scratch), location);
    return scratch;
}

static int result_vector(const Translator *t, const Rv64Insn *insn)
{
    Operand location = f_location(t, insn->rd);
    return is_register(location) ? location.reg : XMM0;
}

static void set_f(Translator *t, const Rv64Insn *insn, int vector)
{
    x86_move_vector(t->hot, f_location(t, insn->rd), in_register(vector));
}

static void compare_quietly(Translator *t, unsigned size, int a, int b)
{
    x86_vex(t->hot, (size == 8 ? PREFIX_66 : 0) | X86_VUCOMIS, a, 0, in_register(b));
}

/* It cannot fail, since the rounding mode is valid while translated code runs. */
static uint64_t execute_float(Context *context, const void *insn)
{
    Rv64Registers *registers = rv64_registers(&context->hart);
    rv64_execute_float(registers, insn);
    registers->x[REG_ZERO] = 0;
    return 0;
}

/* Under the condition, does the whole instruction in software. Returns the jump back, to be
 * patched to the end of the instruction's code. */
static uint8_t *software_if(Translator *t, Condition condition)
{
    x86_jump(t->hot, condition, t->cold->at);
    translator_call(t, t->cold, execute_float);
    return x86_jump(t->cold, ALWAYS, NULL);
}

static void rejoin(Translator *t, uint8_t *jump)
{
    x86_patch(jump, t->hot->at);
    t->reg_in_rax_until = NULL;
}

static void set_f_canonically(Translator *t, const Rv64Insn *insn, int result)
{
    compare_quietly(t, size_of(insn), result, result);
    x86_jump(t->hot, IF_PARITY, t->cold->at);
    x86_move_vector(t->cold, in_register(result), TABLE_FIELD(canonical_nan[size_of(insn) / 8]));
    x86_jump(t->cold, ALWAYS, t->hot->at);
    set_f(t, insn, result);
}

static void lower_arithmetic(Translator *t, const Rv64Insn *insn, unsigned opcode)
{
    int a = in_vector(t, insn->rs1, XMM0), result = result_vector(t, insn);
    Operand b = decoded_format(insn)->rs2 ? f_location(t, insn->rs2) : in_register(a);
    x86_vex(t->hot, scalar(opcode, size_of(insn)), result, a, b);
    set_f_canonically(t, insn, result);
}

/* A NaN is redone in software, as the host does not call 0 * infinity + NaN invalid. */
static void lower_fused(Translator *t, const Rv64Insn *insn, unsigned opcode)
{
    x86_move_vector(t->hot, in_register(XMM0), f_location(t, insn->rs3));
    x86_vex(t->hot, opcode | (size_of(insn) == 8 ? VEX_WIDE : 0), XMM0,
            in_vector(t, insn->rs1, XMM1), f_location(t, insn->rs2));
    compare_quietly(t, size_of(insn), XMM0, XMM0);
    uint8_t *done = software_if(t, IF_PARITY);
    set_f(t, insn, XMM0);
    rejoin(t, done);
}

/* Each form flips a's sign by some bit, which is computed in XMM1. */
static void lower_sign_injection(Translator *t, const Rv64Insn *insn, Rv64Operation operation)
{
    Operand sign = TABLE_FIELD(sign[size_of(insn) / 8]), flip = in_register(XMM1);
    int a = in_vector(t, insn->rs1, XMM0), result = result_vector(t, insn);
    if (operation == OP_FSGNJX) {
        x86_vex(t->hot, X86_VANDPS, XMM1, in_vector(t, insn->rs2, XMM1), sign);
    } else if (insn->rs1 != insn->rs2) {
        x86_vex(t->hot, X86_VXORPS, XMM1, in_vector(t, insn->rs2, XMM1), in_register(a));
        x86_vex(t->hot, operation == OP_FSGNJ ? X86_VANDPS : X86_VANDNPS, XMM1, XMM1, sign);
    } else if (operation == OP_FSGNJN) {
        flip = sign;
    } else {
        set_f(t, insn, a);
        return;
    }
    x86_vex(t->hot, X86_VXORPS, result, a, flip);
    set_f(t, insn, result);
}

/* Equal operands may be zeros of either sign, whose bits are combined as float_select() does. */
static void lower_min_max(Translator *t, const Rv64Insn *insn, bool minimum)
{
    int a = in_vector(t, insn->rs1, XMM0), b = in_vector(t, insn->rs2, XMM1);
    int result = result_vector(t, insn);
    compare_quietly(t, size_of(insn), a, b);
    uint8_t *done = software_if(t, IF_PARITY);
    x86_jump(t->hot, IF_EQUAL, t->cold->at);
    x86_vex(t->hot, scalar(minimum ? SCALAR_MIN : SCALAR_MAX, size_of(insn)), result, a,
            in_register(b));
    x86_vex(t->cold, minimum ? X86_VORPS : X86_VANDPS, result, a, in_register(b));
    x86_jump(t->cold, ALWAYS, t->hot->at);
    set_f(t, insn, result);
    rejoin(t, done);
}

static void lower_compare(Translator *t, const Rv64Insn *insn, unsigned predicate)
{
    int result = translator_result_register(t, insn->rd);
    x86_vex(t->hot, scalar(SCALAR_COMPARE, size_of(insn)), XMM0, in_vector(t, insn->rs1, XMM0),
            f_location(t, insn->rs2));
    x86_byte(t->hot, predicate);
    x86_vex(t->hot, X86_VMOVQ_OUT, XMM0, 0, in_register(result));
    x86_alu(t->hot, ALU_AND, 4, in_register(result), immediate(1));
    translator_set_x(t, insn->rd, in_register(result));
}

/* Converts to an integer of `bytes` in RAX, by any mode but ROUND_NEAREST_AWAY. */
static void convert_to_rax(Translator *t, const Rv64Insn *insn, int source, unsigned bytes)
{
    unsigned size = size_of(insn), opcode = SCALAR_TRUNCATE;
    if (insn->immediate == ROUND_DYNAMIC) {
        opcode = SCALAR_TO_INTEGER;
    } else if (insn->immediate != ROUND_TO_ZERO) {
        x86_vex(t->hot, X86_VROUNDSS + size / 8, XMM0, source, in_register(source));
        x86_byte(t->hot, insn->immediate == ROUND_DOWN ? 1 : insn->immediate == ROUND_UP ? 2 : 0);
        source = XMM0;
    }
    x86_vex(t->hot, scalar(opcode, size) | (bytes == 8 ? VEX_WIDE : 0), RAX, 0,
            in_register(source));
}

/* The host gives the most negative integer for whatever is out of range. */
static void lower_to_signed(Translator *t, const Rv64Insn *insn, unsigned bytes)
{
    convert_to_rax(t, insn, in_vector(t, insn->rs1, XMM0), bytes);
    x86_alu(t->hot, ALU_CMP, bytes, in_register(RAX), immediate(1));
    uint8_t *done = software_if(t, IF_OVERFLOW);
    rv64_set_result(t, insn->rd, RAX, bytes);
    rejoin(t, done);
}

/* Only values from +0 to below a safe limit are done here. Their bits order them as integers. */
static void lower_to_unsigned(Translator *t, const Rv64Insn *insn, unsigned bytes)
{
    FloatContext context = {.size = size_of(insn), .rounding = ROUND_TO_ZERO};
    uint64_t limit = float_from_integer(&context, bytes == 4 ? UINT32_MAX : INT64_MAX, false);
    int source = in_vector(t, insn->rs1, XMM0);
    x86_vex(t->hot, X86_VMOVQ_OUT, source, 0, in_register(RAX));
    x86_move(t->hot, 8, in_register(RCX), immediate((int64_t)limit));
    x86_alu(t->hot, ALU_CMP, context.size, in_register(RAX), in_register(RCX));
    uint8_t *done = software_if(t, IF_ABOVE);
    convert_to_rax(t, insn, source, 8);
    rv64_set_result(t, insn->rd, RAX, bytes);
    rejoin(t, done);
}

/* An unsigned value above the signed range is halved, keeping a sticky bit, and then doubled. */
static uint8_t *convert_large_unsigned(Translator *t, unsigned size, int result)
{
    x86_op(t->hot, X86_TEST, 8, RAX, in_register(RAX));
    x86_jump(t->hot, IF_SIGN, t->cold->at);
    x86_move(t->cold, 4, in_register(RCX), in_register(RAX));
    x86_alu(t->cold, ALU_AND, 4, in_register(RCX), immediate(1));
    x86_shift(t->cold, SHIFT_SHR, 8, RAX, immediate(1));
    x86_alu(t->cold, ALU_OR, 8, in_register(RAX), in_register(RCX));
    x86_vex(t->cold, scalar(SCALAR_FROM_INTEGER, size) | VEX_WIDE, result, XMM1, in_register(RAX));
    x86_vex(t->cold, scalar(SCALAR_ADD, size), result, result, in_register(result));
    return x86_jump(t->cold, ALWAYS, NULL);
}

static void lower_from_integer(Translator *t, const Rv64Insn *insn, unsigned bytes, bool is_signed)
{
    int result = result_vector(t, insn);
    x86_move_vector(t->hot, in_register(XMM1), TABLE_FIELD(box));
    x86_extend(t->hot, bytes, is_signed, RAX, x_location(t, insn->rs1));
    uint8_t *done =
        bytes == 8 && !is_signed ? convert_large_unsigned(t, size_of(insn), result) : NULL;
    x86_vex(t->hot, scalar(SCALAR_FROM_INTEGER, size_of(insn)) | VEX_WIDE, result, XMM1,
            in_register(RAX));
    if (done)
        rejoin(t, done);
    set_f(t, insn, result);
}

static void lower_change_size(Translator *t, const Rv64Insn *insn)
{
    int result = result_vector(t, insn);
    x86_move_vector(t->hot, in_register(XMM1), TABLE_FIELD(box));
    x86_vex(t->hot, scalar(SCALAR_CONVERT, size_of(insn) == 4 ? 8 : 4), result, XMM1,
            f_location(t, insn->rs1));
    set_f_canonically(t, insn, result);
}

static void lower_move_to_x(Translator *t, const Rv64Insn *insn)
{
    int result = translator_result_register(t, insn->rd);
    x86_vex(t->hot, X86_VMOVQ_OUT, in_vector(t, insn->rs1, XMM0), 0, in_register(result));
    rv64_set_result(t, insn->rd, result, size_of(insn));
}

static void lower_move_to_f(Translator *t, const Rv64Insn *insn)
{
    int result = result_vector(t, insn);
    x86_vex(t->hot, X86_VMOVQ_IN, result, 0, x_location(t, insn->rs1));
    if (size_of(insn) == 4)
        x86_vex(t->hot, X86_VORPS, result, result, TABLE_FIELD(box));
    set_f(t, insn, result);
}

static void lower_constant(Translator *t, const Rv64Insn *insn)
{
    int result = result_vector(t, insn);
    uint64_t bits = fpu_box(fpu_constant(size_of(insn), (unsigned)insn->immediate), size_of(insn));
    x86_move(t->hot, 8, in_register(RAX), immediate((int64_t)bits));
    x86_vex(t->hot, X86_VMOVQ_IN, result, 0, in_register(RAX));
    set_f(t, insn, result);
}

static void lower_round(Translator *t, const Rv64Insn *insn, bool exact)
{
    enum { BY_MXCSR = 4, NOT_INEXACT = 8 };
    static const uint8_t modes[] = {0, 3, 1, 2, [ROUND_DYNAMIC] = BY_MXCSR};
    int a = in_vector(t, insn->rs1, XMM0), result = result_vector(t, insn);
    x86_vex(t->hot, X86_VROUNDSS + size_of(insn) / 8, result, a, in_register(a));
    x86_byte(t->hot, modes[insn->immediate] | (exact ? 0 : NOT_INEXACT));
    set_f_canonically(t, insn, result);
}

/* The host rounds by MXCSR, except where it has an instruction for one mode. */
static bool host_can_round(const Rv64Insn *insn)
{
    if (decoded_format(insn)->immediate != IMMEDIATE_ROUNDING || insn->immediate == ROUND_DYNAMIC)
        return true;
    switch (decoded_info(insn)->operation) {
    case OP_W_TO_F:
    case OP_WU_TO_F:
    case OP_F_TO_F:
        return size_of(insn) == 8; /* exact */
    /* Rounding first would raise inexact for a value that then proves to be out of range. */
    case OP_F_TO_W: return insn->immediate == ROUND_TO_ZERO;
    case OP_FROUND:
    case OP_FROUNDNX:
    case OP_F_TO_WU:
    case OP_F_TO_L:
    case OP_F_TO_LU: return insn->immediate != ROUND_NEAREST_AWAY;
    default: return false;
    }
}

static void lower_on_host(Translator *t, const Rv64Insn *insn)
{
    Rv64Operation operation = decoded_info(insn)->operation;
    switch (operation) {
    case OP_FADD: lower_arithmetic(t, insn, SCALAR_ADD); break;
    case OP_FSUB: lower_arithmetic(t, insn, SCALAR_SUBTRACT); break;
    case OP_FMUL: lower_arithmetic(t, insn, SCALAR_MULTIPLY); break;
    case OP_FDIV: lower_arithmetic(t, insn, SCALAR_DIVIDE); break;
    case OP_FSQRT: lower_arithmetic(t, insn, SCALAR_SQRT); break;
    case OP_FMADD: lower_fused(t, insn, X86_VFMADD231); break;
    case OP_FMSUB: lower_fused(t, insn, X86_VFMSUB231); break;
    case OP_FNMSUB: lower_fused(t, insn, X86_VFNMADD231); break; /* the two name them apart */
    case OP_FNMADD: lower_fused(t, insn, X86_VFNMSUB231); break;
    case OP_FSGNJ:
    case OP_FSGNJN:
    case OP_FSGNJX: lower_sign_injection(t, insn, operation); break;
    case OP_FMIN: lower_min_max(t, insn, true); break;
    case OP_FMAX: lower_min_max(t, insn, false); break;
    case OP_FEQ: lower_compare(t, insn, COMPARE_EQUAL_QUIETLY); break;
    case OP_FLT: lower_compare(t, insn, COMPARE_LESS); break;
    case OP_FLE: lower_compare(t, insn, COMPARE_LESS_OR_EQUAL); break;
    case OP_F_TO_W: lower_to_signed(t, insn, 4); break;
    case OP_F_TO_L: lower_to_signed(t, insn, 8); break;
    case OP_F_TO_WU: lower_to_unsigned(t, insn, 4); break;
    case OP_F_TO_LU: lower_to_unsigned(t, insn, 8); break;
    case OP_W_TO_F: lower_from_integer(t, insn, 4, true); break;
    case OP_WU_TO_F: lower_from_integer(t, insn, 4, false); break;
    case OP_L_TO_F: lower_from_integer(t, insn, 8, true); break;
    case OP_LU_TO_F: lower_from_integer(t, insn, 8, false); break;
    case OP_F_TO_F: lower_change_size(t, insn); break;
    case OP_FMV_TO_X: lower_move_to_x(t, insn); break;
    case OP_FMV_TO_F: lower_move_to_f(t, insn); break;
    case OP_FLI: lower_constant(t, insn); break;
    case OP_FROUND:
    case OP_FROUNDNX: lower_round(t, insn, operation == OP_FROUNDNX); break;
    case OP_FLTQ: lower_compare(t, insn, COMPARE_LESS | COMPARE_QUIETLY); break;
    case OP_FLEQ: lower_compare(t, insn, COMPARE_LESS_OR_EQUAL | COMPARE_QUIETLY); break;
    default: translator_call(t, t->hot, execute_float); break;
    }
}

/* Go names the usual mode in every instruction, and fcsr nearly always has that mode too. */
static void lower_nearest_even(Translator *t, const Rv64Insn *insn)
{
    x86_alu(t->hot, ALU_CMP, 4, REGISTER_FIELD(fcsr), immediate(FCSR_FLAGS));
    uint8_t *done = software_if(t, IF_ABOVE);
    Rv64Insn dynamic = *insn;
    dynamic.immediate = ROUND_DYNAMIC;
    lower_on_host(t, &dynamic);
    rejoin(t, done);
}

void rv64_lower_float(Translator *t, const Rv64Insn *insn)
{
    bool on_host = t->runtime->modern && size_of(insn) > 2;
    if (on_host && host_can_round(insn))
        lower_on_host(t, insn);
    else if (on_host && insn->immediate == ROUND_NEAREST_EVEN)
        lower_nearest_even(t, insn);
    else
        translator_call(t, t->hot, execute_float);
}
