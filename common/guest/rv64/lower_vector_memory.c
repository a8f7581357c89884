/* Vector loads and stores. Nothing is moved, or logged as touched, until no element can fault. */
#include "common/guest/rv64/lower_vector.h"

enum { X86_IMUL_SMALL = 0x6b, X86_TEST_IMMEDIATE = 0xf7, LINE = 1 << TOUCH_LINE_SHIFT };
enum { MOST_SEGMENT_ELEMENTS = 256 };

static bool stores(const VectorCode *v)
{
    return v->plan.operation == OP_STORE;
}

static unsigned segment_bytes(const VectorCode *v)
{
    return v->plan.d.size * v->plan.fields;
}

static Operand in_memory(int address, unsigned offset)
{
    return at_indexed(HOST_MEMORY, address, 1, offset);
}

static void test_bits(const VectorCode *v, Operand place, Operand bits)
{
    x86_op(v->code, X86_TEST_IMMEDIATE, 4, 0, place);
    x86_bytes(v->code, &bits.value, 4);
}

/* Returns the jump that skips an inactive element, for end_element(). Leaves its address in RAX. */
static uint8_t *begin_element(const VectorCode *v, unsigned element)
{
    const VectorPlan *plan = &v->plan;
    uint8_t *skip = NULL;
    if (plan->masked) {
        test_bits(v, mask_place(v, 0, element), mask_field(element, 1));
        skip = x86_jump(v->code, IF_EQUAL, NULL);
    }
    if (plan->traits & V_INDEXED) {
        x86_extend(v->code, plan->a.size, false, RAX, element_place(v, plan->a, element));
    } else if (plan->traits & V_STRIDED && element) {
        x86_op(v->code, X86_IMUL_SMALL, 8, RAX, x_location(v->t, v->insn->rs2));
        x86_byte(v->code, element);
    } else {
        translator_sum_in_rax(v->t, v->insn->rs1, (int32_t)(element * segment_bytes(v)));
        return skip;
    }
    x86_alu(v->code, ALU_ADD, 8, in_register(RAX), x_location(v->t, v->insn->rs1));
    return skip;
}

static void end_element(const VectorCode *v, uint8_t *skip)
{
    if (skip)
        x86_patch(skip, v->code->at);
}

static void move_elements(VectorCode *v)
{
    VectorPlan *plan = &v->plan;
    VectorOperand d = plan->d;
    for (unsigned i = 0; stores(v) && i < plan->length; i++) {
        uint8_t *skip = begin_element(v, i);
        for (unsigned field = 0; field < plan->fields; field++) {
            plan->d.reg = (uint8_t)(d.reg + field * d.count);
            x86_extend(v->code, d.size, false, RCX, element_place(v, plan->d, i));
            x86_move(v->code, d.size, in_memory(RAX, field * d.size), in_register(RCX));
        }
        end_element(v, skip);
    }
    v->width = d.size;
    for (unsigned field = 0; !stores(v) && field < plan->fields; field++) {
        plan->d.reg = (uint8_t)(d.reg + field * d.count);
        while (next_chunk(v, HALF_BYTES)) {
            if (plan->masked)
                load_chunk(v, LANES_A, plan->d);
            else
                lanes(v, X86_PXOR, LANES_A, LANES_A, LANES_A);
            for (unsigned i = v->first; i < v->first + v->count; i++) {
                uint8_t *skip = begin_element(v, i);
                insert_element(v, i, in_memory(RAX, field * d.size));
                end_element(v, skip);
            }
            x86_packed_store(v->code, v->count * d.size, element_place(v, plan->d, v->first),
                             LANES_A);
        }
    }
}

/* Within one page, or with one host access, only the first can fault. */
static bool lower_contiguous(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    Translator *t = v->t;
    unsigned bytes = plan->length * segment_bytes(v),
             surplus = (bytes - 1) / vector_record_bytes(plan);
    if (plan->fields > 1 && plan->length * plan->fields > MOST_SEGMENT_ELEMENTS)
        return false;
    observe_reserve(t, surplus);
    int base = translator_in_register(t, x_location(t, v->insn->rs1), RAX);
    if (plan->fields > 1 || bytes > HOST_VECTOR_BYTES || bytes & (bytes - 1)) {
        x86_move(v->code, 4, in_register(RCX), in_register(base));
        x86_alu(v->code, ALU_AND, 4, in_register(RCX), immediate(SPACE_PAGE_BYTES - 1));
        x86_alu(v->code, ALU_CMP, 4, in_register(RCX), immediate(SPACE_PAGE_BYTES - bytes));
        x86_jump(v->code, IF_ABOVE, v->slow);
    }
    code_cache_add_fault_site(t->cache, translator_stop_here(t));
    Operand memory = in_memory(base, 0), place = element_place(v, plan->d, 0);
    if (plan->fields > 1)
        move_elements(v);
    else
        copy_bytes(v->code, stores(v) ? memory : place, stores(v) ? place : memory, bytes);

    for (unsigned at = 0; t->region->mode == OBSERVE_TOUCHES && at < bytes - 1 + LINE; at += LINE) {
        translator_sum_in_rax(t, v->insn->rs1, (int32_t)(at < bytes ? at : bytes - 1));
        observe_touch(t, in_register(RAX));
    }
    observe_charge(t, immediate(surplus));
    return true;
}

/* An aligned element lies in one line. A store's probe writes what is there already. */
static void probe_elements(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    code_cache_add_fault_site(v->t->cache, translator_stop_here(v->t));
    for (unsigned i = 0; i < plan->length; i++) {
        uint8_t *skip = begin_element(v, i);
        x86_alu(v->code, ALU_CMP, 8, in_register(RAX), CONTEXT_FIELD(space_bytes));
        x86_jump(v->code, IF_ABOVE_OR_EQUAL, v->slow);
        if (plan->d.size > 1 && v->t->region->mode == OBSERVE_TOUCHES) {
            test_bits(v, in_register(RAX), immediate(plan->d.size - 1));
            x86_jump(v->code, IF_NOT_EQUAL, v->slow);
        }
        for (unsigned field = 0; field < plan->fields; field += plan->fields - (plan->fields > 1)) {
            x86_extend(v->code, plan->d.size, false, RCX, in_memory(RAX, field * plan->d.size));
            if (stores(v))
                x86_move(v->code, plan->d.size, in_memory(RAX, field * plan->d.size),
                         in_register(RCX));
        }
        end_element(v, skip);
    }
}

/* Leaves in EAX how many records a masked access has after its first. One begins at each active
 * element that does not go on from the one before. */
static void count_surplus(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    Operand rax = in_register(RAX), rcx = in_register(RCX);
    x86_move(v->code, 4, rax, mask_place(v, 0, 0));
    x86_alu(v->code, ALU_AND, 4, rax, mask_field(0, plan->length));
    if (!(plan->traits & (V_STRIDED | V_INDEXED))) {
        uint32_t joinable = 0;
        for (unsigned i = 0; i < plan->length; i++)
            joinable |= (uint32_t)(i * plan->d.size % vector_record_bytes(plan) != 0) << i;
        x86_op(v->code, X86_LEA, 4, RCX, at_indexed(RAX, RAX, 1, 0));
        x86_alu(v->code, ALU_AND, 4, rcx, immediate((int32_t)joinable));
        x86_vex(v->code, X86_ANDN, RAX, RCX, rax);
    }
    x86_op(v->code, X86_POPCNT, 4, RAX, rax);
    x86_alu(v->code, ALU_SUB, 4, rax, immediate(1));
    x86_alu(v->code, ALU_ADC, 4, rax, immediate(0));
}

static void touch_elements(const VectorCode *v)
{
    for (unsigned i = 0; i < v->plan.length; i++)
        for (unsigned last = 0; last <= (v->plan.fields > 1); last++) {
            uint8_t *skip = begin_element(v, i);
            if (last)
                x86_alu(v->code, ALU_ADD, 8, in_register(RAX), immediate(segment_bytes(v) - 1));
            observe_touch(v->t, in_register(RAX));
            end_element(v, skip);
        }
    if (v->plan.masked)
        count_surplus(v);
    observe_charge(v->t, v->plan.masked ? in_register(RAX) : immediate(v->plan.length - 1));
}

bool lower_vector_access(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    bool scattered = plan->traits & (V_STRIDED | V_INDEXED);
    if (!scattered && !plan->masked)
        return lower_contiguous(v);
    if (plan->length * plan->fields > MASK_WORD_BITS || (!scattered && plan->fields > 1))
        return false;
    observe_reserve(v->t, plan->length - 1);
    probe_elements(v);
    if (v->t->region->mode == OBSERVE_TOUCHES)
        touch_elements(v);
    move_elements(v);
    return true;
}
