/* Guards and chooses the code of a vector instruction. Setups, masks and permutations are here. */
#include "common/guest/rv64/lower_vector.h"
#include "common/base/number.h"
#include "common/guest/rv64/fpu.h"

#define SETUP_BITS(...) ((VectorSetup){__VA_ARGS__}.word)

/* Jumps to `failure` unless the setup has the given `bits` of `expected`. */
static void guard(Translator *t, VectorSetup expected, uint32_t bits, const uint8_t *failure)
{
    Operand setup = REGISTER_FIELD(setup);
    if (bits != UINT32_MAX) {
        x86_move(t->hot, 4, in_register(RCX), setup);
        setup = in_register(RCX);
        x86_alu(t->hot, ALU_AND, 4, setup, immediate((int32_t)bits));
    }
    x86_alu(t->hot, ALU_CMP, 4, setup, immediate((int32_t)(expected.word & bits)));
    x86_jump(t->hot, IF_NOT_EQUAL, failure);
}

void rv64_lower_vector_set(Translator *t, const Rv64Insn *insn)
{
    if (insn->id == RV_VSETVL) {
        translator_execute(t, t->hot);
        return;
    }
    Operand rax = in_register(RAX), rcx = in_register(RCX);
    bool is_constant = insn->id == RV_VSETIVLI || (!insn->rs1 && insn->rd);
    VectorSetup setup =
        vector_set(rv64_registers(&t->runtime->context->hart)->setup, (uint64_t)insn->immediate,
                   insn->id == RV_VSETIVLI ? insn->rs1 : UINT64_MAX);
    guard(t, setup, SETUP_BITS(.scale = UINT8_MAX), translator_stop_here(t));
    if (is_constant) {
        x86_move(t->hot, 4, REGISTER_FIELD(setup), immediate(setup.word));
        translator_set_x(t, insn->rd, immediate(setup.length));
        return;
    }
    x86_extend(t->hot, insn->rs1 ? 8 : 2, false, RAX,
               insn->rs1 ? x_location(t, insn->rs1) : REGISTER_FIELD(setup.length));
    x86_move(t->hot, 4, rcx, immediate(setup.length));
    x86_alu(t->hot, ALU_CMP, 8, rax, rcx);
    x86_move_if(t->hot, IF_ABOVE, RAX, rcx);
    x86_op(t->hot, X86_LEA, 4, RCX, at_offset(RAX, setup.word - setup.length));
    x86_move(t->hot, 4, REGISTER_FIELD(setup), rcx);
    translator_set_x(t, insn->rd, rax);
}

void rv64_lower_vector_csr(Translator *t, const Rv64Insn *insn)
{
    if (insn->immediate == CSR_VL) {
        x86_extend(t->hot, 2, false, RAX, REGISTER_FIELD(setup.length));
        translator_set_x(t, insn->rd, in_register(RAX));
    } else if (insn->immediate == CSR_VLENB) {
        VectorSetup setup = rv64_registers(&t->runtime->context->hart)->setup;
        guard(t, setup, SETUP_BITS(.scale = UINT8_MAX), translator_stop_here(t));
        translator_set_x(t, insn->rd, immediate(setup_register_bytes(setup)));
    } else if (insn->immediate == CSR_VXRM && insn->id == RV_CSRRWI && !insn->rd) {
        x86_move(t->hot, 1, REGISTER_FIELD(vxrm), immediate(insn->rs1 & 3));
    } else {
        translator_execute(t, t->hot);
    }
}

static void combine_masks(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    unsigned operation = plan->operation;
    Operand rax = in_register(RAX);
    for (unsigned i = 0; i < plan->length; i += MASK_WORD_BITS) {
        x86_move(v->code, 4, rax, mask_place(v, plan->b.reg, i));
        if (operation == OP_AND_NOT || operation == OP_OR_NOT)
            x86_unary(v->code, UNARY_NOT, 4, rax);
        x86_alu(v->code,
                operation == OP_XOR                            ? ALU_XOR
                : operation == OP_OR || operation == OP_OR_NOT ? ALU_OR
                                                               : ALU_AND,
                4, rax, mask_place(v, plan->a.reg, i));
        if (plan->traits & V_INVERTS)
            x86_unary(v->code, UNARY_NOT, 4, rax);
        x86_alu(v->code, ALU_XOR, 4, rax, mask_place(v, plan->d.reg, i));
        x86_alu(v->code, ALU_AND, 4, rax, mask_field(0, plan->length - i));
        x86_alu(v->code, ALU_XOR, 4, mask_place(v, plan->d.reg, i), rax);
    }
}

/* From the last word down, so that the first bit has the last say. */
static void search_mask(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    Operand rax = in_register(RAX), rcx = in_register(RCX);
    bool counts = plan->operation == OP_COUNT_MASK;
    x86_move(v->code, 8, rax, immediate(counts ? 0 : -1));
    for (unsigned word = (plan->length - 1) / MASK_WORD_BITS + 1; word-- > 0;) {
        unsigned first = word * MASK_WORD_BITS;
        x86_move(v->code, 4, rcx, mask_place(v, plan->a.reg, first));
        x86_alu(v->code, ALU_AND, 4, rcx, mask_field(0, plan->length - first));
        if (plan->masked)
            x86_alu(v->code, ALU_AND, 4, rcx, mask_place(v, 0, first));
        x86_op(v->code, counts ? X86_POPCNT : X86_TZCNT, 4, RCX, rcx);
        if (counts) {
            x86_alu(v->code, ALU_ADD, 4, rax, rcx);
        } else {
            x86_op(v->code, X86_LEA, 4, RCX, at_offset(RCX, first));
            x86_move_if(v->code, IF_ABOVE_OR_EQUAL, RAX, rcx);
        }
    }
    translator_set_x(v->t, v->insn->rd, rax);
}

static void extract(const VectorCode *v)
{
    Operand rax = in_register(RAX), f = f_location(v->t, v->insn->rd);
    unsigned size = v->plan.a.size;
    x86_extend(v->code, size, v->plan.a.is_signed, RAX, element_place(v, v->plan.a, 0));
    if (v->insn->id == RV_VECTOR_TO_X) {
        translator_set_x(v->t, v->insn->rd, rax);
        return;
    }
    if (size < 8) {
        x86_move(v->code, 8, in_register(RCX), immediate((int64_t)fpu_box(0, size)));
        x86_alu(v->code, ALU_OR, 8, rax, in_register(RCX));
    }
    if (is_register(f))
        x86_vex(v->code, X86_MOVD_TO_VECTOR | VEX_WIDE, f.reg, 0, rax);
    else
        x86_move(v->code, 8, f, rax);
}

static void copy_elements(const VectorCode *v, unsigned to, unsigned from, unsigned count)
{
    copy_bytes(v->code, element_place(v, v->plan.d, to), element_place(v, v->plan.a, from),
               count * v->plan.d.size);
}

/* Also inserts the first element, which is a slide with nothing to move. */
static bool slide(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    unsigned operation = plan->operation, length = plan->length, by = (unsigned)plan->immediate;
    if (plan->masked ||
        ((operation == OP_SLIDE_UP || operation == OP_SLIDE_DOWN) && plan->form != II))
        return false;
    if (operation == OP_SLIDE_UP) {
        copy_elements(v, by, 0, length - min_u64(by, length));
    } else if (operation == OP_SLIDE_DOWN) {
        unsigned kept = min_u64(length, plan->most - min_u64(by, plan->most));
        copy_elements(v, 0, by, kept);
        for (unsigned i = kept; i < length; i++)
            x86_move(v->code, plan->d.size, element_place(v, plan->d, i), immediate(0));
    } else {
        bool down = operation == OP_SLIDE_ONE_DOWN;
        load_scalar(v);
        copy_elements(v, !down, down, operation == OP_INSERT ? 0 : length - 1);
        x86_move(v->code, plan->d.size, element_place(v, plan->d, down ? length - 1 : 0),
                 in_register(RAX));
    }
    return true;
}

static bool gather(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    if (!plan->b.count)
        return plan->form == II && plan->immediate < plan->most && lower_elements(v);
    if (plan->length > 128)
        return false;
    size_t source = offsetof(Context, hart.registers) + vector_offset(plan, plan->a, 0);
    v->width = plan->d.size;
    while (next_chunk(v, HALF_BYTES)) {
        lanes(v, X86_PXOR, LANES_A, LANES_A, LANES_A);
        for (unsigned i = v->first; i < v->first + v->count; i++) {
            x86_extend(v->code, plan->b.size, false, RAX, element_place(v, plan->b, i));
            x86_alu(v->code, ALU_CMP, 8, in_register(RAX), immediate(plan->most));
            uint8_t *beyond = x86_jump(v->code, IF_ABOVE_OR_EQUAL, NULL);
            insert_element(v, i, in_context_indexed(source, RAX, v->width));
            x86_patch(beyond, v->code->at);
        }
        store_chunk(v);
    }
    return true;
}

static bool lower_planned(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    uint8_t *start = v->code->at;
    if (plan->traits & V_REDUCES)
        return lower_reduction(v);
    switch (plan->operation) {
    case OP_LOAD:
    case OP_STORE: return lower_vector_access(v);
    case OP_COUNT_MASK:
    case OP_FIND_FIRST: search_mask(v); return true;
    case OP_EXTRACT: extract(v); return true;
    case OP_INSERT:
    case OP_SLIDE_UP:
    case OP_SLIDE_DOWN:
    case OP_SLIDE_ONE_UP:
    case OP_SLIDE_ONE_DOWN: return slide(v);
    case OP_GATHER: return gather(v);
    case OP_F_TO_L:
    case OP_F_TO_LU:
    case OP_L_TO_F:
    case OP_LU_TO_F:
        if (lower_elements(v))
            return true;
        v->code->at = start;
        v->first = v->count = v->length = 0;
        return lower_conversion(v);
    }
    if (plan->operation > OP_INDEX)
        return false;
    if (plan->d.size || plan->a.size)
        return lower_elements(v);
    combine_masks(v);
    return true;
}

static bool lower_guarded(VectorCode *v)
{
    Translator *t = v->t;
    translator_stop_here(t);
    v->slow = t->cold->at;
    translator_execute(t, t->cold);
    uint8_t *done = x86_jump(t->cold, ALWAYS, NULL);
    uint32_t ignored = v->plan.traits & V_WHOLE
                           ? SETUP_BITS(.length = UINT16_MAX, .type = UINT8_MAX)
                       : v->plan.operation == OP_EXTRACT ? SETUP_BITS(.length = UINT16_MAX)
                                                         : 0;
    guard(t, v->insn->seen, ~ignored, v->slow);
    bool lowered = lower_planned(v);
    x86_patch(done, t->hot->at);
    return lowered;
}

void rv64_lower_vector(Translator *t, const Rv64Insn *insn)
{
    VectorCode v = {.t = t, .code = t->hot, .insn = insn};
    uint8_t *start = t->hot->at;
    t->reg_in_rax_until = NULL;
    if (t->runtime->modern && vector_plan(insn, insn->seen, &v.plan) && v.plan.length &&
        lower_guarded(&v))
        return;
    t->hot->at = start;
    translator_execute(t, t->hot);
}
