/* Walks the elements of vector instructions, in rising order. */
#include "common/guest/rv64/fpu.h"
#include "common/guest/rv64/vector.h"

typedef struct {
    VectorPlan plan;
    Rv64Registers *registers;
    VectorContext context;
    uint64_t scalar; /* operand b, at its full width, unless that is a vector */
} Walk;

SPECIALISED uint64_t get(const Walk *walk, VectorOperand operand, unsigned element)
{
    return vector_get(walk->registers, &walk->plan, operand, element);
}

SPECIALISED void put(Walk *walk, unsigned element, uint64_t value)
{
    VectorOperand d = walk->plan.d;
    uint8_t *at = (uint8_t *)walk->registers + vector_offset(&walk->plan, d, element);
    if (d.size)
        vector_copy_element(at, &value, d.size);
    else
        at[element / 8] ^= (at[element / 8] ^ value << element % 8) & 1u << element % 8;
}

#define EACH_ACTIVE(i, walk)                                                                       \
    for (unsigned(i) = (walk)->registers->vstart; (i) < (walk)->plan.length; (i)++)                \
        if (vector_is_active((walk)->registers, &(walk)->plan, i))

static void map_elements(Walk *walk)
{
    const VectorPlan *plan = &walk->plan;
    const VectorOperand v0 = {0};
    uint64_t scalar = plan->b.size ? vector_extend(plan->b, walk->scalar) : 0;
    EACH_ACTIVE(i, walk)
    {
        uint64_t a = plan->a.count ? get(walk, plan->a, i) : 0;
        uint64_t b = plan->b.count ? get(walk, plan->b, i) : scalar;
        uint64_t d = plan->traits & (V_ADDS_D | V_SCALES_D) ? get(walk, plan->d, i) : 0;
        put(walk, i,
            vector_element(plan, &walk->context, a, b, d, plan->carries && get(walk, v0, i)));
    }
}

static void reduce(Walk *walk)
{
    const VectorPlan *plan = &walk->plan;
    uint64_t total = get(walk, plan->b, 0);
    EACH_ACTIVE(i, walk)
    {
        total = vector_element(plan, &walk->context, get(walk, plan->a, i), total, 0, false);
    }
    if (plan->length)
        put(walk, 0, total);
}

/* The operations that count a mask's bits as they go. Returns the scalar result. */
static uint64_t scan(Walk *walk)
{
    uint64_t seen = 0;
    EACH_ACTIVE(i, walk)
    {
        bool bit = get(walk, walk->plan.a, i);
        switch (walk->plan.operation) {
        case OP_IOTA: put(walk, i, seen); break;
        case OP_BEFORE_FIRST: put(walk, i, !seen && !bit); break;
        case OP_UP_TO_FIRST: put(walk, i, !seen); break;
        case OP_ONLY_FIRST: put(walk, i, !seen && bit); break;
        case OP_FIND_FIRST:
            if (bit)
                return i;
        }
        seen += bit;
    }
    return walk->plan.operation == OP_FIND_FIRST ? UINT64_MAX : seen;
}

static uint64_t source_or_zero(const Walk *walk, uint64_t element)
{
    return element < walk->plan.most ? get(walk, walk->plan.a, (unsigned)element) : 0;
}

static void permute(Walk *walk)
{
    const VectorPlan *plan = &walk->plan;
    uint64_t scalar = walk->scalar;
    unsigned packed = 0;
    EACH_ACTIVE(i, walk)
    {
        switch (plan->operation) {
        case OP_INDEX: put(walk, i, i); break;
        case OP_SLIDE_UP:
            if (i >= scalar)
                put(walk, i, source_or_zero(walk, i - scalar));
            break;
        case OP_SLIDE_DOWN:
            put(walk, i, source_or_zero(walk, scalar < plan->most ? i + scalar : scalar));
            break;
        case OP_SLIDE_ONE_UP: put(walk, i, i ? source_or_zero(walk, i - 1) : scalar); break;
        case OP_SLIDE_ONE_DOWN:
            put(walk, i, i + 1 < plan->length ? source_or_zero(walk, i + 1) : scalar);
            break;
        case OP_GATHER:
            put(walk, i, source_or_zero(walk, plan->b.count ? get(walk, plan->b, i) : scalar));
            break;
        case OP_COMPRESS:
            if (get(walk, plan->b, i))
                put(walk, packed++, source_or_zero(walk, i));
            break;
        default: put(walk, 0, scalar); return;
        }
    }
}

static void compute(Walk *walk, const Rv64Insn *insn)
{
    const VectorPlan *plan = &walk->plan;
    Rv64Registers *registers = walk->registers;
    if (plan->traits & V_REDUCES)
        reduce(walk);
    else if (plan->operation < OP_INDEX)
        map_elements(walk);
    else if (insn->id == RV_VECTOR_TO_F)
        registers->f[insn->rd] = fpu_box(get(walk, plan->a, 0), plan->a.size);
    else if (plan->operation == OP_EXTRACT)
        registers->x[insn->rd] = get(walk, plan->a, 0);
    else if (plan->a.count && !plan->a.size)
        registers->x[insn->rd] = scan(walk);
    else
        permute(walk);
    registers->fcsr |= walk->context.floats.flags;
    registers->vxsat |= walk->context.saturated;
}

/* Decoded instructions belong to one engine, so the note is safe. Loops end in a short pass. */
static void note_setup(const Rv64Insn *insn, VectorSetup setup)
{
    VectorSetup seen = insn->seen;
    if (seen.type != setup.type || seen.scale != setup.scale || seen.length < setup.length)
        ((Rv64Insn *)insn)->seen = setup;
}

StepResult vector_execute(Rv64Registers *registers, AddressSpace *space, const Rv64Insn *insn,
                          Stop *stop)
{
    Walk walk = {.registers = registers, .context.vxrm = registers->vxrm};
    VectorPlan *plan = &walk.plan;
    Rounding rounding = registers->fcsr >> FCSR_ROUNDING_SHIFT;
    if (!vector_plan(insn, registers->setup, plan) ||
        (registers->vstart && plan->traits & (V_FROM_ZERO | V_REDUCES)) ||
        (vector_is_float(plan) && rounding > ROUND_NEAREST_AWAY))
        return refuse(stop, STOP_ILLEGAL, (uint32_t)insn->immediate);
    note_setup(insn, registers->setup);
    if (vector_accesses_memory(plan))
        return vector_access(registers, space, insn, plan, stop);

    walk.context.floats.rounding = plan->traits & V_TRUNCATES ? ROUND_TO_ZERO
                                   : plan->traits & V_TO_ODD  ? ROUND_TO_ODD
                                                              : rounding;
    walk.scalar = plan->form == FF   ? fpu_unbox(registers->f[insn->rs1], plan->b.size)
                  : plan->form == II ? (uint64_t)plan->immediate
                                     : registers->x[insn->rs1];
    compute(&walk, insn);
    registers->vstart = 0;
    return STEP_DONE;
}

bool vector_state_is_blank(const Rv64Registers *registers)
{
    return !(registers->setup.type | registers->vstart | registers->vxrm | registers->vxsat |
             registers->v[0]) &&
           memcmp(registers->v, registers->v + 1, vector_file_bytes(registers) - 1) == 0;
}

void vector_execute_set(Rv64Registers *registers, const Rv64Insn *insn)
{
    uint64_t vtype = insn->id == RV_VSETVL ? registers->x[insn->rs2] : (uint64_t)insn->immediate;
    uint64_t wanted = insn->id == RV_VSETIVLI ? insn->rs1
                      : insn->rs1             ? registers->x[insn->rs1]
                      : insn->rd              ? UINT64_MAX
                                              : registers->setup.length;
    registers->setup = vector_set(registers->setup, vtype, wanted);
    registers->x[insn->rd] = registers->setup.length;
    registers->vstart = 0;
}
