/* The AArch64 lowering as the JIT calls it, with branches, and the way out to C for the rest. */
#include "common/guest/aarch64/lower.h"

#include <stdlib.h>

#include "common/guest/aarch64/aarch64.h"
#include "common/guest/aarch64/execute.h"
#include "common/guest/aarch64/operands.h"
#include "common/guest/engine/float/softfloat.h"

#define STACK_FACT ((Facts)1 << A64_SP)

static BankSet bit_of(unsigned reg)
{
    return a64_is_vector(reg) ? bank_bit(BANK_VECTOR, reg - A64_V0)
           : reg < A64_ZR     ? bank_bit(BANK_GENERAL, reg)
                              : 0;
}

static BankSet set_of(A64List list)
{
    BankSet set = 0;
    for (unsigned i = 0; i < list.count; i++)
        set |= bit_of(list.registers[i]);
    return set;
}

RegisterUse a64_uses(const void *decoded)
{
    const A64Insn *insn = decoded;
    A64Operands operands = a64_operands(insn);
    return (RegisterUse){.read = set_of(operands.read) | bit_of(insn->m),
                         .written = set_of(operands.written) |
                                    (insn->traits & WRITES_BACK ? bit_of(insn->n) : 0)};
}

/* The farthest that a near pointer can be: a page's reach, then a slice of small steps. */
enum { SMALL_STEP = 4096, NEAR_PAGE = 1 << 30 };
_Static_assert(NEAR_PAGE + SMALL_STEP * (JIT_SLICE_INSTRUCTIONS + UINT64_C(1024)) <
                   SPACE_GUARD_BYTES,
               "the guards must be wider than a pointer can drift");

static Facts facts_needed(const void *decoded)
{
    const A64Insn *insn = decoded;
    return a64_group(insn) == A64_MEMORY && !a64_address_is_checked_whole(insn) ? bit_of(insn->n)
                                                                                : 0;
}

static Facts facts_after(Facts before, const void *decoded)
{
    const A64Insn *insn = decoded;
    Facts kept = (before | facts_needed(insn)) & ~set_of(a64_operands(insn).written);
    if (insn->traits & WRITES_BACK && insn->m != A64_ZR)
        return kept & ~bit_of(insn->n);
    if (insn->operation == OP_ADDRESS && llabs(insn->immediate) < NEAR_PAGE)
        return kept | bit_of(insn->d);
    bool steps = (insn->operation == OP_ADD || insn->operation == OP_SUB) && insn->size == 8 &&
                 insn->traits & IMMEDIATE && insn->immediate <= SMALL_STEP;
    Facts usable = (before & bit_of(insn->d)) | STACK_FACT;
    return steps && usable & bit_of(insn->n) ? kept | bit_of(insn->d) : kept;
}

static void prepare(Context *context)
{
    A64Tables *tables = (A64Tables *)context->tables;
    tables->ones = a64_splat(UINT64_MAX, 8);
    for (unsigned i = 0; i < 4; i++)
        memset(&tables->lowest[i], 0xff, 1u << i);
    for (unsigned size = 4; size <= 8; size += 4) {
        tables->sign[size / 8] = a64_splat(float_sign_bit(size), size);
        tables->magnitude[size / 8] = a64_splat(~float_sign_bit(size), size);
        tables->least_normal[size / 8] = a64_splat(UINT64_C(1) << float_fraction_bits(size), size);
    }
}

static bool accepts(const Hart *hart)
{
    (void)hart;
    return true;
}

static void enter(Context *context)
{
    a64_flags_to_tables(context);
    a64_status_to_mxcsr(context);
}

static void leave(Context *context)
{
    a64_flags_to_hart(context);
    a64_mxcsr_to_status(context);
}

static bool uses_status(const A64Insn *insn)
{
    return insn->d == A64_FPCR || insn->d == A64_FPSR || insn->n == A64_FPSR;
}

/* Returns whether the instruction is refused. */
static uint64_t execute_in_c(Context *context, const void *decoded)
{
    const A64Insn *insn = decoded;
    Stop stop;
    if (a64_reads_flags(insn))
        a64_flags_to_hart(context);
    if (uses_status(insn))
        a64_mxcsr_to_status(context);
    if (a64_step(&context->hart, context->space, insn, &stop) == STEP_REFUSED)
        return true;
    if (insn->traits & SETS_FLAGS)
        a64_flags_to_tables(context);
    if (uses_status(insn))
        a64_status_to_mxcsr(context);
    return false;
}

static void call_c(Translator *t, const A64Insn *insn)
{
    if (uses_status(insn))
        x86_store_mxcsr(t->hot, CONTEXT_FIELD(mxcsr));
    translator_call(t, t->hot, execute_in_c);
    if (a64_group(insn) == A64_MEMORY || uses_status(insn)) {
        x86_op(t->hot, X86_TEST, 4, RAX, in_register(RAX));
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    }
    if (uses_status(insn))
        x86_load_mxcsr(t->hot, CONTEXT_FIELD(mxcsr));
}

void a64_slow_if(Translator *t, Condition condition)
{
    if (!t->notes[NOTE_SLOW_PATH]) {
        t->notes[NOTE_SLOW_PATH] = a64_place(t, t->cold->at);
        translator_call(t, t->cold, execute_in_c);
        t->notes[NOTE_SLOW_RETURN] = a64_place(t, x86_jump(t->cold, ALWAYS, NULL));
    }
    x86_jump(t->hot, condition, t->cache->memory + t->notes[NOTE_SLOW_PATH]);
}

Operand a64_constant(Translator *t, A64Vector value)
{
    x86_align(t->cold, sizeof value);
    x86_bytes(t->cold, &value, sizeof value);
    return at_address(t->cold->at - sizeof value);
}

static bool lower_group(Translator *t, const A64Insn *insn)
{
    switch (a64_group(insn)) {
    case A64_INTEGER: return a64_lower_integer(t, insn);
    case A64_MEMORY: return a64_lower_memory(t, insn);
    case A64_VECTOR: return a64_lower_vector(t, insn);
    case A64_FLOAT: return a64_lower_float(t, insn);
    default: break;
    }
    if (insn->operation == OP_READ_CONSTANT)
        translator_set_x(t, insn->d, immediate(insn->immediate));
    return insn->operation == OP_READ_CONSTANT || insn->operation == OP_NOTHING ||
           insn->operation == OP_BARRIER;
}

static void lower(Translator *t, const void *decoded)
{
    t->notes[NOTE_SLOW_PATH] = 0;
    if (!lower_group(t, decoded))
        call_c(t, decoded);
    if (t->notes[NOTE_SLOW_PATH]) {
        x86_patch(t->cache->memory + t->notes[NOTE_SLOW_RETURN], t->hot->at);
        t->reg_in_rax_until = NULL;
    }
}

static void test_bits(Translator *t, Operand value, unsigned size, uint32_t mask)
{
    x86_op(t->hot, size == 1 ? 0xf6 : 0xf7, size, 0, value);
    x86_bytes(t->hot, &mask, size);
}

static Condition branch(Translator *t, const void *decoded)
{
    const A64Insn *insn = decoded;
    Operand n = x_location(t, insn->n);
    Condition if_zero = IF_EQUAL;
    if (insn->operation == OP_BRANCH_FLAGS)
        return a64_condition(t, insn->variant);
    if (insn->operation == OP_BRANCH_ZERO) {
        int reg = translator_in_register(t, n, RAX);
        x86_op(t->hot, X86_TEST, insn->size, reg, in_register(reg));
    } else if (insn->from < 32) {
        test_bits(t, n, insn->from < 8 ? 1 : 4, 1u << insn->from);
    } else {
        x86_bit(t->hot, BIT_TEST, translator_in_register(t, n, RAX), immediate(insn->from));
        if_zero = IF_ABOVE_OR_EQUAL;
    }
    return insn->traits & INVERTS ? opposite(if_zero) : if_zero;
}

static void jump(Translator *t, const void *decoded)
{
    const A64Insn *insn = decoded;
    const Node *node = translator_node(t);
    const Route *route = &node->routes[EDGE_TAKEN];
    if (route->kind == ROUTE_INDIRECT) {
        test_bits(t, in_register(translator_load(t, RAX, x_value(t, insn->n))), 1, 3);
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
        translator_aim(t);
    } else if (node_returns_inline(node)) {
        translator_compare(t, insn->n, route->pc);
        x86_jump(t->hot, IF_NOT_EQUAL, translator_stop_here(t));
    }
    translator_set_x(t, insn->d, immediate((int64_t)node_end_pc(node)));
}

static void begin_node(Translator *t)
{
    (void)t;
}

const Lowering a64_lowering = {
    .banks[BANK_GENERAL] = {offsetof(A64Registers, x), 8, {6, 0, 1, 2, 3, 4, 5, 19, 20, A64_SP}},
    .banks[BANK_VECTOR] = {offsetof(A64Registers, v),
                           sizeof(A64Vector),
                           {0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 8},
                           .spared = 1},
    .needs_modern_host = true,
    .zero_register = A64_ZR,
    .stack_register = A64_SP,
    .uses = a64_uses,
    .constant_facts = STACK_FACT,
    .facts_needed = facts_needed,
    .facts_after = facts_after,
    .prepare = prepare,
    .accepts = accepts,
    .enter = enter,
    .leave = leave,
    .begin_node = begin_node,
    .lower = lower,
    .branch = branch,
    .jump = jump,
    .address = a64_lower_address,
    .memory = a64_lower_access,
};
