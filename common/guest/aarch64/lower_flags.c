/* The condition flags, which are computed only when they are read.
 *
 * Most come from a subtraction, which just stores its operands and their size: `left`, `right` and
 * `flags_form`. A reader subtracts again, unless the host's flags are still there. The rest store
 * an image of the host's flags in place of the size. So the flags are exact wherever a run stops.
 */
#include "common/guest/aarch64/execute.h"
#include "common/guest/aarch64/lower.h"
#include "common/guest/aarch64/operands.h"

enum { X86_SAHF = 0x9e, X86_LAHF = 0x9f };
/* As SETO and LAHF leave them in AX. The fixed bit tells an image from a size. */
enum {
    IMAGE_OVERFLOW = 1,
    IMAGE_BORROW = 1 << 8,
    IMAGE_FIXED = 1 << 9,
    IMAGE_ZERO = 1 << 14,
    IMAGE_SIGN = 1 << 15
};
enum { FORM_UNKNOWN, FORM_IMAGE }; /* or a size */

static uint32_t image_of(uint64_t nzcv)
{
    return IMAGE_FIXED | (nzcv & FLAG_N ? IMAGE_SIGN : 0) | (nzcv & FLAG_Z ? IMAGE_ZERO : 0) |
           (nzcv & FLAG_C ? 0 : IMAGE_BORROW) | (nzcv & FLAG_V ? IMAGE_OVERFLOW : 0);
}

void a64_flags_to_tables(Context *context)
{
    ((A64Tables *)context->tables)->flags_form =
        image_of(a64_registers(&context->hart)->x[A64_NZCV]);
}

void a64_flags_to_hart(Context *context)
{
    const A64Tables *tables = (const A64Tables *)context->tables;
    uint32_t form = tables->flags_form;
    a64_registers(&context->hart)->x[A64_NZCV] =
        form & IMAGE_FIXED
            ? (form & IMAGE_SIGN ? FLAG_N : 0) | (form & IMAGE_ZERO ? FLAG_Z : 0) |
                  (form & IMAGE_BORROW ? 0 : FLAG_C) | (form & IMAGE_OVERFLOW ? FLAG_V : 0)
            : a64_flags_of_sum(tables->left, ~tables->right, 1, form);
}

/* Adding an immediate other than zero sets the flags that subtracting its negative does. */
static bool subtracts(const A64Insn *insn)
{
    return insn->operation == OP_SUB ||
           (insn->operation == OP_ADD && insn->traits & IMMEDIATE && insn->immediate != 0);
}

static Operand subtrahend(Translator *t, const A64Insn *insn)
{
    return insn->operation == OP_ADD ? immediate(-insn->immediate) : a64_second_operand(t, insn);
}

static unsigned form_after(const A64Insn *setter)
{
    if (!setter)
        return FORM_UNKNOWN;
    if (setter->operation == F_COMPARE && setter->size > 2)
        return setter->traits & CONDITIONAL ? FORM_UNKNOWN : 4;
    return subtracts(setter) && !(setter->traits & CONDITIONAL) ? setter->size : FORM_IMAGE;
}

/* The instruction that last set the flags, if there is just one path from it; or else NULL. Says
 * whether its operands are as they were. */
static const A64Insn *find_setter(const Translator *t, bool *operands_hold)
{
    const Node *node = translator_node(t);
    BankSet written = 0;
    for (unsigned index = t->index;; index = node->count) {
        while (index-- > 0) {
            const A64Insn *insn = (const A64Insn *)node->piece->insns + index;
            RegisterUse use = operands_hold ? a64_uses(insn) : (RegisterUse){0};
            written |= use.written;
            if (!(insn->traits & SETS_FLAGS))
                continue;
            if (operands_hold)
                *operands_hold = !(use.read & written);
            return insn;
        }
        if (node->joined || node->parent == NO_NODE)
            return NULL;
        node = &t->region->nodes[node->parent];
    }
}

static void compare(Translator *t, unsigned size, int left, Operand right)
{
    x86_alu(t->hot, ALU_CMP, size, in_register(left), right);
}

static void subtract_again(Translator *t, unsigned size)
{
    x86_move(t->hot, size, in_register(RAX), TABLE_FIELD(left));
    compare(t, size, RAX, TABLE_FIELD(right));
}

/* From EAX. */
static void restore_image(Code *code)
{
    x86_bytes(code, (const uint8_t[]){0x04, 0x7f, X86_SAHF}, 3); /* first add al, 127 */
}

static void restore_any_form(Translator *t)
{
    x86_move(t->hot, 4, in_register(RAX), TABLE_FIELD(flags_form));
    compare(t, 4, RAX, immediate(8));
    x86_jump(t->hot, IF_ABOVE, t->cold->at);
    uint8_t *wide = x86_jump(t->hot, IF_EQUAL, NULL);
    subtract_again(t, 4);
    uint8_t *done = x86_jump(t->hot, ALWAYS, NULL);
    x86_patch(wide, t->hot->at);
    subtract_again(t, 8);
    x86_patch(done, t->hot->at);
    restore_image(t->cold);
    x86_jump(t->cold, ALWAYS, t->hot->at);
}

static void restore_flags(Translator *t)
{
    bool operands_hold = false;
    const A64Insn *setter = find_setter(t, &operands_hold);
    unsigned form = form_after(setter);
    if (form == FORM_UNKNOWN) {
        restore_any_form(t);
    } else if (form == FORM_IMAGE) {
        x86_move(t->hot, 4, in_register(RAX), TABLE_FIELD(flags_form));
        restore_image(t->hot);
    } else if (operands_hold && subtracts(setter)) {
        Operand right = subtrahend(t, setter);
        compare(t, form, a64_in_register(t, setter->n, RAX), right);
    } else {
        subtract_again(t, form);
    }
}

void a64_flags_are_live(Translator *t)
{
    t->notes[NOTE_FLAGS_LIVE] = a64_place(t, t->hot->at);
}

Condition a64_condition(Translator *t, unsigned condition)
{
    static const Condition host[] = {IF_EQUAL, IF_ABOVE_OR_EQUAL,   IF_SIGN,   IF_OVERFLOW,
                                     IF_ABOVE, IF_GREATER_OR_EQUAL, IF_GREATER};
    if (t->notes[NOTE_FLAGS_LIVE] != a64_place(t, t->hot->at))
        restore_flags(t);
    return condition & 1 ? opposite(host[condition / 2]) : host[condition / 2];
}

void a64_defer_flags(Translator *t, unsigned size, int left, Operand right)
{
    const A64Insn *insn = translator_insn(t);
    x86_move(t->hot, size, TABLE_FIELD(left), in_register(left));
    x86_move(t->hot, size, TABLE_FIELD(right), right);
    if (form_after(find_setter(t, NULL)) != size)
        x86_move(t->hot, 4, TABLE_FIELD(flags_form), immediate(size));
    if (insn->d == A64_ZR && t->index + 1 < translator_node(t)->count &&
        a64_reads_flags(insn + 1)) {
        compare(t, size, left, right);
        a64_flags_are_live(t);
    }
}

static void take_image(Translator *t)
{
    x86_byte(t->hot, X86_LAHF);
    x86_set_if(t->hot, IF_OVERFLOW, RAX);
}

void a64_capture_flags(Translator *t)
{
    take_image(t);
    x86_move(t->hot, 4, TABLE_FIELD(flags_form), in_register(RAX));
    a64_flags_are_live(t);
}

void a64_set_flags(Code *code, unsigned nzcv)
{
    x86_move(code, 4, TABLE_FIELD(flags_form), immediate(image_of(nzcv)));
}

/* Leaves the result in RAX, and its flags in the host's. */
static void compute_in_rax(Translator *t, const A64Insn *insn)
{
    Operand right = subtracts(insn) ? subtrahend(t, insn) : a64_second_operand(t, insn);
    translator_load(t, RAX, x_value(t, insn->n));
    x86_alu(t->hot, subtracts(insn) ? ALU_SUB : ALU_ADD, insn->size, in_register(RAX), right);
    if (!subtracts(insn))
        x86_byte(t->hot, X86_CMC);
}

/* Without a branch, since compilers use it where one would be mispredicted. */
static void compare_on_condition(Translator *t, const A64Insn *insn)
{
    x86_op(t->hot, MAP_0F | 0x90 | a64_condition(t, insn->variant), 1, 0, CONTEXT_FIELD(spare));
    compute_in_rax(t, insn);
    take_image(t);
    x86_move(t->hot, 4, in_register(RCX), immediate(image_of(insn->nzcv)));
    x86_op(t->hot, 0x80, 1, ALU_CMP, CONTEXT_FIELD(spare));
    x86_byte(t->hot, 0);
    x86_move_if(t->hot, IF_EQUAL, RAX, in_register(RCX));
    x86_move(t->hot, 4, TABLE_FIELD(flags_form), in_register(RAX));
    restore_image(t->hot);
    a64_flags_are_live(t);
}

void a64_lower_flagged_sum(Translator *t, const A64Insn *insn)
{
    if (insn->traits & CONDITIONAL) {
        compare_on_condition(t, insn);
    } else if (!subtracts(insn)) {
        compute_in_rax(t, insn);
        translator_set_x(t, insn->d, in_register(RAX));
        a64_capture_flags(t);
    } else {
        Operand right = subtrahend(t, insn);
        if (right.kind == OPERAND_MEMORY)
            right = in_register(translator_load(t, RCX, right));
        int left = a64_in_register(t, insn->n, RAX);
        a64_defer_flags(t, insn->size, left, right);
        if (insn->d == A64_ZR)
            return;
        int result = insn->d == insn->n ? left : translator_load(t, RAX, in_register(left));
        x86_alu(t->hot, ALU_SUB, insn->size, in_register(result), right);
        a64_set_x(t, insn->d, result);
        a64_flags_are_live(t);
    }
}
