/* The interpreter's loop, and the instructions on general and system registers. */
#include "common/guest/aarch64/execute.h"

static unsigned flags_of_value(uint64_t value, unsigned size)
{
    return (value >> (8 * size - 1) & 1 ? FLAG_N : 0) | (zero_extend(value, 8 * size) ? 0 : FLAG_Z);
}

unsigned a64_flags_of_sum(uint64_t n, uint64_t m, unsigned carry, unsigned size)
{
    uint64_t sum = n + m + carry, top = UINT64_C(1) << (8 * size - 1);
    return flags_of_value(sum, size) | (((n & m) | ((n | m) & ~sum)) & top ? FLAG_C : 0) |
           ((n ^ sum) & (m ^ sum) & top ? FLAG_V : 0);
}

SPECIALISED uint64_t shifted(uint64_t value, unsigned shift, unsigned count, unsigned bits)
{
    switch (shift) {
    case A64_LSL: return value << count;
    case A64_LSR: return zero_extend(value, bits) >> count;
    case A64_ASR: return (uint64_t)(sign_extend(value, bits) >> count);
    default: return rotate_right(zero_extend(value, bits), count, bits);
    }
}

SPECIALISED uint64_t second_operand(const A64Registers *registers, const A64Insn *insn,
                                    unsigned bits)
{
    if (insn->traits & IMMEDIATE)
        return (uint64_t)insn->immediate;
    uint64_t m = insn->shift >= A64_EXTEND
                     ? a64_extended_m(registers, insn)
                     : shifted(registers->x[insn->m], insn->shift, insn->amount, bits);
    return insn->traits & INVERTS ? ~m : m;
}

SPECIALISED uint64_t sum(A64Registers *registers, const A64Insn *insn, uint64_t n, uint64_t m,
                         unsigned carry)
{
    if (insn->traits & CONDITIONAL && !a64_condition_holds(registers, insn->variant))
        registers->x[A64_NZCV] = insn->nzcv;
    else if (insn->traits & SETS_FLAGS)
        registers->x[A64_NZCV] = a64_flags_of_sum(n, m, carry, insn->size);
    return n + m + carry;
}

static uint64_t move_field(const A64Insn *insn, uint64_t n, uint64_t a)
{
    uint64_t field = n >> insn->from, mask = zero_extend(UINT64_MAX, insn->width);
    field = insn->traits & SIGNED ? (uint64_t)sign_extend(field, insn->width) : field & mask;
    return field << insn->amount | (a & ~(mask << insn->amount));
}

SPECIALISED uint64_t widened(const A64Insn *insn, uint64_t value, unsigned bits)
{
    return insn->traits & SIGNED ? (uint64_t)sign_extend(value, bits) : zero_extend(value, bits);
}

static uint64_t multiply(const A64Insn *insn, uint64_t n, uint64_t m, uint64_t a)
{
    uint64_t product = insn->traits & LONG ? widened(insn, n, 32) * widened(insn, m, 32) : n * m;
    return insn->traits & ADDS ? a + product : a - product;
}

static uint64_t multiply_high(const A64Insn *insn, uint64_t n, uint64_t m)
{
    return insn->traits & SIGNED ? (uint64_t)((Int128)(int64_t)n * (int64_t)m >> 64)
                                 : (uint64_t)((Uint128)n * m >> 64);
}

static uint64_t divide(const A64Insn *insn, uint64_t n, uint64_t m)
{
    if (m == 0)
        return 0;
    if (!(insn->traits & SIGNED))
        return n / m;
    return m == UINT64_MAX ? -n : (uint64_t)((int64_t)n / (int64_t)m);
}

static uint64_t checksum(const A64Insn *insn, uint64_t n, uint64_t m)
{
    uint64_t polynomial = insn->variant ? 0x82f63b78 : 0xedb88320;
    uint64_t remainder = (uint32_t)n ^ zero_extend(m, 8 * insn->size_m);
    for (unsigned i = 0; i < 8u * insn->size_m; i++)
        remainder = remainder >> 1 ^ (-(remainder & 1) & polynomial);
    return remainder;
}

/* Only the lowest `bits` of the result count. */
SPECIALISED uint64_t integer_result(const Hart *hart, const A64Insn *insn, unsigned bits)
{
    A64Registers *registers = a64_registers(hart);
    uint64_t n = registers->x[insn->n], m = second_operand(registers, insn, bits);
    uint64_t a = registers->x[insn->a];
    unsigned carry = registers->x[A64_NZCV] & FLAG_C ? 1 : 0;
    switch (insn->operation) {
    case OP_ADD: return sum(registers, insn, n, m, 0);
    case OP_SUB: return sum(registers, insn, n, ~m, 1);
    case OP_ADD_CARRY: return sum(registers, insn, n, m, carry);
    case OP_SUB_CARRY: return sum(registers, insn, n, ~m, carry);
    case OP_AND:
        if (insn->traits & SETS_FLAGS)
            registers->x[A64_NZCV] = flags_of_value(n & m, bits / 8);
        return n & m;
    case OP_OR: return n | m;
    case OP_XOR: return n ^ m;
    case OP_SELECT:
        return a64_condition_holds(registers, insn->variant) ? n
                                                             : m + !!(insn->traits & INCREMENTS);
    case OP_ADDRESS: return (hart->pc + (uint64_t)insn->immediate) >> insn->amount << insn->amount;
    case OP_INSERT: return (a & ~(UINT64_C(0xffff) << insn->amount)) | m;
    case OP_FIELD: return move_field(insn, n, a);
    case OP_EXTRACT: return zero_extend(m, bits) >> insn->from | n << 1 << (bits - 1 - insn->from);
    case OP_SHIFT: return shifted(n, insn->variant, m % bits, bits);
    case OP_MULTIPLY: return multiply(insn, n, m, a);
    case OP_MULTIPLY_HIGH: return multiply_high(insn, n, m);
    case OP_DIVIDE: return divide(insn, widened(insn, n, bits), widened(insn, m, bits));
    case OP_REVERSE: return a64_reverse(n, insn->variant);
    case OP_LEADING: return a64_leading(zero_extend(n, bits), bits, insn->traits & SIGNED);
    default: return checksum(insn, n, m);
    }
}

static StepResult system_step(Hart *hart, const A64Insn *insn, Stop *stop)
{
    uint64_t *x = a64_registers(hart)->x, n = x[insn->n];
    switch (insn->operation) {
    case OP_CLEAR_EXCLUSIVE: hart->reserved_address = 0; break;
    case OP_READ_COUNTER: x[insn->d] = hart->counter; break;
    case OP_READ_CONSTANT: x[insn->d] = (uint64_t)insn->immediate; break;
    case OP_READ_STATUS: x[insn->d] = insn->n == A64_NZCV ? n << NZCV_SHIFT : n; break;
    case OP_WRITE_STATUS:
        if (insn->d == A64_FPCR && n & FPCR_ALTERNATIVE_HALVES)
            return refuse(stop, STOP_UNSUPPORTED, insn->bits);
        x[insn->d] = insn->d == A64_NZCV   ? n >> NZCV_SHIFT & NZCV_MASK
                     : insn->d == A64_FPCR ? n & FPCR_MASK
                                           : n & FPSR_MASK;
        break;
    default: break; /* one host thread runs all the harts, so a barrier has nothing to order */
    }
    return STEP_DONE;
}

static StepResult trap(const A64Insn *insn, Stop *stop)
{
    switch (insn->operation) {
    case OP_SYSCALL: stop->reason = STOP_SYSCALL; return STEP_DONE_AND_STOP;
    case OP_BREAKPOINT: return refuse(stop, STOP_BREAKPOINT, 0);
    case OP_UNSUPPORTED: return refuse(stop, STOP_UNSUPPORTED, insn->bits);
    default: return refuse(stop, STOP_ILLEGAL, insn->bits);
    }
}

SPECIALISED StepResult step(Hart *hart, AddressSpace *space, const A64Insn *insn, Stop *stop)
{
    A64Registers *registers = a64_registers(hart);
    StepResult result = STEP_DONE;
    switch (a64_group(insn)) {
    case A64_INTEGER:
        registers->x[insn->d] = insn->size == 8 ? integer_result(hart, insn, 64)
                                                : (uint32_t)integer_result(hart, insn, 32);
        break;
    case A64_MEMORY: result = a64_access_memory(hart, space, insn, stop); break;
    case A64_VECTOR:
    case A64_FLOAT: a64_execute_lanes(registers, insn); break;
    case A64_SYSTEM: result = system_step(hart, insn, stop); break;
    default: result = trap(insn, stop); break;
    }
    registers->x[A64_ZR] = 0;
    return result;
}

StepResult a64_step(Hart *hart, AddressSpace *space, const A64Insn *insn, Stop *stop)
{
    return step(hart, space, insn, stop);
}

static bool is_taken(const A64Registers *registers, const A64Insn *insn)
{
    uint64_t n = registers->x[insn->n];
    bool if_zero = !(insn->traits & INVERTS);
    switch (insn->operation) {
    case OP_BRANCH_FLAGS: return a64_condition_holds(registers, insn->variant);
    case OP_BRANCH_ZERO: return (zero_extend(n, 8 * insn->size) == 0) == if_zero;
    case OP_BRANCH_BIT: return (n >> insn->from & 1) != if_zero;
    default: return true;
    }
}

/* A misaligned target faults here, an instruction earlier than on hardware. */
static StepResult transfer(Hart *hart, const A64Insn *insn, uint64_t *next_pc, Stop *stop)
{
    A64Registers *registers = a64_registers(hart);
    uint64_t target = insn->operation == OP_JUMP_REGISTER ? registers->x[insn->n]
                                                          : hart->pc + (uint64_t)insn->immediate;
    if (target % 4 != 0)
        return refuse(stop, STOP_MISALIGNED, target);
    if (insn->d == A64_LR)
        registers->x[A64_LR] = *next_pc;
    if (is_taken(registers, insn))
        *next_pc = target;
    return STEP_DONE;
}

unsigned a64_execute(Hart *hart, AddressSpace *space, const void *decoded, unsigned count,
                     Stop *stop)
{
    const A64Insn *insns = decoded;
    for (unsigned i = 0; i < count; i++) {
        uint64_t next_pc = hart->pc + 4;
        StepResult result = a64_group(&insns[i]) == A64_CONTROL
                                ? transfer(hart, &insns[i], &next_pc, stop)
                                : step(hart, space, &insns[i], stop);
        if (result == STEP_REFUSED)
            return i;
        hart->pc = next_pc;
        hart->counter++;
        if (result == STEP_DONE_AND_STOP)
            return i + 1;
    }
    return count;
}
