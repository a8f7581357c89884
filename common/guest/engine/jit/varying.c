/* Instructions that translated code hands to C: to be executed, or to have their records written if
 * those vary. A region's budget allows for one record or access each. More are charged as they
 * come, and an instruction that would overdraw the slice is left to the interpreter. */
#include "common/guest/engine/blocks/interpreter.h"
#include "common/guest/engine/jit/translator.h"

/* Each helper returns whether the instruction must be left to the interpreter. */
static uint64_t execute(Context *context, const void *insn)
{
    Stop stop;
    unsigned done = context->run->isa->execute(&context->hart, context->space, insn, 1, &stop);
    context->hart.counter -= done;
    return !done;
}

static uint64_t execute_touching(Context *context, const void *insn)
{
    Insn records[ISA_MAX_RECORDS];
    unsigned count = interpreter_describe(context->run, insn, records);
    if (count - 1 > context->budget || execute(context, insn))
        return true;
    unsigned surplus = interpreter_touch(context->run, records, count);
    context->budget -= surplus;
    context->surplus += surplus;
    return false;
}

/* `spare` is the place of its first record. */
static uint64_t describe(Context *context, const void *insn)
{
    Insn *records;
    memcpy(&records, &context->spare, sizeof context->spare);
    context->described = interpreter_describe(context->run, insn, records) - 1;
    return context->budget + context->described * sizeof(Insn) > context->records_limit;
}

static void call(Translator *t, Code *code, Helper *helper, const uint8_t *stop)
{
    x86_move(code, 8, in_register(RAX), immediate((int64_t)t->pc));
    x86_move(code, 8, CONTEXT_FIELD(hart.pc), in_register(RAX));
    x86_move(code, 8, CONTEXT_FIELD(budget), in_register(HOST_BUDGET));
    translator_call(t, code, helper);
    x86_move(code, 8, in_register(HOST_BUDGET), CONTEXT_FIELD(budget));
    x86_op(code, X86_TEST, 4, RAX, in_register(RAX));
    x86_jump(code, IF_NOT_EQUAL, stop);
}

static bool has_varying_touches(const Translator *t)
{
    unsigned traits = translator_shape(t).traits;
    return t->region->mode == OBSERVE_TOUCHES && traits & SHAPE_VARIES && traits & SHAPE_ACCESSES;
}

void translator_execute(Translator *t, Code *code)
{
    call(t, code, has_varying_touches(t) ? execute_touching : execute, translator_stop_here(t));
}

void observe_reserve(Translator *t, unsigned surplus)
{
    if (t->region->mode != OBSERVE_TOUCHES || !surplus)
        return;
    x86_alu(t->hot, ALU_CMP, 8, in_register(HOST_BUDGET), immediate(surplus));
    x86_jump(t->hot, IF_LESS, translator_stop_here(t));
}

void observe_charge(Translator *t, Operand surplus)
{
    if (t->region->mode != OBSERVE_TOUCHES || same_operand(surplus, immediate(0)))
        return;
    x86_alu(t->hot, ALU_SUB, 8, in_register(HOST_BUDGET), surplus);
    x86_alu(t->hot, ALU_ADD, 8, CONTEXT_FIELD(surplus), surplus);
}

/* Later records of the region lie at fixed distances from HOST_BUDGET, which so moves them on. */
void translate_varying(Translator *t)
{
    const Node *node = translator_node(t);
    Operand rax = in_register(RAX);
    bool recording = observes_records(t->region->mode);
    if (recording) {
        int64_t place = (node->depth + node->surplus + t->record) * (int64_t)sizeof(Insn);
        x86_op(t->hot, X86_LEA, 8, RAX, at_offset(HOST_BUDGET, place));
        x86_move(t->hot, 8, CONTEXT_FIELD(spare), rax);
        call(t, t->hot, describe, translator_stop_here(t));
    }
    if (has_varying_touches(t) && !t->lowering->touches_by_itself)
        translator_execute(t, t->hot);
    else
        t->lowering->lower(t, translator_insn(t));
    if (recording) {
        x86_move(t->hot, 8, rax, CONTEXT_FIELD(described));
        x86_alu(t->hot, ALU_ADD, 8, CONTEXT_FIELD(surplus), rax);
        x86_shift(t->hot, SHIFT_SHL, 8, RAX, immediate(__builtin_ctz(sizeof(Insn))));
        x86_alu(t->hot, ALU_ADD, 8, in_register(HOST_BUDGET), rax);
    }
}
