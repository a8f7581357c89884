/* Carries chunks of elements between the hart and the host's registers, and so lowers the
 * instructions that work on each element alike. */
#include "common/base/number.h"
#include "common/guest/rv64/lower_vector.h"

bool next_chunk(VectorCode *v, unsigned bytes)
{
    v->first += v->count;
    v->count = bytes / v->width;
    while (v->first + v->count > v->plan.length)
        v->count /= 2;
    v->length = v->count * v->width > HALF_BYTES ? VEX_256 : 0;
    v->first = v->count ? v->first : 0;
    return v->count;
}

Operand lanes_constant(VectorCode *v, const uint8_t bytes[HOST_VECTOR_BYTES])
{
    for (unsigned i = 0; i < min_u64(v->constant_count, KNOWN_CONSTANTS); i++)
        if (memcmp(v->constants[i], bytes, HOST_VECTOR_BYTES) == 0)
            return at_address(v->constants[i]);
    x86_align(v->t->cold, HOST_VECTOR_BYTES);
    const uint8_t *place = v->constants[v->constant_count++ % KNOWN_CONSTANTS] = v->t->cold->at;
    x86_bytes(v->t->cold, bytes, HOST_VECTOR_BYTES);
    return at_address(place);
}

Operand lanes_repeating(VectorCode *v, uint64_t value, unsigned size)
{
    uint8_t bytes[HOST_VECTOR_BYTES];
    for (unsigned at = 0; at < sizeof bytes; at += size)
        memcpy(bytes + at, &value, size);
    return lanes_constant(v, bytes);
}

void finish_slowly_if(VectorCode *v, Condition condition)
{
    x86_jump(v->code, condition, v->first ? v->t->cold->at : v->slow);
    if (v->first) {
        x86_move(v->t->cold, 2, REGISTER_FIELD(vstart), immediate(v->first));
        x86_jump(v->t->cold, ALWAYS, v->slow);
    }
}

void load_chunk(const VectorCode *v, int to, VectorOperand operand)
{
    unsigned bytes = v->count * operand.size;
    Operand place = element_place(v, operand, v->first);
    if (bytes >= HALF_BYTES)
        x86_packed_load(v->code, bytes, to, place);
    else
        x86_vex(v->code, x86_packed(PACKED_BROADCAST, bytes), to, 0, place);
}

void expand_mask(VectorCode *v, unsigned size)
{
    uint8_t spread[HOST_VECTOR_BYTES], bits[HOST_VECTOR_BYTES];
    for (unsigned at = 0; at < sizeof bits; at++) {
        unsigned bit = (v->first + at / size % v->count) % MASK_WORD_BITS;
        spread[at] = (uint8_t)(bit / 8);
        bits[at] = (uint8_t)(1u << bit % 8);
    }
    Operand own_bits = lanes_constant(v, bits);
    x86_vex(v->code, x86_packed(PACKED_BROADCAST, 4) | v->length, LANES_MASK, 0,
            mask_place(v, 0, v->first));
    x86_vex(v->code, X86_PSHUFB | v->length, LANES_MASK, LANES_MASK, lanes_constant(v, spread));
    x86_vex(v->code, X86_PAND | v->length, LANES_MASK, LANES_MASK, own_bits);
    x86_vex(v->code, x86_packed(PACKED_EQUAL, 1) | v->length, LANES_MASK, LANES_MASK, own_bits);
}

static void blend(const VectorCode *v, int to, int inactive, int active)
{
    x86_vex_immediate(v->code, X86_PBLENDVB | v->length, to, inactive, in_register(active),
                      LANES_MASK << 4);
}

void store_chunk(VectorCode *v)
{
    if (v->plan.masked) {
        expand_mask(v, v->plan.d.size);
        load_chunk(v, LANES_T, v->plan.d);
        blend(v, LANES_A, LANES_T, LANES_A);
    }
    x86_packed_store(v->code, v->count * v->plan.d.size, element_place(v, v->plan.d, v->first),
                     LANES_A);
}

void insert_element(const VectorCode *v, unsigned element, Operand value)
{
    x86_vex_immediate(v->code, x86_packed(PACKED_INSERT, v->plan.d.size), LANES_A, LANES_A, value,
                      element - v->first);
}

void load_scalar(const VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    Operand rax = in_register(RAX), f = f_location(v->t, v->insn->rs1);
    if (plan->form == II) {
        x86_move(v->code, 8, rax,
                 immediate((int64_t)vector_extend(plan->b, (uint64_t)plan->immediate)));
    } else if (plan->form != FF) {
        x86_extend(v->code, plan->b.size, plan->b.is_signed, RAX, x_location(v->t, v->insn->rs1));
    } else if (is_register(f)) {
        x86_vex(v->code, X86_MOVD_FROM_VECTOR | VEX_WIDE, f.reg, 0, rax);
    } else {
        x86_move(v->code, 8, rax, f);
    }
    if (plan->form == FF && plan->b.size < 8) {
        x86_move(v->code, 8, in_register(RCX),
                 immediate((int64_t)(UINT64_MAX << 8 * plan->b.size)));
        x86_alu(v->code, ALU_CMP, 8, rax, in_register(RCX));
        x86_jump(v->code, IF_BELOW, v->slow);
    }
}

void copy_bytes(Code *code, Operand to, Operand from, unsigned bytes)
{
    for (unsigned step = HOST_VECTOR_BYTES; bytes; step /= 2)
        for (; bytes >= step; bytes -= step, to.value += step, from.value += step) {
            x86_packed_load(code, step, LANES_A, from);
            x86_packed_store(code, step, to, LANES_A);
        }
}

/* Moves and merges treat numbers as bits. */
static bool computes_floats(const VectorPlan *plan)
{
    return vector_is_float(plan) && plan->operation < OP_COPY_A;
}

static void widen(const VectorCode *v, int reg, VectorOperand operand)
{
    bool is_float = computes_floats(&v->plan) && v->plan.operation != OP_L_TO_F &&
                    v->plan.operation != OP_LU_TO_F;
    if (operand.size < v->width)
        lanes(v,
              is_float ? X86_CVTPS2PD
                       : x86_packed_extension(operand.size, v->width, operand.is_signed),
              reg, 0, reg);
}

/* Keeps the low bytes of each lane of LANES_A. */
static void narrow(VectorCode *v, unsigned size)
{
    uint8_t picks[HOST_VECTOR_BYTES];
    for (unsigned at = 0; at < sizeof picks; at++)
        picks[at] = (uint8_t)((at / size * v->width + at % size) % HALF_BYTES);
    x86_vex(v->code, X86_PSHUFB | v->length, LANES_A, LANES_A, lanes_constant(v, picks));
    if (v->length) {
        x86_vex_immediate(v->code, X86_EXTRACTI128, LANES_A, 0, in_register(LANES_T), 1);
        x86_vex(v->code, x86_packed(PACKED_UNPACK_LOW, HALF_BYTES * size / v->width), LANES_A,
                LANES_A, in_register(LANES_T));
    }
}

/* Writes the chunk's active bits of d, from the signs of LANES_A. */
static void store_bits(VectorCode *v)
{
    Operand rax = in_register(RAX), place = mask_place(v, v->plan.d.reg, v->first);
    if (v->width == 2)
        narrow(v, 1);
    lanes(v,
          v->width == 8   ? X86_MOVMSKPD
          : v->width == 4 ? X86_MOVMSKPS
                          : X86_PMOVMSKB,
          RAX, 0, LANES_A);
    if (v->first % MASK_WORD_BITS)
        x86_shift(v->code, SHIFT_SHL, 4, RAX, immediate(v->first % MASK_WORD_BITS));
    x86_alu(v->code, ALU_XOR, 4, rax, place);
    x86_alu(v->code, ALU_AND, 4, rax, mask_field(v->first, v->count));
    if (v->plan.masked)
        x86_alu(v->code, ALU_AND, 4, rax, mask_place(v, 0, v->first));
    x86_alu(v->code, ALU_XOR, 4, place, rax);
}

static void spread_scalar(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    Operand source = in_register(LANES_SCALAR);
    v->length = plan->length * v->width >= HOST_VECTOR_BYTES ? VEX_256 : 0;
    if (plan->form == II && plan->operation != OP_GATHER) {
        uint64_t value = vector_extend(plan->b, (uint64_t)plan->immediate);
        x86_vex(v->code, X86_MOVUPS_LOAD | v->length, LANES_SCALAR, 0,
                lanes_repeating(v, value, v->width));
        return;
    }
    if (plan->operation == OP_GATHER) {
        source = element_place(v, plan->a, (unsigned)plan->immediate);
    } else if (plan->form == FF && plan->b.size == 8) {
        source = f_location(v->t, v->insn->rs1);
    } else {
        load_scalar(v);
        x86_vex(v->code, X86_MOVD_TO_VECTOR | VEX_WIDE, LANES_SCALAR, 0, in_register(RAX));
    }
    x86_vex(v->code,
            x86_packed(PACKED_BROADCAST, plan->form == FF ? plan->b.size : v->width) | v->length,
            LANES_SCALAR, 0, source);
    if (plan->form == FF)
        widen(v, LANES_SCALAR, plan->b);
}

/* Inactive lanes become 1.0, with which no operation raises a flag. */
static void load_lanes(VectorCode *v, int to, VectorOperand operand)
{
    if (operand.count) {
        load_chunk(v, to, operand);
        widen(v, to, operand);
    } else {
        lanes(v, X86_MOVUPS_LOAD, to, 0, LANES_SCALAR);
    }
    if (v->plan.masked && computes_floats(&v->plan)) {
        uint64_t one = (uint64_t)float_exponent_bias(v->width) << float_fraction_bits(v->width);
        bool from_integer = v->plan.operation == OP_L_TO_F || v->plan.operation == OP_LU_TO_F;
        x86_vex(v->code, X86_MOVUPS_LOAD | v->length, LANES_T, 0,
                lanes_repeating(v, from_integer ? 1 : one, v->width));
        blend(v, to, LANES_T, to);
    }
}

static void load_operands(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    if (plan->carries || (plan->masked && computes_floats(plan)))
        expand_mask(v, v->width);
    bool swaps = plan->traits & V_SWAPS, scales = plan->traits & V_SCALES_D;
    if (plan->a.size)
        load_lanes(v, swaps ? LANES_B : scales ? LANES_D : LANES_A, plan->a);
    if (plan->b.size)
        load_lanes(v, swaps ? LANES_A : LANES_B, plan->b);
    if (scales || plan->traits & V_ADDS_D)
        load_lanes(v, scales ? LANES_A : LANES_D, plan->d);
}

static bool lower_lanes(VectorCode *v)
{
    uint8_t indices[HOST_VECTOR_BYTES];
    switch (v->plan.operation) {
    case OP_COPY_A: return true;
    case OP_GATHER: /* of one element */
    case OP_COPY_B: lanes(v, X86_MOVUPS_LOAD, LANES_A, 0, LANES_B); return true;
    case OP_MERGE: blend(v, LANES_A, LANES_A, LANES_B); return true;
    case OP_INDEX:
        for (size_t i = 0, index = v->first; i < sizeof indices; i += v->width, index++)
            memcpy(indices + i, &index, v->width);
        x86_vex(v->code, X86_MOVUPS_LOAD | v->length, LANES_A, 0, lanes_constant(v, indices));
        return true;
    default: return vector_is_float(&v->plan) ? lower_float_lanes(v) : lower_integer_lanes(v);
    }
}

bool lower_elements(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    bool floats = computes_floats(plan);
    v->width = floats ? max_u64(plan->d.size, plan->a.size) : integer_lane_width(plan);
    unsigned least = plan->b.size ? min_u64(plan->a.size, plan->b.size) : plan->a.size;
    if (v->width > 8 || plan->length * v->width > 8 * VECTOR_MOST_BYTES ||
        (floats && (v->width < 4 || (least < v->width && plan->masked))))
        return false;
    if (floats && least < 4 && plan->operation != OP_L_TO_F && plan->operation != OP_LU_TO_F)
        return false;
    if (plan->b.size && !plan->b.count)
        spread_scalar(v);
    while (next_chunk(v, HOST_VECTOR_BYTES)) {
        load_operands(v);
        if (!lower_lanes(v))
            return false;
        if (!plan->d.size) {
            store_bits(v);
            continue;
        }
        if (plan->d.size < v->width && !floats)
            narrow(v, plan->d.size);
        store_chunk(v);
    }
    return true;
}

/* Takes a power of two of integers: it folds the chunks, and then halves what is left. */
static bool reduce_integers(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    unsigned bytes = plan->length * v->width;
    if (bytes & (bytes - 1) || bytes > 8 * VECTOR_MOST_BYTES)
        return false;
    while (next_chunk(v, HOST_VECTOR_BYTES)) {
        load_lanes(v, v->first ? LANES_B : LANES_A, plan->a);
        if (v->first)
            lower_integer_lanes(v);
    }
    for (bytes = min_u64(bytes, HOST_VECTOR_BYTES) / 2; bytes >= v->width; bytes /= 2) {
        if (bytes == HALF_BYTES)
            x86_vex_immediate(v->code, X86_EXTRACTI128, LANES_A, 0, in_register(LANES_B), 1);
        else
            x86_vex_immediate(v->code, X86_PALIGNR, LANES_B, LANES_A, in_register(LANES_A), bytes);
        lower_integer_lanes(v);
    }
    x86_packed_load(v->code, v->width, LANES_B, element_place(v, plan->b, 0));
    return lower_integer_lanes(v);
}

static bool sum_floats(VectorCode *v)
{
    const VectorPlan *plan = &v->plan;
    if (plan->operation != OP_FADD || plan->a.size != v->width || v->width < 4)
        return false;
    x86_packed_load(v->code, v->width, LANES_A, element_place(v, plan->b, 0));
    for (unsigned i = 0; i < plan->length; i++)
        x86_vex(v->code, (v->width == 4 ? PREFIX_F3 : PREFIX_F2) | MAP_0F | PACKED_FLOAT_ADD,
                LANES_A, LANES_A, element_place(v, plan->a, i));
    x86_vex(v->code, (v->width == 4 ? MAP_0F : P_0F) | X86_UCOMIS, LANES_A, 0,
            in_register(LANES_A));
    finish_slowly_if(v, IF_PARITY);
    return true;
}

bool lower_reduction(VectorCode *v)
{
    v->width = v->plan.d.size;
    if (v->plan.masked || !(vector_is_float(&v->plan) ? sum_floats(v) : reduce_integers(v)))
        return false;
    x86_packed_store(v->code, v->width, element_place(v, v->plan.d, 0), LANES_A);
    return true;
}
