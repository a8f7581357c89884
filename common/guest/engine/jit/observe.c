/* Code that writes instruction records, or logs touched lines, just as the interpreter does.
 *
 * It comes before its instruction, which may then stop. That does no harm: the interpreter writes
 * the same record again, and finds the same lines in the filter. */
#include "common/base/invariant.h"
#include "common/guest/engine/jit/translator.h"

/* A field of one of a node's records. HOST_BUDGET points at the root's record. */
static Operand record_field(const Node *node, unsigned index, size_t offset)
{
    return at_offset(HOST_BUDGET,
                     (int64_t)((node->depth + node->surplus + index) * sizeof(Insn) + offset));
}

/* The template lies among the cold code. */
static void copy_template(Translator *t, unsigned index, const Insn *template)
{
    x86_align(t->cold, sizeof *template);
    const uint8_t *source = t->cold->at;
    x86_bytes(t->cold, template, sizeof *template);

    size_t step = t->runtime->modern ? 32 : 16;
    for (size_t offset = 0; offset < sizeof *template; offset += step) {
        Operand to = record_field(translator_node(t), index, offset);
        if (t->runtime->modern) {
            x86_vex(t->hot, VEX_256 | X86_MOVUPS_LOAD, 0, 0, at_address(source + offset));
            x86_vex(t->hot, VEX_256 | X86_MOVUPS_STORE, 0, 0, to);
        } else {
            x86_op(t->hot, X86_MOVUPS_LOAD, 4, 0, at_address(source + offset));
            x86_op(t->hot, X86_MOVUPS_STORE, 4, 0, to);
        }
    }
}

static void write_records(Translator *t)
{
    const Node *node = translator_node(t);
    InsnShape shape = translator_shape(t);
    Insn templates[ISA_MAX_FIXED_RECORDS];
    t->isa->records(translator_insn(t), t->pc, templates);
    if (shape.traits & SHAPE_JUMPS)
        templates[shape.records - 1].address = node->routes[EDGE_TAKEN].pc;
    for (unsigned i = 0; i < shape.records; i++)
        copy_template(t, t->record + i, &templates[i]);
    if (shape.traits & SHAPE_ACCESSES) {
        int address = translator_in_register(t, t->lowering->address(t, translator_insn(t)), RAX);
        x86_move(t->hot, 8, record_field(node, t->record, offsetof(Insn, address)),
                 in_register(address));
    }
}

/* Whether the instruction before the one in hand is always one in the same line. */
static bool line_just_fetched(const Translator *t)
{
    const Node *node = translator_node(t);
    uint64_t previous;
    if (t->index > 0) {
        previous = t->pc - node->piece->shapes[t->index - 1].length;
    } else if (node->parent != NO_NODE && !node->joined) {
        const Node *parent = &t->region->nodes[node->parent];
        previous = node_end_pc(parent) - piece_last(parent->piece).length;
    } else {
        return false;
    }
    return previous >> TOUCH_LINE_SHIFT == t->pc >> TOUCH_LINE_SHIFT;
}

/* What touch_log_add() does on a miss, with the line in EAX and its slot in ECX. The entry passes
 * the caches by: a plain store would wait for its line to come back from the core that last read
 * the log. Leaving translated code fences it. */
static void log_and_resume(Translator *t, TouchKind kind)
{
    Operand rax = in_register(RAX), next = CONTEXT_FIELD(touches.next);
    x86_move(t->cold, 4, in_context_indexed(offsetof(Context, touches.filter[kind]), RCX, 4), rax);
    x86_extend(t->cold, 4, false, RAX, rax);
    x86_shift(t->cold, SHIFT_SHL, 8, RAX, immediate(TOUCH_LINE_SHIFT));
    x86_alu(t->cold, ALU_OR, 8, rax, immediate(kind));
    x86_move(t->cold, 8, in_register(RCX), next);
    x86_op(t->cold, X86_MOVNTI, 8, RAX, at_offset(RCX, 0));
    x86_alu(t->cold, ALU_ADD, 8, next, immediate(sizeof(uint64_t)));
    x86_jump(t->cold, ALWAYS, t->hot->at);
}

static void touch_code(Translator *t)
{
    uint32_t line = (uint32_t)(t->pc >> TOUCH_LINE_SHIFT);
    uint32_t slot = touch_slot(line, TOUCH_FILTER_LINES - 1);
    x86_alu(t->hot, ALU_CMP, 4, CONTEXT_FIELD(touches.filter[TOUCH_FETCH][slot]),
            immediate((int32_t)line));
    x86_jump(t->hot, IF_NOT_EQUAL, t->cold->at);
    x86_move(t->cold, 4, in_register(RAX), immediate(line));
    x86_move(t->cold, 4, in_register(RCX), immediate(slot));
    log_and_resume(t, TOUCH_FETCH);
}

/* Leaves the access's line in EAX, and its slot in ECX. A rotation does for a shift, as only the
 * low half of the result is used. */
static void find_slot(Translator *t, Operand address)
{
    if (t->runtime->modern) {
        x86_vex(t->hot, X86_RORX | VEX_WIDE, RAX, 0, address);
        x86_byte(t->hot, TOUCH_LINE_SHIFT);
        x86_vex(t->hot, X86_ANDN, RCX, RAX, CONTEXT_FIELD(touches.data_mask));
    } else {
        x86_shift(t->hot, SHIFT_SHR, 8, translator_load(t, RAX, address),
                  immediate(TOUCH_LINE_SHIFT));
        x86_move(t->hot, 4, in_register(RCX), in_register(RAX));
        x86_unary(t->hot, UNARY_NOT, 4, in_register(RCX));
        x86_alu(t->hot, ALU_AND, 4, in_register(RCX), CONTEXT_FIELD(touches.data_mask));
    }
}

void observe_touch(Translator *t, Operand address)
{
    TouchKind kind = translator_shape(t).traits & SHAPE_WRITES ? TOUCH_STORE : TOUCH_LOAD;
    find_slot(t, address);
    x86_alu(t->hot, ALU_CMP, 4, in_register(RAX),
            in_context_indexed(offsetof(Context, touches.filter[kind]), RCX, 4));
    x86_jump(t->hot, IF_NOT_EQUAL, t->cold->at);
    log_and_resume(t, kind);
}

void observe_instruction(Translator *t)
{
    unsigned traits = translator_shape(t).traits;
    if (observes_records(t->region->mode) && !(traits & SHAPE_VARIES))
        write_records(t);
    if (t->region->mode != OBSERVE_TOUCHES)
        return;
    if (!line_just_fetched(t))
        touch_code(t);
    if (traits & SHAPE_ACCESSES && !(traits & SHAPE_VARIES) &&
        !(t->implied_touches >> t->index & 1))
        observe_touch(t, t->lowering->address(t, translator_insn(t)));
}

_Static_assert(sizeof(Insn) == 4 * sizeof(uint64_t), "records and old bytes advance in step");

void observe_overwrite(Translator *t)
{
    if (t->region->mode != OBSERVE_RECORDS_AND_OVERWRITES ||
        (translator_shape(t).traits & (SHAPE_WRITES | SHAPE_VARIES)) != SHAPE_WRITES)
        return;
    Insn records[ISA_MAX_FIXED_RECORDS];
    t->isa->records(translator_insn(t), t->pc, records);
    unsigned size = records->access_size, step = size < 8 ? size : 8;
    INVARIANT(size <= ISA_MAX_ACCESS_BYTES && __builtin_popcount(step) == 1 && size % step == 0);
    for (unsigned offset = 0; offset < size; offset += step) {
        Operand memory = t->lowering->memory(t, translator_insn(t));
        memory.value += offset;
        x86_extend(t->hot, step, false, RCX, memory);
        x86_op(t->hot, X86_LEA, 8, RAX, record_field(translator_node(t), t->record, 0));
        x86_shift(t->hot, SHIFT_SHR, 8, RAX, immediate(2));
        x86_alu(t->hot, ALU_ADD, 8, in_register(RAX), CONTEXT_FIELD(overwritten_bias));
        x86_move(t->hot, 8, at_offset(RAX, 8 * (int64_t)overwritten_word(0, offset)),
                 in_register(RCX));
    }
}

static Operand last_record_field(const Node *node, size_t offset)
{
    return record_field(node, node->count + node->piece->surplus - 1u, offset);
}

void observe_taken_branch(const Translator *t, Code *code, const Node *node)
{
    InsnShape last = piece_last(node->piece);
    if (!observes_records(t->region->mode) || !(last.traits & SHAPE_BRANCHES))
        return;
    x86_move(code, 8, in_register(RCX), immediate((int64_t)node->routes[EDGE_TAKEN].pc));
    x86_move(code, 8, last_record_field(node, offsetof(Insn, address)), in_register(RCX));
    x86_move(code, 1, last_record_field(node, offsetof(Insn, flags)),
             immediate(INSN_TAKEN | (last.records > 1 ? INSN_CONTINUES : 0)));
}

void observe_indirect_target(Translator *t)
{
    if (!observes_records(t->region->mode))
        return;
    x86_alu(t->hot, ALU_AND, 8, in_register(RAX), immediate(-2));
    x86_move(t->hot, 8, last_record_field(translator_node(t), offsetof(Insn, address)),
             in_register(RAX));
}
